"""The log of failures and outages."""

from datetime import datetime

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.errors import NotFound
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.reliability.tables import Failure, Outage


def record_failure(
    session: Session,
    asset_id: str,
    time: datetime,
    *,
    element: str | None = None,
    note: str = "",
    by: str,
    down_hours: float | None = None,
) -> Failure:
    """Recording the same failure again adds what is new about it, and never makes a second one."""
    if session.get(AssetRow, asset_id) is None:
        raise NotFound(_("There is no asset {asset_id!r}. Check the name, or add the asset first.", asset_id=asset_id))
    identity = {"asset_id": asset_id, "time": time, "element": element or ""}
    failure = session.scalar(select(Failure).filter_by(**identity)) or Failure(**identity, note="", recorded_by=by)
    failure.note = note or failure.note
    if down_hours is not None:
        failure.down_hours = down_hours
    session.add(failure)
    session.flush()
    return failure


def failures_of(session: Session, kind: str | None = None, asset_id: str | None = None) -> list[Failure]:
    """Oldest first: of the whole fleet, of one kind, or of one asset."""
    return list(session.scalars(failures_query(kind, asset_id)))[::-1]


def failures_query(kind: str | None = None, asset_id: str | None = None) -> Select[Failure]:
    """Newest first."""
    query = select(Failure).order_by(Failure.time.desc(), Failure.id.desc())
    if asset_id:
        query = query.filter_by(asset_id=asset_id)
    return query.join(AssetRow).where(AssetRow.kind == kind) if kind else query


def record_outage(
    session: Session,
    place: str,
    time: datetime,
    minutes: float,
    *,
    planned: bool = False,
    customers: int = 0,
    demand_kw: float | None = None,
    note: str = "",
    by: str,
) -> Outage:
    """Replaces an outage that began in the same place at the same time."""
    outage = session.scalar(select(Outage).filter_by(place=place, time=time)) or Outage(place=place, time=time)
    outage.minutes = minutes
    outage.planned = planned
    outage.customers = customers
    outage.demand_kw = demand_kw
    outage.note = note
    outage.recorded_by = by
    session.add(outage)
    session.flush()
    return outage


def outages_query(place: str | None = None) -> Select[Outage]:
    """Newest first."""
    query = select(Outage).order_by(Outage.time.desc(), Outage.id.desc())
    return query.filter_by(place=place) if place else query


def remove_record(session: Session, table: type[Failure] | type[Outage], number: int) -> None:
    record = session.get(table, number)
    if record is None:
        raise NotFound(_("There is no {name} number {number}.", name=term(table.__name__.lower()), number=number))
    session.delete(record)
