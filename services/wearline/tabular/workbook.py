"""From a workbook to rows of cells: which format it is, and which of its sheets holds the table."""

import io
import re
import zipfile
from collections.abc import Callable

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular import sheet_formats, text
from wearline.tabular.options import ReadOptions
from wearline.tabular.sheet_formats import Sheet
from wearline.tabular.text import Rows
from wearline.tabular.web_page import read_web_page

LARGEST_UNPACKED_MB = 500
ALL_SHEETS = "*"

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FIRST_TAG = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|head|meta|style|body|div|table)\b", re.IGNORECASE)
_EXCEL_XML = b"urn:schemas-microsoft-com:office:spreadsheet"


class WhichSheet(InputError):
    def __init__(self, source: str, sheets: list[str]) -> None:
        listed = ", ".join(sheets)
        super().__init__(
            _(
                "{source} has tables on the sheets {listed}. Choose one with --sheet, or * for all of them.",
                source=source,
                listed=listed,
            )
        )
        self.sheets = [*sheets, ALL_SHEETS]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE)) or _is_excel_xml(content) or _is_web_page(content)


def read_sheets(content: bytes, source: str, options: ReadOptions) -> tuple[dict[str, Rows], str]:
    """The chosen sheets' rows that are not empty, and the format. Formulas give the values saved with them."""
    wanted = options.sheet
    try:
        form, reader = _reader(content, source, options)
        sheets = reader(content)
        chosen = {sheet.name: sheet.read() for sheet in _chosen(sheets, source, wanted)}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip, XML or its reader
        raise InputError(
            _(
                "{source} cannot be read as an xlsx, xls or ods workbook. It may be damaged, or have a password. "
                "Save it again as xlsx or CSV.",
                source=source,
            )
        ) from error
    tables = {name: rows for name, rows in chosen.items() if _holds_a_table(rows)}
    if len(tables) > 1 and wanted != ALL_SHEETS:
        raise WhichSheet(source, list(tables))
    return tables or dict(list(chosen.items())[:1]) or {"": []}, form


def _chosen(sheets: list[Sheet], source: str, wanted: str | None) -> list[Sheet]:
    if wanted in (None, ALL_SHEETS):
        return [sheet for sheet in sheets if sheet.visible]
    named = [sheet for sheet in sheets if sheet.name == wanted]
    if not named:
        raise InputError(
            _(
                "{source} has no sheet {wanted!r}. It has: {sheets}.",
                source=source,
                wanted=wanted,
                sheets=", ".join(sheet.name for sheet in sheets),
            )
        )
    return named


def _holds_a_table(rows: Rows) -> bool:
    return sum(sum(map(bool, cells)) > 1 for _, cells in rows) > 1


def _reader(content: bytes, source: str, options: ReadOptions) -> tuple[str, Callable[[bytes], list[Sheet]]]:
    if content.startswith(_OLD_OFFICE):
        return "xls", sheet_formats.read_xls
    if _is_excel_xml(content):
        return "Excel XML", sheet_formats.read_excel_xml
    if not content.startswith(_ZIP):
        return "HTML", lambda _unused: read_web_page(text.decode(content, source, options.encoding)[0])
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED_MB * 1e6:
        raise InputError(
            _(
                "{source} unpacks to more than {largest_unpacked_mb} MB. Save it as CSV, or split it.",
                source=source,
                largest_unpacked_mb=LARGEST_UNPACKED_MB,
            )
        )
    if "content.xml" in archive.namelist():
        return "ods", sheet_formats.read_ods
    return "xlsx", sheet_formats.read_xlsx


def _is_excel_xml(content: bytes) -> bool:
    """Many historians and laboratory systems write this, and call it .xls."""
    head = content[:2000]
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|Workbook)", head)) and _EXCEL_XML in head


def _is_web_page(content: bytes) -> bool:
    """Others write a web page with a table in it, and call that .xls."""
    return bool(_FIRST_TAG.match(content) and re.search(rb"(?i)<table", content))
