"""A list as an engineer reads it in Excel: chosen columns, with the console's words for headers and codes.

A feature's `sheets.py` has `SHEETS`. It gives, for the type of a list's items, the function that makes the rows.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

from fastapi import Request

from wearline.core.backend import Backend
from wearline.core.kinds import Kinds
from wearline.core.names import split_series
from wearline.web.downloads import ListAsWorkbook
from wearline.web.roles import backend_of

Rows = Iterable[dict[str, Any]]  # Each has its cells by header.
Sheet = Callable[[Backend, Sequence[Any]], Rows]


def send_workbook(request: Request, name: str, items: Sequence[Any]) -> NoReturn:
    """A list that has no sheet, because no page shows it, gives all its fields."""
    sheet: Sheet | None = request.app.state.sheets.get(type(items[0])) if items else None
    raise ListAsWorkbook(name, list(sheet(backend_of(request), items)) if sheet else items)


def in_percent(share: float | None) -> float | None:
    """
    >>> in_percent(0.904139), in_percent(None)
    (90.4, None)
    """
    return None if share is None else round(100 * share, 1)


def with_currency(header: str, currency: str) -> str:
    return f"{header}, {currency}" if currency else header


def kind_title(kinds: Kinds, kind: str | None) -> str | None:
    return kinds.all[kind].title if kind in kinds.all else kind


def series_label(kinds: Kinds, name: str | None) -> str | None:
    """A series that no kind knows keeps the name that its user gave it."""
    if not name:
        return None
    point, parameter = split_series(name)
    labels = (kind.parameters[parameter].label for kind in kinds.all.values() if parameter in kind.parameters)
    label = next(filter(None, labels), parameter)
    return f"{label}, {point}" if point else label
