"""Readings in and out, and what became of those that came."""

from fastapi import APIRouter

from wearline.assets import get_asset
from wearline.core.errors import InputError
from wearline.core.times import from_micros
from wearline.readings.intake import agents_query, rejections_query, store_from_user
from wearline.readings.schemas import Ack, AgentAnswer, RejectionAnswer, SeriesAnswer, UnconfiguredSeries
from wearline.readings.series import series_of
from wearline.readings.tables import Rejection, SeriesRow
from wearline.readings.unconfigured import rows_of, unconfigured
from wearline.readings.validate import check_message
from wearline.web.inputs import RawBody
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Stores, Technician, Viewer

router = APIRouter(tags=["Readings"])

_EXAMPLE = {"readings": [{"asset": "M-7", "time": "2026-03-01T08:00:00Z", "values": {"brush_mm": 21.4}}]}
_MESSAGE = {
    "required": True,
    "content": {"application/json": {"schema": {"type": "object"}, "example": _EXAMPLE}},
}


@router.post("/readings", openapi_extra={"requestBody": _MESSAGE})
def post_readings(backend: Stores, user: Technician, body: RawBody) -> Ack:
    """Takes the MQTT message and answers with its ack, once the readings are durable."""
    checked = check_message(body, backend.clock())
    if checked.rejected and checked.rejected[0].index is None:
        raise InputError(checked.rejected[0].reason)
    store_from_user(backend, user.name, checked)
    return Ack(**checked.ack())


@router.get("/assets/{asset_id}/series")
def list_series(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[SeriesAnswer]:
    """The parameters that a machine has readings of, set up or not."""
    with backend.state.read() as session:
        rows = series_of(session, asset_id)
        if not rows:
            get_asset(session, backend.kinds, asset_id)
    return paging.of(
        [
            SeriesAnswer(parameter=name, first_time=from_micros(row.first_time), last_time=from_micros(row.last_time))
            for name, row in sorted(rows.items())
        ]
    )


@router.get("/rejections")
def list_rejections(backend: Stores, paging: Paging, _: Viewer) -> Page[RejectionAnswer]:
    """The newest readings that were not stored, each with its reason."""

    def present(row: Rejection) -> RejectionAnswer:
        names = ("received", "sender", "parameter", "reason", "content")
        return RejectionAnswer(asset=row.asset_id, **{name: getattr(row, name) for name in names})

    with backend.state.read() as session:
        return paging.of_query(session, rejections_query(), present)


@router.get("/unconfigured")
def list_unconfigured(backend: Stores, paging: Paging, _: Viewer) -> Page[UnconfiguredSeries]:
    """Series that are being stored, but whose asset or parameter is not set up yet."""

    def present(row: SeriesRow) -> UnconfiguredSeries:
        return UnconfiguredSeries(asset=row.asset_id, parameter=row.parameter, last_time=from_micros(row.last_time))

    with backend.state.read() as session:
        series = unconfigured(session, backend.kinds)
        return paging.page([present(row) for row in rows_of(session, series[paging.places])], len(series))


@router.get("/agents", dependencies=[ALL_SITES])
def list_agents(backend: Stores, paging: Paging, _: Viewer) -> Page[AgentAnswer]:
    with backend.state.read() as session:
        return paging.of_query(session, agents_query(), AgentAnswer.model_validate)
