"""Turns an alert into a work order that links back to it."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts.incidents import Incidents
from wearline.alerts.stored import RANK, get_alert, lock_alerts
from wearline.alerts.tables import Alert
from wearline.assets import get_asset
from wearline.condition import WHOLE_MACHINE, Step, part_of
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.diagnosis import open_findings
from wearline.planning import WorkOrder, order_for_fault, order_for_finding
from wearline.web.users import User

_SENSORS = "sensors"  # Work on a sensor is no work on the part that it watches.


def order_of(session: Session, alert_id: int) -> WorkOrder | None:
    linked = select(WorkOrder).filter_by(alert_id=alert_id).where(WorkOrder.state != "cancelled")
    return session.scalar(linked.order_by(WorkOrder.id.desc()).limit(1))


def can_become_work(alert: Alert) -> bool:
    return bool(alert.asset_id and alert.open_key and alert.type != "work")


def order_for_alert(backend: Backend, session: Session, alert_id: int, by: User) -> WorkOrder:
    """This also acknowledges the alert."""
    lock_alerts(session)
    alert = get_alert(session, alert_id)
    if (order := order_of(session, alert_id)) and not order.closed:
        return order
    if not can_become_work(alert):
        raise InputError(
            _(
                "Alert {alert_id} has cleared, or is not about a fault of a machine. It needs no order.",
                alert_id=alert_id,
            )
        )
    order = _order(backend, session, alert, by)
    Incidents(session, backend.clock()).acknowledge(
        alert_id, by.name, _("Work order {order}: {title}.", order=order.id, title=order.title)
    )
    return order


def _order(backend: Backend, session: Session, alert: Alert, by: User) -> WorkOrder:
    asset = get_asset(session, backend.kinds, str(alert.asset_id))
    topics = {topic for sign in alert.signs if sign.open_key and sign.type == "finding" for topic in sign.topics}
    findings = [found for found in open_findings(session, asset.id) if f"method {found.method}" in topics]
    if findings:
        return order_for_finding(
            backend, session, max(findings, key=lambda found: RANK[found.severity]).id, by, alert.id
        )
    step = Step(action="renew" if alert.type == "life" else "inspect", within_days=7)
    if alert.type in ("sensor", "stale"):
        part = _SENSORS
    else:
        part = part_of(asset, alert.parameter) if alert.parameter in asset.parameters else WHOLE_MACHINE
    description = f"{alert.title}. {alert.measured} {alert.advice}"
    is_critical = alert.severity == "critical"
    return order_for_fault(
        backend, session, asset.id, part, step, description, "urgent" if is_critical else "normal", by, alert.id
    )
