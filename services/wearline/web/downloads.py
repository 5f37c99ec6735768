"""Files for the user to save: any list as a workbook, and the headers that name a file."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import quote

from fastapi import Response
from pydantic import BaseModel

from wearline.core.caller import current_caller
from wearline.core.texts import _, pgettext
from wearline.core.words import in_own_zone
from wearline.tabular.writing import XLSX_TYPE, as_workbook

HEADER_CONTEXT = "header in Excel"

# The fields whose own name would not be clear as a header.
_HEADERS = {
    "id": "ID",
    "asset": _("Machine"),
    "asset_id": _("Machine"),
    "asset_name": _("Machine's name"),
    "as_of": _("Newest reading"),
    "likely_until": _("Even odds until"),
    "sure_until": _("90 % sure to last until"),
}


class ListAsWorkbook(Exception):
    """Carries a list out of its route, which would otherwise send it as JSON or as a page."""

    def __init__(self, name: str, items: Sequence[Any]) -> None:
        super().__init__(name)
        self.response = download(as_workbook(_header(name), with_headers(items)), f"{name}.xlsx", XLSX_TYPE)


def download(content: bytes, name: str, media_type: str) -> Response:
    plain = "".join(letter if letter.isascii() and (letter.isalnum() or letter in "-.") else "_" for letter in name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name.replace('/', '_'), safe='')}"
    return Response(
        content, media_type=media_type, headers={"Content-Disposition": disposition, "Cache-Control": "no-store"}
    )


def with_headers(items: Sequence[Any]) -> list[list[Any]]:
    """The rows of a sheet: readable headers, and then one row for each item."""
    flat = [dict(_flattened("", item.model_dump() if isinstance(item, BaseModel) else item)) for item in items]
    names = list(dict.fromkeys(name for item in flat for name in item))
    has_times = {name for item in flat for name, value in item.items() if isinstance(value, datetime)}
    headers = [_header(name) + (f" ({current_caller().zone})" if name in has_times else "") for name in names]
    return [headers or [_("The list is empty.")], *([item.get(name) for name in names] for item in flat)]


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _flattened(f"{name}: {key}" if name else str(key), inner)
    else:
        yield name or "value", _as_cell(value)


def _as_cell(value: Any) -> Any:
    if isinstance(value, Mapping):
        return ", ".join(f"{_header(str(key))}: {_as_cell(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list | tuple):
        return "; ".join(str(_as_cell(item)) for item in value)
    if isinstance(value, str):
        return in_own_zone(value)
    return (_("Yes") if value else _("No")) if isinstance(value, bool) else value


def header_text(field: str) -> str:
    """The English text for a field. The catalogue has one for each field of a list."""
    return field.replace("_", " ").replace("-", " ")


def _header(name: str) -> str:
    """A nested field is named like "forecast: status"."""
    if name[:1].isupper():  # A sheet has worded it already.
        return name
    if name in _HEADERS:
        return _HEADERS[name]
    words = ": ".join(pgettext(HEADER_CONTEXT, header_text(part)) for part in name.split(": "))
    return words[:1].upper() + words[1:]
