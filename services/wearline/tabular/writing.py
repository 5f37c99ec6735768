"""Writes a table as an Excel workbook. Text stays text, even where it begins like a formula."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from wearline.core import words

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMULA_STARTS = tuple("=+-@＝＋－＠")
_WIDEST_COLUMN = 60
_LONGEST_CELL = 32_767


def as_workbook(title: str, rows: Sequence[Sequence[Any]]) -> bytes:
    return as_workbook_of({title: rows})


def as_workbook_of(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title[:31]), rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    """The first row holds the headers. Excel has no time zones, so times are written on the caller's own clock."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    sheet.freeze_panes = "B2"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str):
                cell = sheet.cell(line, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)[:_LONGEST_CELL])
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(FORMULA_STARTS)
            elif isinstance(value, datetime):
                sheet.cell(line, column, words.local(value).replace(tzinfo=None)).number_format = "yyyy-mm-dd hh:mm"
            elif value is not None:
                sheet.cell(line, column, value)
    for header, cells in zip(sheet[1], zip(*rows, strict=True), strict=False):
        header.font = Font(bold=True)
        widest = max(16 if isinstance(cell, datetime) else len(str(cell or "")) for cell in cells)
        sheet.column_dimensions[header.column_letter].width = min(widest, _WIDEST_COLUMN) + 4
    sheet.auto_filter.ref = sheet.dimensions
