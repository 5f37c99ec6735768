"""What pages and other services need to know of alerts."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, Literal, get_args

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from wearline.alerts.tables import IN_SUMMARY, SUMMARY, Alert, AlertEvent, Notice, SignRow
from wearline.assets import AssetRow
from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.readings import SeriesRow

Severity = Literal["info", "warning", "critical"]
AlertType = Literal["level", "rate", "life", "finding", "work", "agent", "stale", "sensor"]
State = Literal["raised", "acknowledged", "shelved", "cleared"]

RANK: dict[str, int] = {name: rank for rank, name in enumerate(get_args(Severity))}
TYPES = {
    "level": _("Level passed"),
    "rate": _("Fast change"),
    "life": _("Short life"),
    "finding": _("Finding"),
    "work": _("Unsafe work date"),
    "agent": _("Agent trouble"),
    "stale": _("Stale sensor"),
    "sensor": _("Broken sensor"),
}

_LOCK = 0x7765_6172_616C  # any number that nothing else on the database server uses
_SHOWN = (
    *("id", "asset_id", "agent", "parameter", "type", "severity", "state", "title", "measured", "time_left", "advice"),
    *("since", "raised", "updated", "cleared", "acknowledged_by", "shelved_until", "historic", "silenced"),
    "owner",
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
        raise NotFound(_("There is no alert number {alert_id}.", alert_id=alert_id))
    return alert


def alerts_query(
    state: str = "", severity: str = "", type: str = "", site: str = "", asset: str = ""
) -> Select[Alert, AssetRow]:
    """Each alert with its asset, or None; most urgent first. The state `open` is all but `cleared`."""
    query = select(Alert, AssetRow).outerjoin(AssetRow)
    if state:
        query = query.where(Alert.open_key.is_not(None) if state == "open" else Alert.state == state)
    for column, wanted in ((Alert.severity, severity), (Alert.asset_id, asset)):
        query = query.where(column == wanted) if wanted else query
    if type:
        query = query.where((Alert.type == type) | Alert.signs.any(SignRow.type == type))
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


def events_after(after: int) -> Select[AlertEvent, Alert, AssetRow]:
    joined = select(AlertEvent, Alert, AssetRow).select_from(AlertEvent).join(Alert).outerjoin(AssetRow)
    return joined.where(AlertEvent.id > after).order_by(AlertEvent.id)


def describe(alert: Alert, asset: AssetRow | None) -> dict[str, Any]:
    """The fields of an AlertAnswer: an alert as the API, the live stream and every notice show it."""
    place = {"asset_name": asset and asset.name, "site": asset and asset.site, "kind": asset and asset.kind}
    return {name: getattr(alert, name) for name in _SHOWN} | place


def describe_event(event: AlertEvent) -> dict[str, Any]:
    return {name: getattr(event, name) for name in ("id", "time", "event", "severity", "by", "note")}


def describe_event_of_alert(event: AlertEvent, alert: Alert, asset: AssetRow | None) -> dict[str, Any]:
    return describe_event(event) | {"alert": describe(alert, asset)}


def describe_with_history(session: Session, alert: Alert) -> dict[str, Any]:
    asset = session.get(AssetRow, alert.asset_id) if alert.asset_id else None
    history = [describe_event(event) for event in history_of(session, alert.id)]
    return describe(alert, asset) | {"history": history, "signs": [sign for sign in alert.signs if sign.open_key]}


def count_by_state(session: Session) -> dict[str, int]:
    return dict(session.execute(select(Alert.state, func.count()).group_by(Alert.state)).all())


def count_told(session: Session, alert_id: int) -> int:
    """The subscriptions that have had a notice of this alert."""
    delivered = select(func.count(Notice.subscription_id.distinct())).where(Notice.sent.is_not(None))
    awaiting_summary = select(Notice.subscription_id).filter_by(reason=SUMMARY, sent=None).correlate(None)
    still_to_come = (Notice.reason == IN_SUMMARY) & Notice.subscription_id.in_(awaiting_summary)
    return session.scalar(delivered.where(Notice.alert_id == alert_id, ~still_to_come)) or 0


def unlike_work(session: Session, in_work: Collection[str]) -> Sequence[int]:
    """Open alerts that are silenced although no work is in progress, or the other way round."""
    differs = Alert.silenced != Alert.asset_id.in_(in_work)
    return session.scalars(select(Alert.id).where(Alert.open_key.is_not(None), differs)).all()


def any_shelf_ends(session: Session, now: datetime) -> bool:
    return session.scalar(select(Alert.id).where(Alert.state == "shelved", Alert.shelved_until <= now)) is not None
