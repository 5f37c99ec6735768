"""Series whose readings are kept, but whose asset or parameter is not set up."""

import uuid
from collections.abc import Sequence
from functools import cache
from weakref import WeakKeyDictionary

from pydantic_core import from_json
from sqlalchemy import Text, cast, func, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.bulk import fetch_in_one
from wearline.core.caller import current_caller
from wearline.core.database import set_fact
from wearline.core.kinds import Kinds
from wearline.core.names import split_series
from wearline.core.tables import Fact
from wearline.readings.tables import SeriesRow

_ASSETS_A_QUERY = 500
_SERIES_GONE = "series_gone"  # the name of a fact, which gets a new value each time
_kept: WeakKeyDictionary[object, tuple[object, dict[str, str]]] = WeakKeyDictionary()  # by database


def unconfigured(session: Session, kinds: Kinds) -> list[tuple[str, str]]:
    """The asset and the name of each, in order. Like machines send the same series, so each set is judged once."""

    @cache
    def unknown(names: str, kind: str | None = None, own: str | None = None) -> list[str]:
        of_kind = kinds.all[kind].parameters if kind is not None and kind in kinds.all else {}
        known = {*of_kind, *((own and from_json(own)) or ())}
        return sorted(name for name in names.split("\n") if known.isdisjoint((name, split_series(name)[1])))

    own = cast(AssetRow.spec["parameters"], Text).concat("")  # Joined to nothing, it stays a text in SQLite's JSON.
    set_up = {tag: (kind, own) for tag, kind, own in fetch_in_one(session, select(AssetRow.id, AssetRow.kind, own))}
    sent = _names_by_asset(session).items()
    return sorted((tag, name) for tag, names in sent for name in unknown(names, *set_up.get(tag, ())))


def note_series_gone(session: Session) -> None:
    """For the transaction that deletes or renames a series' row."""
    set_fact(session, _SERIES_GONE, uuid.uuid4().hex)


def _names_by_asset(session: Session) -> dict[str, str]:
    """One name on each line. They are read again only when a series has come or gone, or for some sites only."""
    gone = select(Fact.value).filter_by(name=_SERIES_GONE).scalar_subquery()
    stamp = (*session.execute(select(func.count(), gone).select_from(SeriesRow)).one(), current_caller().sites)
    kept = _kept.get(session.get_bind())
    if kept is None or kept[0] != stamp:
        names = select(SeriesRow.asset_id, func.aggregate_strings(SeriesRow.parameter, "\n"))
        kept = (stamp, dict(fetch_in_one(session, names.group_by(SeriesRow.asset_id))))
        if not current_caller().sites:
            _kept[session.get_bind()] = kept
    return kept[1]


def rows_of(session: Session, series: Sequence[tuple[str, str]]) -> list[SeriesRow]:
    """In the order given."""
    assets = sorted({asset for asset, _name in series})
    rows: dict[tuple[str, str], SeriesRow] = {}
    for start in range(0, len(assets), _ASSETS_A_QUERY):
        query = select(SeriesRow).where(SeriesRow.asset_id.in_(assets[start : start + _ASSETS_A_QUERY]))
        wanted = query.where(SeriesRow.parameter.in_({name for _asset, name in series}))
        rows |= {(row.asset_id, row.parameter): row for row in session.scalars(wanted)}
    return [rows[key] for key in series if key in rows]
