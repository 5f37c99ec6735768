"""Repairs, and the episodes between them. An episode is one life of a part."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.assets.asset import Asset
from wearline.assets.tables import DismissedRepair, Repair
from wearline.core import changes
from wearline.core.database import ASSET
from wearline.core.errors import InputError, NotFound
from wearline.core.names import split_series
from wearline.core.texts import _

Found = Literal["worn_out", "failed", "still_good"]

_SAME_REPAIR = timedelta(days=14)  # a recorded repair this close to a detected one is that one
_REPAIRS = select(Repair).filter_by(asset_id=ASSET).order_by(Repair.time)


@dataclass(frozen=True)
class Episode:
    start: datetime
    end: datetime | None  # None while it runs
    found: str | None  # at the repair that ended it
    start_known: bool = True  # false where it counts from the first reading, for want of a date
    whole_machine: bool = False  # this and the next are of the repair that ended it
    unconfirmed: bool = False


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
        raise InputError(
            _(
                "{asset} has no parameter {parameter!r}. It has: {parameters}.",
                asset=asset.id,
                parameter=parameter,
                parameters=", ".join(asset.parameters),
            )
        )
    same = select(Repair).filter_by(asset_id=asset.id, parameter=parameter, time=time)
    repair = session.scalar(same) or Repair(asset_id=asset.id, parameter=parameter, time=time)
    repair.found = found
    repair.note = note
    repair.recorded_by = by
    repair.detected = False
    for other in repairs_of(session, asset.id, parameter):
        if other.detected and abs(other.time - time) <= _SAME_REPAIR:
            session.delete(other)
    session.add(repair)
    session.flush()
    changes.mark_asset(session, changes.SET_UP, asset.id)
    return repair


def record_detected(session: Session, asset_id: str, parameter: str, time: datetime) -> None:
    """A repair that the readings show. It counts at once, until a user confirms or undoes it."""
    if not any(repair.time == time for repair in repairs_of(session, asset_id, parameter)):
        session.add(Repair(asset_id=asset_id, parameter=parameter, time=time, note="", recorded_by="", detected=True))
        changes.mark_asset(session, changes.SET_UP, asset_id)


def withdraw_detected(session: Session, asset_id: str, parameter: str, time: datetime) -> None:
    """Later readings have shown that it was none."""
    session.execute(delete(Repair).filter_by(asset_id=asset_id, parameter=parameter, time=time, detected=True))
    changes.mark_asset(session, changes.SET_UP, asset_id)


def confirm_repair(session: Session, asset_id: str, repair_id: int, *, found: Found | None, by: str) -> Repair:
    repair = _repair(session, asset_id, repair_id)
    repair.found = found or repair.found
    repair.recorded_by = repair.recorded_by or by
    repair.detected = False
    changes.mark_asset(session, changes.SET_UP, asset_id)
    return repair


def remove_repair(session: Session, asset_id: str, repair_id: int) -> None:
    """Its two episodes become one, and stay so whatever the readings show there."""
    repair = _repair(session, asset_id, repair_id)
    session.add(DismissedRepair(asset_id=asset_id, parameter=repair.parameter, time=repair.time))
    session.delete(repair)
    changes.mark_asset(session, changes.SET_UP, asset_id)


def dismissed_repairs(session: Session, asset_id: str, parameter: str) -> list[datetime]:
    rows = session.scalars(select(DismissedRepair).filter_by(asset_id=asset_id))
    return [row.time for row in rows if _restarts(row.parameter, parameter)]


def _restarts(repaired: str | None, series: str) -> bool:
    """A repair is of the whole machine, of a parameter at all its points, or of one series."""
    return repaired in (None, series, split_series(series)[1])


def _repair(session: Session, asset_id: str, repair_id: int) -> Repair:
    repair = session.get(Repair, repair_id)
    if repair is None or repair.asset_id != asset_id:
        raise NotFound(_("{asset_id} has no repair number {repair_id}.", asset_id=asset_id, repair_id=repair_id))
    return repair


def repairs_of(session: Session, asset_id: str, parameter: str | None = None) -> list[Repair]:
    """Oldest first. With a parameter: those that restarted its clock."""
    repairs = session.scalars(_REPAIRS, {"asset": asset_id})
    return [repair for repair in repairs if parameter is None or _restarts(repair.parameter, parameter)]


def episodes_of(session: Session, asset: Asset, parameter: str, first_reading: datetime) -> list[Episode]:
    """Oldest first; the last one is running."""
    start = first_reading
    if installed := asset.spec.installed:
        start = min(start, datetime(installed.year, installed.month, installed.day, tzinfo=UTC))
    repairs = repairs_of(session, asset.id, parameter)
    episodes = []
    known = asset.spec.installed is not None
    for repair in repairs:
        if repair.time > start:
            episodes.append(Episode(start, repair.time, repair.found, known, not repair.parameter, repair.detected))
        start = repair.time
        known = True
    return [*episodes, Episode(start, None, None, known)]
