"""Uploaded files that wait in a preview. Each is its user's alone, and is dropped after a day."""

import secrets
from datetime import timedelta
from functools import partial

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.imports import importing, sites
from wearline.imports.choices import Choices
from wearline.imports.importing import Understood
from wearline.imports.schemas import Draft, ImportReport
from wearline.imports.tables import DraftRow

_KEPT_FOR = timedelta(days=1)
_MOST_PER_USER = 10


def add_draft(backend: Backend, file: str, content: bytes, choices: Choices, by: str) -> Draft:
    row = DraftRow(
        id=secrets.token_hex(8),
        file=file,
        uploaded_by=by,
        time=backend.clock(),
        content=content,
        choices=choices.model_dump(),
    )
    with sites.write(backend) as session:
        oldest = select(DraftRow.id).filter_by(uploaded_by=by).order_by(DraftRow.time.desc()).offset(_MOST_PER_USER - 1)
        session.execute(delete(DraftRow).where(DraftRow.id.in_(oldest)))
        session.add(row)
    return Draft.model_validate(row)


def drop_old_drafts(backend: Backend) -> None:
    with sites.write(backend) as session:
        session.execute(delete(DraftRow).where(DraftRow.time < backend.clock() - _KEPT_FOR))


def drafts_of(session: Session, user: str) -> list[Draft]:
    rows = session.scalars(select(DraftRow).filter_by(uploaded_by=user).order_by(DraftRow.time.desc()))
    return [Draft.model_validate(row) for row in rows]


def draft_and_size(session: Session, draft_id: str, user: str) -> tuple[Draft, int]:
    draft = Draft.model_validate(_own_draft(session, draft_id, user))
    return draft, session.scalar(select(func.length(DraftRow.content)).filter_by(id=draft_id)) or 0


def set_choices(session: Session, draft_id: str, user: str, choices: Choices) -> Draft:
    row = _own_draft(session, draft_id, user)
    row.choices = choices.model_dump()
    return Draft.model_validate(row)


def drop_draft(session: Session, draft_id: str, user: str) -> Draft:
    row = _own_draft(session, draft_id, user, lock=True)
    session.delete(row)
    return Draft.model_validate(row)


def understand_draft(backend: Backend, draft_id: str, user: str) -> tuple[Draft, Understood]:
    with backend.state.read() as session:
        row = _own_draft(session, draft_id, user)
        draft = Draft.model_validate(row)
        content = row.content
    with importing.as_file(content) as path:
        return draft, importing.understand(backend, path, draft.file, draft.choices)


def accept_draft(backend: Backend, draft_id: str, user: str, *, keep_mapping: bool) -> ImportReport:
    """The draft goes in the same transaction, so a second click cannot import it twice."""
    _, understood = understand_draft(backend, draft_id, user)
    drop = partial(drop_draft, draft_id=draft_id, user=user)
    return importing.begin(backend, understood, user, keep_mapping=keep_mapping, also=drop)


def _own_draft(session: Session, draft_id: str, user: str, *, lock: bool = False) -> DraftRow:
    row = session.get(DraftRow, draft_id, with_for_update=lock or None) if draft_id.isalnum() else None
    if row is None or row.uploaded_by != user:
        raise NotFound(_("This preview is gone: it was imported or dropped, or is over a day old. Look in Imports."))
    return row
