"""Repairs, and the episodes between them. An episode is one life of a part."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.errors import InputError, NotFound
from wearline.store import changes
from wearline.store.assets import Asset
from wearline.store.tables.assets import Repair

Found = Literal["worn_out", "failed", "still_good"]


@dataclass(frozen=True)
class Episode:
    start: datetime
    end: datetime | None  # None while it runs
    found: str | None  # at the repair that ended it


def record_repair(
    session: Session,
    asset: Asset,
    parameter: str | None,
    time: datetime,
    *,
    found: Found | None = None,
    note: str = "",
    by: str,
) -> Repair:
    """Restarts the wear clock of one parameter, or of all of them. Recording it twice changes nothing."""
    if parameter is not None and parameter not in asset.parameters:
        raise InputError(f"{asset.id} has no parameter {parameter!r}. It has: {', '.join(asset.parameters)}.")
    same = select(Repair).filter_by(asset_id=asset.id, parameter=parameter, time=time)
    repair = session.scalar(same) or Repair(asset_id=asset.id, parameter=parameter, time=time)
    repair.found, repair.note, repair.recorded_by = found, note, by
    session.add(repair)
    session.flush()
    changes.mark_asset(session, changes.SET_UP, asset.id)
    return repair


def remove_repair(session: Session, asset_id: str, repair_id: int) -> None:
    repair = session.get(Repair, repair_id)
    if repair is None or repair.asset_id != asset_id:
        raise NotFound(f"{asset_id} has no repair number {repair_id}.")
    session.delete(repair)
    changes.mark_asset(session, changes.SET_UP, asset_id)


def repairs_of(session: Session, asset_id: str, parameter: str | None = None) -> list[Repair]:
    """Oldest first. With a parameter: those that restarted its clock."""
    repairs = session.scalars(select(Repair).filter_by(asset_id=asset_id).order_by(Repair.time))
    return [repair for repair in repairs if parameter is None or repair.parameter in (None, parameter)]


def episodes_of(session: Session, asset: Asset, parameter: str, first_reading: datetime) -> list[Episode]:
    """Oldest first; the last one is running."""
    start = first_reading
    if installed := asset.spec.installed:
        start = min(start, datetime(installed.year, installed.month, installed.day, tzinfo=UTC))
    repairs = repairs_of(session, asset.id, parameter)
    episodes = []
    for repair in repairs:
        if repair.time > start:
            episodes.append(Episode(start, repair.time, repair.found))
        start = repair.time
    return [*episodes, Episode(start, None, None)]
