"""A transformer's inspections: the grade that someone gave each item that they looked at."""

from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _, either
from wearline.transformers.schemas.health import NewInspection
from wearline.transformers.tables import TransformerInspection
from wearline_models.transformer.health_tables import HealthTables


def record_inspection(
    session: Session, asset_id: str, new: NewInspection, tables: HealthTables, today: date, by: str
) -> TransformerInspection:
    if not new.grades:
        raise InputError(_("grades: give a grade for at least one item."))
    for item, grade in new.grades.items():
        if item not in tables.items:
            raise InputError(
                _(
                    "grades: there is no item {item!r}. Choose from: {items}.",
                    item=item[:60],
                    items=", ".join(tables.items),
                )
            )
        if grade not in tables.items[item]:
            raise InputError(
                _(
                    "grades: {item} is {grades}, not {grade!r}.",
                    item=item,
                    grades=either(tables.items[item]),
                    grade=grade[:60],
                )
            )
    day = new.day or today
    if (day - today).days > 1:  # The user's date may be a day ahead of the server's.
        raise InputError(_("day: an inspection is recorded once it is done, so its day cannot be in the future."))
    inspection = TransformerInspection(asset_id=asset_id, day=day, grades=new.grades, note=new.note, recorded_by=by)
    session.add(inspection)
    session.flush()
    return inspection


def inspections_of(session: Session, asset_id: str) -> list[TransformerInspection]:
    """Newest first."""
    own = select(TransformerInspection).filter_by(asset_id=asset_id)
    return list(session.scalars(own.order_by(TransformerInspection.day.desc(), TransformerInspection.id.desc())))


def standing_grades(session: Session, asset_id: str, since: date | None = None) -> dict[str, str]:
    """Each item's newest grade. An inspection that skips an item leaves its grade as it was."""
    inspections = [own for own in inspections_of(session, asset_id) if since is None or own.day >= since]
    return {item: grade for own in reversed(inspections) for item, grade in own.grades.items()}


def remove_inspection(session: Session, asset_id: str, number: int) -> None:
    inspection = session.get(TransformerInspection, number)
    if inspection is None or inspection.asset_id != asset_id:
        raise NotFound(_("{asset_id} has no inspection number {number}.", asset_id=asset_id, number=number))
    session.delete(inspection)
