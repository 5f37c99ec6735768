"""Copies people's accounts, without bringing back a removed person, an old password or an old role."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Table, insert, select
from sqlalchemy.orm import Session

from wearline.core.tables import Base


def copy_people(reading: Session, writing: Session) -> dict[int, int]:
    """An account that the target has stays as it is. The result maps the source's numbers to the target's."""
    people = Base.metadata.tables["people"]
    removed = {tuple(row) for row in writing.execute(select(Base.metadata.tables["removed_people"]))}
    numbers = {}
    for person in reading.execute(select(people).order_by(people.c.id)).mappings().all():
        number = writing.scalar(select(people.c.id).filter_by(email=person["email"]))
        if number is None and (person["email"], person["created"]) not in removed:
            values = {name: value for name, value in person.items() if name != "id"}
            if writing.scalar(select(people.c.id).filter_by(name=person["name"])):
                values["name"] = f"{person['name']} ({person['email']})"
            number = writing.scalar(insert(people).values(values).returning(people.c.id))
        if number is not None:
            numbers[person["id"]] = number
    return numbers


def with_people_renumbered(
    writing: Session, table: Table, rows: list[dict[str, Any]], numbers: Mapping[int, int]
) -> list[dict[str, Any]]:
    """What belonged to a person who is gone is dropped or left to nobody, as it was when they were removed."""
    for key in table.foreign_keys:
        if key.column.table.name == "people":
            column = key.parent.name
            if key.ondelete == "CASCADE":
                rows = [row for row in rows if row[column] is None or row[column] in numbers]
            rows = [row | {column: numbers.get(row[column])} for row in rows]
        elif _goes_with_its_person(key.column.table):  # such as the notices of a person's subscription
            kept = {None, *writing.scalars(select(key.column))}
            rows = [row for row in rows if row[key.parent.name] in kept]
    return rows


def _goes_with_its_person(table: Table) -> bool:
    return any(key.column.table.name == "people" and key.ondelete == "CASCADE" for key in table.foreign_keys)
