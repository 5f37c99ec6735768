"""Reads thousands of short rows without holding up a page."""

from typing import Any

from pydantic_core import from_json
from sqlalchemy import Select, Text, cast, func, select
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


def fetch_column(session: Session, query: Select[Any]) -> list[Any]:
    """The same, for a query of one column."""
    return [row[0] for row in fetch_in_one(session, query)]
