"""In a large fleet, each transformer's health index is stored, so that their list need not read any readings."""

import zlib
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import ScalarSelect, Text, cast, func, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow, Repair
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.caller import all_sites
from wearline.core.times import DAY_US
from wearline.diagnosis import Finding
from wearline.screening import SeriesStatus
from wearline.transformers.health_report import HealthAndCost
from wearline.transformers.schemas.health import UnitHealth
from wearline.transformers.tables import StoredHealth, TransformerInspection

SMALL_FLEET = 20  # transformers

_RENEWED_AFTER = timedelta(hours=6)  # for the sake of age, and of the sensors, which are not in the stamp
_TRUSTED_FOR = timedelta(hours=24)
_PARSED_KEPT = 2000  # Parsing takes most of the list's time, and few indices change between two views.


class Standing(NamedTuple):
    asset: str
    stamp: int  # It changes with the nameplate, a laboratory's result, an inspection, a repair or a finding.
    is_stored: bool  # with that stamp, and not too long ago


def stored_indices(backend: Backend, site: str) -> dict[str, HealthAndCost | None]:
    """For each transformer in service. None means that it must be worked out now."""
    with backend.state.snapshot() as session:
        standings = _standings(session, backend, backend.clock() - _TRUSTED_FOR, site)
        found: dict[str, HealthAndCost | None] = {standing.asset: None for standing in standings}
        usable = {standing.asset for standing in standings if standing.is_stored}
        if usable and _is_large(session, backend):
            query = select(StoredHealth.asset_id, StoredHealth.content, StoredHealth.failure_cost).join(AssetRow)
            for asset, content, cost in fetch_in_one(session, query.where(AssetRow.site == site) if site else query):
                if asset in usable:
                    found[asset] = (_parsed(content).model_copy(), cost)  # a copy, because it is given its rank
    return found


@lru_cache(maxsize=_PARSED_KEPT)
def _parsed(content: str) -> UnitHealth:
    return UnitHealth.model_validate_json(content)


def due_for_storing(backend: Backend) -> list[Standing]:
    with backend.state.read() as session:
        if not _is_large(session, backend):
            return []
        standings = _standings(session, backend, backend.clock() - _RENEWED_AFTER)
    return [standing for standing in standings if not standing.is_stored]


def store_index(backend: Backend, standing: Standing, found: HealthAndCost) -> None:
    """The stamp was taken before the index was worked out, so a change in between makes it due again."""
    health, cost = found
    row = StoredHealth(asset_id=standing.asset, stamp=standing.stamp, made=backend.clock(), failure_cost=cost)
    row.content = health.model_dump_json()
    with backend.state.write() as session:
        if session.scalar(select(AssetRow.id).filter_by(id=standing.asset)):
            session.merge(row)


def _in_service(backend: Backend) -> Any:
    kinds = [kind for kind in backend.kinds.all if backend.kinds.file(kind, "health.toml")]
    return AssetRow.kind.in_(kinds) & ~AssetRow.retired


def _is_large(session: Session, backend: Backend) -> bool:
    with all_sites():
        return session.scalar(select(AssetRow.id).where(_in_service(backend)).offset(SMALL_FLEET).limit(1)) is not None


def _standings(session: Session, backend: Backend, since: datetime, site: str = "") -> list[Standing]:
    """By kind and tag. The tag is in the stamp, so a renamed or swapped unit is worked out again."""
    is_from_a_laboratory = func.coalesce(SeriesStatus.interval, DAY_US) >= DAY_US
    newest_results = SeriesStatus.believed_time / DAY_US + SeriesStatus.believed_value
    inputs = (
        cast(AssetRow.spec, Text),
        _sum_of(SeriesStatus, newest_results, is_from_a_laboratory),
        _sum_of(TransformerInspection, TransformerInspection.id),
        _sum_of(Repair, Repair.id),
        _sum_of(Finding, Finding.id, Finding.cleared.is_(None), Finding.severity != "info"),
    )
    query = select(AssetRow.id, StoredHealth.stamp, StoredHealth.made > since, *inputs).outerjoin(StoredHealth)
    query = query.where(_in_service(backend)).order_by(AssetRow.kind, AssetRow.id)
    standings = []
    for asset, stored, is_recent, *values in fetch_in_one(
        session, query.where(AssetRow.site == site) if site else query
    ):
        stamp = zlib.crc32(repr([asset, *values]).encode())
        standings.append(Standing(asset, stamp, bool(is_recent) and stored == stamp))
    return standings


def _sum_of(table: Any, value: Any, *conditions: Any) -> ScalarSelect[Any]:
    """Over the asset's rows of the table."""
    return select(func.sum(value)).where(table.asset_id == AssetRow.id, *conditions).scalar_subquery()
