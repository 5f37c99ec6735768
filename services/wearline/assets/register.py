"""The register: finding assets, and storing their settings."""

import hashlib

from sqlalchemy import ColumnElement, and_, select, true
from sqlalchemy.orm import Session

from wearline.assets.asset import Asset, resolve_asset
from wearline.assets.tables import AssetRow
from wearline.assets.units import check_units
from wearline.core import changes
from wearline.core.bulk import fetch_column
from wearline.core.errors import InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.names import folded, split_series
from wearline.core.reading_store import BEGINNING
from wearline.core.specs import AssetSpec, Kind
from wearline.core.tables import Fact
from wearline.core.texts import _


def find_asset(session: Session, kinds: Kinds, asset_id: str) -> Asset | None:
    row = session.get(AssetRow, asset_id)
    return asset_from_row(row, kinds) if row else None


def get_asset(session: Session, kinds: Kinds, asset_id: str) -> Asset:
    asset = find_asset(session, kinds, asset_id)
    if asset is None:
        raise NotFound(_("There is no asset {asset_id!r}. Check the name, or add the asset first.", asset_id=asset_id))
    return asset


def all_assets(session: Session, kinds: Kinds, kind: str | None = None) -> list[Asset]:
    query = select(AssetRow).order_by(AssetRow.id)
    return [asset_from_row(row, kinds) for row in session.scalars(query.filter_by(kind=kind) if kind else query)]


def check_asset(kinds: Kinds, asset_id: str, spec: AssetSpec) -> None:
    """Raises an InputError if these settings cannot be stored."""
    for name, parameter in resolve_asset(asset_id, spec, kinds[spec.kind]).parameters.items():
        if parameter.clock == name:
            raise InputError(
                _(
                    "{asset_id}: {name} cannot be its own clock. Name a counter, such as running_hours.",
                    asset_id=asset_id,
                    name=name,
                )
            )


def put_asset(session: Session, kinds: Kinds, asset_id: str, spec: AssetSpec) -> Asset:
    """Adds the asset, or replaces its settings. Its readings and repairs stay."""
    check_asset(kinds, asset_id, spec)
    row = session.get(AssetRow, asset_id)
    if row is None or row.spec != spec.model_dump(mode="json", exclude_unset=True):
        if row is not None:
            old = asset_from_row(row, kinds)
            at_points = [name for name in old.parameters if split_series(name)[0]]
            check_units(session, old, resolve_asset(asset_id, spec, kinds[spec.kind], at_points))
        row = store_spec(session, asset_id, spec)
    return asset_from_row(row, kinds)


def store_spec(session: Session, asset_id: str, spec: AssetSpec) -> AssetRow:
    """Without any check: for settings that move together with their readings."""
    row = session.get(AssetRow, asset_id) or AssetRow(id=asset_id)
    row.spec = spec.model_dump(mode="json", exclude_unset=True)
    row.kind = spec.kind
    row.site = spec.site
    row.area = spec.area
    row.name = spec.name
    row.retired = spec.retired is not None
    row.search_text = search_text(asset_id, spec)
    session.add(row)
    session.flush()
    changes.mark_asset(session, changes.SET_UP, asset_id)
    return row


def note_changed_kinds(session: Session, kinds: Kinds) -> None:
    """For a start. A kind's file may have new levels, and then its machines are judged again."""
    for name, kind in kinds.all.items():
        digest = hashlib.sha256(kind.model_dump_json().encode()).hexdigest()
        known = session.get(Fact, f"kind/{name}")
        if known and known.value != digest:
            tags = session.scalars(select(AssetRow.id).filter_by(kind=name))
            changes.mark(session, changes.SET_UP, {(tag, changes.WHOLE_ASSET): BEGINNING for tag in tags})
        session.merge(Fact(name=f"kind/{name}", value=digest))


def asset_from_row(row: AssetRow, kinds: Kinds) -> Asset:
    # An asset outlives its kind's file: it then has only its own parameters.
    kind = kinds.all.get(row.kind) or Kind(title=row.kind)
    point_series = row.point_series.split("\n") if row.point_series else []
    return resolve_asset(row.id, AssetSpec.model_validate(row.spec), kind, point_series)


def search_text(asset_id: str, spec: AssetSpec) -> str:
    entries = [entry for entry in spec.nameplate.values() if isinstance(entry, str)]
    return folded("\n".join([asset_id, spec.name, spec.site, spec.area, *entries]).replace("\0", ""))


def matches_text(text: str) -> ColumnElement[bool]:
    """For a query on AssetRow: every word is found in the tag, name, site, area or nameplate.

    SQLite ignores case only in Latin letters, and so does PostgreSQL in some locales. So the text is stored folded.
    """
    return and_(true(), *(AssetRow.search_text.contains(word, autoescape=True) for word in folded(text).split()))


def asset_ids(session: Session) -> list[str]:
    return fetch_column(session, select(AssetRow.id).order_by(AssetRow.id))


def site_names(session: Session) -> list[str]:
    return list(session.scalars(select(AssetRow.site).where(AssetRow.site != "").distinct().order_by(AssetRow.site)))


def area_names(session: Session, site: str = "") -> list[str]:
    """Of one site, or of all."""
    query = select(AssetRow.area).where(AssetRow.area != "").distinct().order_by(AssetRow.area)
    return list(session.scalars(query.filter_by(site=site) if site else query))
