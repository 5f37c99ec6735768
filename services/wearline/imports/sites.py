"""Imports by a user whose access is limited to some sites.

Such a user imports only for the machines that they can see, and sees and undoes only their own imports. An import's
tables belong to no one site, so the checks are made here, and the limit is then lifted for the work itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.caller import acting_as, current_caller
from wearline.core.errors import Forbidden, NotFound
from wearline.core.texts import _
from wearline.imports.tables import ImportRow, PartRow


def is_limited() -> bool:
    return bool(current_caller().sites)


@contextmanager
def unlimited() -> Iterator[None]:
    """It also keeps packed readings and whole files out of the audit log, which still notes the request."""
    with acting_as(replace(current_caller(), sites=(), edits=None)):
        yield


@contextmanager
def write(backend: Backend) -> Iterator[Session]:
    with unlimited(), backend.state.write() as session:
        yield session


def imports_query(user: str) -> Select[ImportRow]:
    """Newest first."""
    query = select(ImportRow).order_by(ImportRow.id.desc())
    return query.filter_by(imported_by=user) if is_limited() else query


def visible_import(session: Session, number: int, user: str) -> ImportRow:
    row = session.scalar(imports_query(user).filter_by(id=number))
    if row is None:
        raise NotFound(_("There is no import {number}.", number=number))
    return row


def check_may_undo(backend: Backend, number: int, user: str) -> None:
    """A machine may have moved to another site since."""
    parts = select(func.count(PartRow.id)).filter_by(import_id=number)
    with backend.state.read() as session:
        visible_import(session, number, user)
        visible = session.scalar(parts)
        with unlimited():
            if session.scalar(parts) != visible:
                raise Forbidden(
                    _(
                        "Import {number} has readings of machines that are not on your sites. Ask an admin.",
                        number=number,
                    )
                )
