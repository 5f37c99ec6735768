"""What pages and other services need to know of alerts."""

from typing import Any, Literal, get_args

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from wearline.errors import NotFound
from wearline.store.tables.alerts import Alert, AlertEvent
from wearline.store.tables.assets import AssetRow
from wearline.store.tables.intake import SeriesRow

Severity = Literal["info", "warning", "critical"]
AlertType = Literal["level", "rate", "life", "finding", "work", "agent", "stale"]
State = Literal["raised", "acknowledged", "shelved", "cleared"]

RANK: dict[str, int] = {name: rank for rank, name in enumerate(get_args(Severity))}
TYPES = {
    "level": "Level passed",
    "rate": "Fast change",
    "life": "Short life",
    "finding": "Finding",
    "work": "Unsafe work date",
    "agent": "Agent trouble",
    "stale": "Stale sensor",
}

_LOCK = 0x7765_6172_616C  # any number that nothing else on the database server uses
_SHOWN = (
    *("id", "asset_id", "agent", "parameter", "type", "severity", "state", "title", "measured", "time_left", "advice"),
    *("since", "raised", "updated", "cleared", "acknowledged_by", "shelved_until", "historic", "silenced"),
)


def lock_alerts(session: Session) -> None:
    """Makes writers of alerts and notices take turns until the transaction ends, as SQLite does by itself.

    Events then commit in the order of their numbers, so whoever follows them by number misses none.
    """
    if session.get_bind().dialect.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(_LOCK)))


def get_alert(session: Session, alert_id: int) -> Alert:
    alert = session.get(Alert, alert_id)
    if alert is None:
        raise NotFound(f"There is no alert number {alert_id}.")
    return alert


def alerts_query(
    state: str = "", severity: str = "", type: str = "", site: str = "", asset: str = ""
) -> Select[Alert, AssetRow]:
    """Each alert with its asset, or None; most urgent first. The state `open` is all but `cleared`."""
    query = select(Alert, AssetRow).outerjoin(AssetRow)
    if state:
        query = query.where(Alert.open_key.is_not(None) if state == "open" else Alert.state == state)
    for column, wanted in ((Alert.severity, severity), (Alert.type, type), (Alert.asset_id, asset)):
        query = query.where(column == wanted) if wanted else query
    if site:
        at_site = select(AssetRow.id).filter_by(site=site).correlate(None)
        agents = select(SeriesRow.agent).where(SeriesRow.asset_id.in_(at_site))
        query = query.where((AssetRow.site == site) | Alert.agent.in_(agents))
    by_state = case({name: rank for rank, name in enumerate(get_args(State))}, value=Alert.state)
    by_severity = case((Alert.state == "cleared", 0), else_=case(RANK, value=Alert.severity))
    return query.order_by(by_state, by_severity.desc(), Alert.id.desc())


def history_of(session: Session, alert_id: int) -> list[AlertEvent]:
    """Oldest first."""
    return list(session.scalars(select(AlertEvent).filter_by(alert_id=alert_id).order_by(AlertEvent.id)))


def last_event(session: Session) -> int:
    return session.scalar(select(func.max(AlertEvent.id))) or 0


def describe(alert: Alert, asset: AssetRow | None) -> dict[str, Any]:
    """An alert as the API, the live stream and every notice show it."""
    place = {"asset_name": asset and asset.name, "site": asset and asset.site, "kind": asset and asset.kind}
    return {name: getattr(alert, name) for name in _SHOWN} | place
