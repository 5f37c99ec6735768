"""People, tokens, keys and the audit log in Excel."""

from collections.abc import Sequence

from wearline.access.audit_log import edit_sentences
from wearline.access.schemas import AuditAnswer, KeyAnswer, PersonAnswer, TokenAnswer
from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.web.sheets import Rows


def _people(_backend: Backend, people: Sequence[PersonAnswer]) -> Rows:
    for person in people:
        yield {
            _("Name"): person.name,
            _("E-mail address"): person.email,
            _("Role"): label(person.role),
            _("Sites"): person.sites or _("All"),
            _("Account"): label(person.state),
            _("Time zone"): person.time_zone,
            _("Invited"): person.created,
        }


def _tokens(_backend: Backend, tokens: Sequence[TokenAnswer]) -> Rows:
    for token in tokens:
        yield {
            _("Name"): token.name,
            _("Role"): label(token.role),
            _("Sites"): token.sites or _("All"),
            _("Made"): token.created,
            _("Revoked"): token.revoked,
        }


def _keys(_backend: Backend, keys: Sequence[KeyAnswer]) -> Rows:
    for key in keys:
        yield {
            _("Agent"): key.name,
            _("May send for"): key.assets or _("Any machine"),
            _("Made"): key.created,
            _("Revoked"): key.revoked,
        }


def _audit_log(_backend: Backend, entries: Sequence[AuditAnswer]) -> Rows:
    for entry in entries:
        yield {
            _("When"): entry.time,
            _("Who"): entry.user,
            _("What"): entry.sentence,
            _("Changes"): " ".join(edit_sentences(entry.edits)),
        }


SHEETS = {PersonAnswer: _people, TokenAnswer: _tokens, KeyAnswer: _keys, AuditAnswer: _audit_log}
