"""The log of failures and outages."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query

from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE
from wearline.reliability import failures, importing
from wearline.reliability.options import Text
from wearline.reliability.schemas.failures import FailureRecord, FailureRequest, LogImport, OutageRecord, OutageRequest
from wearline.reliability.tables import Failure, Outage
from wearline.web.inputs import Number, UploadedTable
from wearline.web.paging import Page, Paging
from wearline.web.roles import Stores, Technician, Viewer

router = APIRouter(tags=["Failures"])

Filter = Annotated[Text, Query()]


@router.get("/failures")
def list_failures(
    backend: Stores, paging: Paging, _: Viewer, kind: Filter = "", asset: Filter = ""
) -> Page[FailureRecord]:
    """Newest first."""
    with backend.state.read() as session:
        return paging.of_query(session, failures.failures_query(kind, asset), FailureRecord.model_validate)


@router.post("/failures", status_code=201)
def record_failure(backend: Stores, user: Technician, failure: FailureRequest) -> FailureRecord:
    """Sent again with the same asset, time and element, it completes the record. It restarts no wear clock."""
    time = _past(backend, failure.time)
    details = failure.model_dump(exclude={"asset", "time"})
    with backend.state.write() as session:
        return FailureRecord.model_validate(
            failures.record_failure(session, failure.asset, time, **details, by=user.name)
        )


@router.post("/failures/imports")
def import_failures(backend: Stores, user: Technician, table: UploadedTable) -> LogImport:
    """Columns: asset, time; and any of element, down_hours, planned, note."""
    return importing.import_failures(backend, table, user.name)


@router.delete("/failures/{number}", status_code=204)
def remove_failure(backend: Stores, _: Technician, number: Number) -> None:
    with backend.state.write() as session:
        failures.remove_record(session, Failure, number)


@router.get("/outages")
def list_outages(backend: Stores, paging: Paging, _: Viewer, place: Filter = "") -> Page[OutageRecord]:
    """Newest first."""
    with backend.state.read() as session:
        return paging.of_query(session, failures.outages_query(place), OutageRecord.model_validate)


@router.post("/outages", status_code=201)
def record_outage(backend: Stores, user: Technician, outage: OutageRequest) -> OutageRecord:
    """A planned stop, or an interruption of supply."""
    details: dict[str, Any] = outage.model_dump() | {"time": _past(backend, outage.time)}
    with backend.state.write() as session:
        return OutageRecord.model_validate(failures.record_outage(session, **details, by=user.name))


@router.post("/outages/imports")
def import_outages(backend: Stores, user: Technician, table: UploadedTable) -> LogImport:
    """Columns: place, time, minutes or end; and any of customers, demand_kw, planned, note."""
    return importing.import_outages(backend, table, user.name)


@router.delete("/outages/{number}", status_code=204)
def remove_outage(backend: Stores, _: Technician, number: Number) -> None:
    with backend.state.write() as session:
        failures.remove_record(session, Outage, number)


def _past(backend: Backend, time: datetime | None) -> datetime:
    if time and time > backend.clock() + CLOCK_TOLERANCE:
        raise InputError(_("time: the log holds what has happened, so this cannot be in the future."))
    return time or backend.clock()
