"""Routes for whoever watches the server: health, readiness and metrics."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest
from sqlalchemy import func, select, text

from wearline.condition.tables import Outlook
from wearline.core.answers import Answer
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.tables import ChangeRow
from wearline.readings.tables import AgentRow
from wearline.storage.disk import last_disk_use
from wearline.web.roles import ALL_SITES, Stores, Viewer

router = APIRouter(tags=["Health"])

_COUNTS = (
    ("wearline_changes_waiting", "Changed series that a service has yet to see.", ChangeRow.service),
    ("wearline_assets", "Assets in each state.", Outlook.state),
    ("wearline_agents", "Agents in each state.", AgentRow.state),
)
_OF_EACH_STORE = {
    "size_bytes": ("wearline_store_bytes", "The size of each store."),
    "growth_bytes_per_day": ("wearline_store_growth_bytes_per_day", "How fast each store grows."),
    "free_bytes": ("wearline_disk_free_bytes", "The free space on each store's disk."),
    "days_until_full": ("wearline_disk_days_until_full", "Until each store's disk is full."),
}


class Health(Answer):
    status: Literal["ready", "starting"]


class Readiness(Answer):
    broker: bool
    state: bool
    readings: bool


@router.get("/healthz")
async def health(request: Request, response: Response) -> Health:
    """The status is 200 once the server has started and subscribed at the broker, and 503 before."""
    ready = request.app.state.is_ready()
    response.status_code = 200 if ready else 503
    return Health(status="ready" if ready else "starting")


@router.get("/readyz")
def readiness(request: Request, response: Response, backend: Stores) -> Readiness:
    """200 while the broker and both stores answer."""
    parts = {
        "broker": request.app.state.is_ready(),
        "state": _works(lambda: _ask_state(backend)),
        "readings": _works(lambda: backend.readings.last("/", "/")),
    }
    response.status_code = 200 if all(parts.values()) else 503
    return Readiness(**parts)


@router.get("/metrics", response_class=Response, dependencies=[ALL_SITES])
def prometheus_metrics(backend: Stores, _: Viewer) -> Response:
    """In Prometheus's text format."""
    stored = CollectorRegistry()
    with backend.state.read() as session:
        for name, meaning, column in _COUNTS:
            gauge = Gauge(name, meaning, [column.key], registry=stored)
            for label, count in session.execute(select(column, func.count()).group_by(column)):
                gauge.labels(label).set(count)
    use = last_disk_use(backend)
    for field, (name, meaning) in _OF_EACH_STORE.items():
        gauge = Gauge(name, meaning, ["store"], registry=stored)
        for store in use.stores if use else ():
            if (value := getattr(store, field)) is not None:  # What is not known is left out, and never 0.
                gauge.labels(store.store).set(value)
    return Response(generate_latest() + generate_latest(stored), media_type=CONTENT_TYPE_LATEST)


def _ask_state(backend: Backend) -> None:
    with backend.state.read() as session:
        session.execute(text("SELECT 1"))


def _works(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except Unavailable:
        return False
    return True
