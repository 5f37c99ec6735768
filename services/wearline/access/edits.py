"""Notes the values that a request changes, before and after, for the audit log."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import event, inspect
from sqlalchemy.orm import Session

from wearline.core.caller import current_caller

SECRET_FIELD = re.compile("url|secret|token|password|digest$|headers|link_")
_MOST_EDITS = 50  # of one request; an import may change thousands of rows
_LONGEST_VALUE = 200
# Wearline keeps these for itself, so they say nothing of what the user did.
_BOOKKEEPING = re.compile("updated|revision|search_text|open_key|open_for|edits|edits_seen|stale|announced|not_before")
_SETTINGS_COLUMNS = ("spec", "settings", "rules", "content")  # Their fields are named without the column.


def note_edits() -> None:
    for name, listener in (("before_flush", _collect), ("after_commit", _keep)):
        if not event.contains(Session, name, listener):
            event.listen(Session, name, listener)


def _collect(session: Session, *_: object) -> None:
    if current_caller().edits is None:
        return
    edits = session.info.setdefault("edits", [])
    for row in session.dirty:
        if len(edits) >= _MOST_EDITS:
            return
        # A machine's name stands both in its settings and in a column of its own.
        by_field = {edit["field"]: edit for edit in _edits_of(row)}
        edits += [edit for edit in by_field.values() if edit not in edits]


def _keep(session: Session) -> None:
    kept = current_caller().edits
    if kept is not None:
        kept += session.info.pop("edits", [])
        del kept[_MOST_EDITS:]


def _edits_of(row: Any) -> Iterator[dict[str, Any]]:
    state = inspect(row)
    kind = re.sub("(?<=[a-z])(?=[A-Z])", " ", type(row).__name__.removesuffix("Row")).lower()
    record = " ".join(map(str, (kind, *state.identity)))
    for attribute in state.attrs:
        history = attribute.history
        if history.added and history.deleted and not _BOOKKEEPING.fullmatch(attribute.key):
            name = "" if attribute.key in _SETTINGS_COLUMNS else attribute.key
            for field, before, after in _differences(name, history.deleted[0], history.added[0]):
                if SECRET_FIELD.search(field):
                    before = after = "…"
                yield {"record": record, "field": field, "before": _short(before), "after": _short(after)}


def _differences(name: str, before: Any, after: Any) -> Iterator[tuple[str, Any, Any]]:
    if before == after:
        return
    if not (isinstance(before, dict | None) and isinstance(after, dict | None)):
        yield name, before, after
        return
    before = before or {}
    after = after or {}
    for key in before | after:
        yield from _differences(f"{name}.{key}".lstrip("."), before.get(key), after.get(key))


def _short(value: Any) -> Any:
    plain = to_jsonable_python(value, bytes_mode="hex", inf_nan_mode="strings", fallback=str)
    return plain if len(str(plain)) <= _LONGEST_VALUE else str(plain)[:_LONGEST_VALUE] + "…"
