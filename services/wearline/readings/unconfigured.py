"""Series whose readings are kept, but whose asset or parameter is not set up."""

from collections.abc import Sequence
from functools import cache

from pydantic_core import from_json
from sqlalchemy import Text, cast, func, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.bulk import fetch_in_one
from wearline.core.kinds import Kinds
from wearline.core.names import split_series
from wearline.readings.tables import SeriesRow

_ASSETS_A_QUERY = 500


def unconfigured(session: Session, kinds: Kinds) -> list[tuple[str, str]]:
    """The asset and the name of each, in order. Like machines send the same series, so each set is judged once."""

    @cache
    def unknown(names: str, kind: str | None, own: str | None) -> list[str]:
        of_kind = kinds.all[kind].parameters if kind is not None and kind in kinds.all else {}
        known = {*of_kind, *((own and from_json(own)) or ())}
        return sorted(name for name in names.split("\n") if known.isdisjoint((name, split_series(name)[1])))

    names = func.aggregate_strings(SeriesRow.parameter, "\n").label("names")
    sent = select(SeriesRow.asset_id, names).group_by(SeriesRow.asset_id).subquery()
    own = cast(AssetRow.spec["parameters"], Text).concat("")  # Joined to nothing, it stays a text in SQLite's JSON.
    query = select(sent.c.asset_id, sent.c.names, AssetRow.kind, own)
    machines = fetch_in_one(session, query.outerjoin(AssetRow, AssetRow.id == sent.c.asset_id))
    return sorted((asset, name) for asset, sends, kind, own in machines for name in unknown(sends, kind, own))


def rows_of(session: Session, series: Sequence[tuple[str, str]]) -> list[SeriesRow]:
    """In the order given."""
    assets = sorted({asset for asset, _name in series})
    rows: dict[tuple[str, str], SeriesRow] = {}
    for start in range(0, len(assets), _ASSETS_A_QUERY):
        query = select(SeriesRow).where(SeriesRow.asset_id.in_(assets[start : start + _ASSETS_A_QUERY]))
        wanted = query.where(SeriesRow.parameter.in_({name for _asset, name in series}))
        rows |= {(row.asset_id, row.parameter): row for row in session.scalars(wanted)}
    return [rows[key] for key in series if key in rows]
