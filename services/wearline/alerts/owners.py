"""Who looks after an alert."""

from datetime import datetime

from sqlalchemy.orm import Session

from wearline.access import colleague_named, get_person
from wearline.alerts.incidents import Incidents
from wearline.alerts.schemas import AlertWithHistory, Remark
from wearline.alerts.stored import describe_with_history, get_alert
from wearline.alerts.tables import Alert
from wearline.assets import AssetRow
from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.mail import post_letter
from wearline.web.users import User


def with_history(session: Session, alert: Alert) -> AlertWithHistory:
    return AlertWithHistory(**describe_with_history(session, alert))


def acknowledge(session: Session, now: datetime, alert_id: int, user: User, remark: Remark) -> Alert:
    """A person who acknowledges an alert that has no owner becomes its owner."""
    alert = Incidents(session, now).acknowledge(alert_id, user.name, remark.note)
    if alert.owner_id is None and user.person_id:
        alert.owner_id = user.person_id
        alert.owner_name = get_person(session, user.person_id).name
    return alert


def site_of(session: Session, alert: Alert) -> str | None:
    return session.get_one(AssetRow, alert.asset_id).site if alert.asset_id else None


def assign(backend: Backend, session: Session, alert_id: int, name: str, by: User) -> Alert:
    now = backend.clock()
    incidents = Incidents(session, now)
    alert = get_alert(session, alert_id)
    owner = colleague_named(session, name, site_of(session, alert)) if name else None
    if (owner and owner.id) == alert.owner_id:
        return alert
    incidents.assign(alert_id, owner, by.name)
    if owner and owner.id != by.person_id:
        subject = f"{alert.asset_id or alert.agent}: {alert.title}"
        link = f"{backend.settings.console_url}/alerts/{alert.id}"
        body = _(
            "{by} has made you the owner of this alert.\n\n{measured}\n{advice}\n{link}",
            by=by.name,
            measured=alert.measured,
            advice=alert.advice,
            link=link,
        )
        post_letter(
            session,
            owner.email,
            _("[Yours, {severity}] {subject}", severity=term(alert.severity), subject=subject),
            body,
            now,
        )
    return alert
