"""Reads the audit log as sentences."""

import json
from contextlib import suppress
from datetime import datetime, time, timedelta

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from wearline.access.schemas import AuditAnswer, AuditFilter
from wearline.access.tables import AuditEntry
from wearline.core.caller import current_caller
from wearline.core.texts import _

# An entry's action is the name of its route's function, which begins with a verb.
_PAST = {
    "begin": "began",
    "cancel": "cancelled",
    "forget": "forgot",
    "keep": "saved",
    "make": "made",
    "plan": "planned",
    "put": "saved",
    "reset": "reset",
    "run": "ran",
    "send": "sent",
    "set": "set",
    "stop": "stopped",
    "swap": "swapped",
    "take": "took",
    "undo": "undid",
    "withdraw": "withdrew",
}


def audit_query(wanted: AuditFilter) -> Select[AuditEntry]:
    """Newest first. The days are the caller's own."""
    query = select(AuditEntry).order_by(AuditEntry.time.desc(), AuditEntry.id.desc())
    zone = current_caller().zone
    if wanted.user:
        query = query.filter_by(user=wanted.user)
    if wanted.since:
        query = query.where(AuditEntry.time >= datetime.combine(wanted.since, time.min, zone))
    if wanted.until:
        query = query.where(AuditEntry.time < datetime.combine(wanted.until, time.min, zone) + timedelta(days=1))
    columns = (AuditEntry.action, AuditEntry.subject, AuditEntry.path, AuditEntry.detail)
    for word in wanted.text.split():
        query = query.where(or_(*(column.icontains(word, autoescape=True) for column in columns)))
    return query


def audited_users(session: Session) -> list[str]:
    return list(session.scalars(select(AuditEntry.user).distinct().order_by(AuditEntry.user)))


def describe_entry(entry: AuditEntry) -> AuditAnswer:
    fields = {name: getattr(entry, name) for name in ("time", "user", "action", "path", "detail", "edits")}
    return AuditAnswer(**fields, sentence=_sentence(entry))


def action_text(action: str) -> str:
    """The English text for an action, such as "{user} saved asset". The catalogue has one for each route."""
    verb, _space, thing = action.lower().partition(" ")
    past = _PAST.get(verb) or (verb.removesuffix("e") + "ed").replace("fyed", "fied")
    return " ".join(filter(None, ("{user}", past, thing)))


def _sentence(entry: AuditEntry) -> str:
    subject = entry.subject or _named_in_body(entry.detail)
    return _(action_text(entry.action), user=entry.user) + (f": {subject}." if subject else ".")


def _named_in_body(detail: str) -> str:
    with suppress(ValueError, AttributeError):
        body = json.loads(detail)
        return str(body.get("asset") or body.get("name") or "")
    return ""
