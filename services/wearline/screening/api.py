"""What screening has set aside, and what people tell it."""

from fastapi import APIRouter

from wearline.assets import get_asset
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE, to_micros
from wearline.screening import decisions
from wearline.screening.schemas import (
    OverrulingRequest,
    ReasonCode,
    SensorAnswer,
    SensorEventAnswer,
    SensorEventRequest,
    SpanAnswer,
    describe_event,
    describe_sensor,
    describe_span,
)
from wearline.screening.spans import spans_query
from wearline.screening.statuses import statuses_of
from wearline.web.inputs import Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Screening"])


@router.get("/assets/{asset_id}/sensors")
def list_sensors(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[SensorAnswer]:
    """For each series: its newest believed reading, and what is wrong with its sensor."""
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        statuses = statuses_of(session, asset_id)
    return paging.of([describe_sensor(asset, statuses[name]) for name in sorted(statuses)])


@router.get("/assets/{asset_id}/spans")
def list_spans(
    backend: Stores,
    paging: Paging,
    _: Viewer,
    asset_id: str,
    parameter: str | None = None,
    reason: ReasonCode | None = None,
) -> Page[SpanAnswer]:
    """The readings that are set aside, the machine's stops, and people's decisions. Newest first."""
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of_query(session, spans_query(asset_id, parameter, [reason] if reason else None), describe_span)


@router.post("/assets/{asset_id}/spans/{number}/overrule", status_code=201)
def overrule_span(
    backend: Stores, user: Engineer, asset_id: str, number: Number, overruling: OverrulingRequest | None = None
) -> SpanAnswer:
    """Believes the span's readings after all. For a stop, it says that the machine was running."""
    note = overruling.note if overruling else ""
    with backend.state.write() as session:
        get_asset(session, backend.kinds, asset_id)
        return describe_span(
            decisions.overrule(session, asset_id, number, by=user.name, note=note, now=backend.clock())
        )


@router.delete("/assets/{asset_id}/spans/{number}", status_code=204)
def undo_decision(backend: Stores, _: Engineer, asset_id: str, number: Number) -> None:
    """Undoes a withdrawal or an overruling."""
    with backend.state.write() as session:
        get_asset(session, backend.kinds, asset_id)
        decisions.restore(session, asset_id, number)


@router.get("/assets/{asset_id}/sensor-events")
def list_sensor_events(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[SensorEventAnswer]:
    """Newest first."""
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of([describe_event(event) for event in decisions.events_of(session, asset_id)])


@router.post("/assets/{asset_id}/sensor-events", status_code=201)
def record_sensor_event(
    backend: Stores, user: Technician, asset_id: str, event: SensorEventRequest
) -> SensorEventAnswer:
    """After a change of sensor, a change of level is neither wear nor a repair, and the wear clock runs on."""
    time = event.time or backend.clock()
    if time > backend.clock() + CLOCK_TOLERANCE:
        raise InputError(_("time: this is recorded once it has happened, so its time cannot be in the future."))
    with backend.state.write() as session:
        get_asset(session, backend.kinds, asset_id)
        return describe_event(
            decisions.record_event(
                session, asset_id, event.parameter, to_micros(time), event.type, by=user.name, note=event.note
            )
        )


@router.delete("/assets/{asset_id}/sensor-events/{number}", status_code=204)
def remove_sensor_event(backend: Stores, _: Technician, asset_id: str, number: Number) -> None:
    with backend.state.write() as session:
        get_asset(session, backend.kinds, asset_id)
        decisions.remove_event(session, asset_id, number)
