"""Systems and extension cases that are kept in the state database."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.reliability.extension_file import ExtensionCase
from wearline.reliability.system_file import SystemModel, read_system
from wearline.reliability.tables import SavedExtension, SavedSystem


def saved_system(session: Session, name: str) -> SavedSystem:
    row = session.get(SavedSystem, name)
    if row is None:
        raise NotFound(_("There is no system {name!r}. Check the name.", name=name))
    return row


def model_of(row: SavedSystem) -> SystemModel:
    return read_system(row.model.encode(), row.name)


def saved_systems(session: Session) -> list[SavedSystem]:
    return list(session.scalars(select(SavedSystem).order_by(SavedSystem.name)))


def saved_extension(session: Session, name: str, *, to_change: bool = False) -> SavedExtension:
    row = session.get(SavedExtension, name, with_for_update=to_change or None)
    if row is None:
        raise NotFound(_("There is no extension case {name!r}. Check the name.", name=name))
    return row


def case_of(row: SavedExtension) -> ExtensionCase:
    return ExtensionCase.model_validate(row.content)


def saved_extensions(session: Session) -> list[SavedExtension]:
    return list(session.scalars(select(SavedExtension).order_by(SavedExtension.name)))
