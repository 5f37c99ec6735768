"""Reads thousands of short rows without holding up a page."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from pydantic_core import from_json
from sqlalchemy import Float, Select, Text, cast, func, select
from sqlalchemy.orm import Session


def fetch_in_one(session: Session, query: Select[*tuple[Any, ...]]) -> list[list[Any]]:
    """The query's rows, which the database packs into one JSON text.

    SQLite's driver gives up the interpreter lock at each row, and beside a busy worker waits to get it back.
    The values are JSON's: a date comes as ISO text, a truth value may come as 0 or 1, and a float has 15 digits.
    """
    columns = query.subquery().c
    packed: Any
    if session.get_bind().dialect.name == "sqlite":
        packed = func.json_group_array(func.json_array(*columns))
    else:
        packed = cast(func.json_agg(func.json_build_array(*columns)), Text)
    rows: list[list[Any]] = from_json(session.scalar(select(packed)) or "[]")
    return rows


def fetch_exactly(
    session: Session, query: Select[*tuple[Any, ...]], values: Mapping[str, Any]
) -> Sequence[Sequence[Any]]:
    """The same for a worker's query that is built once. A float keeps all its digits."""
    connection = session.connection()
    if connection.dialect.name != "sqlite":
        return connection.execute(query, values).all()
    packed, floats = _packed(query)
    rows: list[list[Any]] = from_json(connection.scalar(packed, values) or "[]")
    for row in rows:
        for place in floats:
            row[place] = None if row[place] == "NULL" else float(row[place])
    return rows


@lru_cache(maxsize=32)
def _packed(query: Select[*tuple[Any, ...]]) -> tuple[Select[Any], list[int]]:
    """With the places of the floats. These travel as SQLite's literals."""
    columns = list(query.subquery().c)
    floats = [place for place, column in enumerate(columns) if isinstance(column.type, Float)]
    cells = (func.quote(column) if place in floats else column for place, column in enumerate(columns))
    return select(func.json_group_array(func.json_array(*cells))), floats


def fetch_column(session: Session, query: Select[Any]) -> list[Any]:
    """The same, for a query of one column."""
    return [row[0] for row in fetch_in_one(session, query)]
