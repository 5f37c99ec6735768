"""Reads the audit log as sentences."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta

from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from wearline.access.schemas import AuditAnswer, AuditFilter, Edit
from wearline.access.tables import AuditEntry
from wearline.core.caller import current_caller
from wearline.core.glossary import label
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
# Fields that only link records, or that the entry's own sentence tells already.
_UNSAID = re.compile(r"\w+_id|by_hand|acknowledged_by|unsafe")
_FIELD_NAMES = {"assignee_name": _("Assignee"), "owner_name": _("Owner"), "chosen_priority": _("Priority")}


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


def edit_sentences(edits: Sequence[Edit]) -> list[str]:
    """Each changed value, before and after. The record is named if a request changed several."""
    shown = [edit for edit in edits if not _UNSAID.fullmatch(edit.field)]
    several = len({edit.record for edit in shown}) > 1
    return [(f"{label(edit.record)}: " if several else "") + _edit_sentence(edit) for edit in shown]


def _edit_sentence(edit: Edit) -> str:
    field = _FIELD_NAMES.get(edit.field) or label(edit.field.replace(".", " › "))
    before = _in_words(edit.before)
    after = _in_words(edit.after)
    if edit.before == edit.after:  # It is a secret.
        return _("{field} was changed.", field=field)
    if not before:
        return _("{field} was set to “{after}”.", field=field, after=after)
    if not after:
        return _("{field} was “{before}”, and is now empty.", field=field, before=before)
    return _("{field} changed from “{before}” to “{after}”.", field=field, before=before, after=after)


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, dict):
        return " ".join(f"{label(name)}: {_in_words(item)}" for name, item in value.items())
    return "" if value is None else str(value)


def action_text(action: str) -> str:
    """The English text for an action, such as "{user} saved asset". The catalogue has one for each route."""
    verb, _space, thing = action.lower().partition(" ")
    past = _PAST.get(verb) or (verb.removesuffix("e") + "ed").replace("fyed", "fied")
    return " ".join(filter(None, ("{user}", past, thing)))


def _sentence(entry: AuditEntry) -> str:
    subject = entry.subject or _named_in_body(entry.detail)
    said = _(action_text(entry.action), user=entry.user)
    if subject.isdecimal():
        return f"{said} {subject}."
    return f"{said}: {subject}." if subject else f"{said}."


def _named_in_body(detail: str) -> str:
    with suppress(ValueError, AttributeError):
        body = json.loads(detail)
        return str(body.get("asset") or body.get("name") or "")
    return ""
