"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.languages import NO_VALUE
from wearline.tabular.units import is_measure
from wearline_models.arrays import Floats

MISSING = NO_VALUE
# What loggers and historians write where they have no value. High codes such as 9999 may be true readings.
_NO_VALUE_CODES = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, -32767, -32768, -99999, -999999)

_SPACED = re.compile(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234: a thousand, or one and a bit
_WITH_UNIT = re.compile(
    r"(?P<number>[<≤]? ?[-+−]?[\d.,]+(?:[ '’]\d{3}[\d.,]*)*(?:[eE][-+]?\d+)?)(?P<space> ?)(?P<unit>[^\d\s.,:].{0,15})"
)
_BY_MARK = {
    "point": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?"),
}


def read_number(cell: str, decimal: str) -> float | None:
    """`decimal` settles only a cell that could be read both ways.

    >>> read_number("1.234,5", "point"), read_number("1,234", "point"), read_number("1,234", "comma")
    (1234.5, 1234.0, 1.234)
    """
    if decimal == "point" and "_" not in cell:
        try:
            return value if math.isfinite(value := float(cell)) else None
        except ValueError:
            pass
    cell = _tidy(cell)
    for mark in (decimal, "comma" if decimal == "point" else "point"):
        if _BY_MARK[mark].fullmatch(cell):
            plain = cell.replace(",", "") if mark == "point" else cell.replace(".", "").replace(",", ".")
            try:
                return value if math.isfinite(value := float(plain)) else None
            except ValueError:
                return None
    return None


def no_value_codes(values: Floats) -> NDArray[np.bool_]:
    """-999 is a true reading only among others like it, as with a power that flows in reverse."""
    is_code = np.isin(values, _NO_VALUE_CODES)
    lowest_other = np.min(values[~is_code & ~np.isnan(values)], initial=0)
    return is_code & (values < 2 * lowest_other)


def split_unit(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell that holds both. One letter straight after a number is a name, as in 1A.

    >>> split_unit("31,5 mm"), split_unit("<1ppm"), split_unit("85%"), split_unit("1A"), split_unit("3 pumps")
    (('31,5', 'mm'), ('<1', 'ppm'), ('85', '%'), None, None)
    """
    match = _WITH_UNIT.fullmatch(cell)
    if match is None or not is_measure(match["unit"]):
        return None
    is_name = not match["space"] and len(match["unit"]) == 1 and match["unit"].isalpha()
    return None if is_name else (match["number"], match["unit"])


def decimal_mark(rows: Iterable[tuple[int, list[str]]], source: str, separator: str) -> str:
    """point or comma, as shown by the numbers that can be read only one way."""
    shown: set[str] = set()
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for written in cells:
            if "," not in written and "." not in written:
                continue
            cell = written if written[-1].isdigit() else (split_unit(written) or (written,))[0]
            if _EITHER.fullmatch(cell):
                doubtful.setdefault(cell[-4], (line, cell))
            elif len(cell) > 1:
                shown.update(mark for mark, form in _BY_MARK.items() if form.fullmatch(_tidy(cell)))
    if len(shown) == 1:
        return shown.pop()
    # A point is in doubt only where something hints at decimal commas.
    doubt = doubtful.get(",") or (doubtful.get(".") if shown or separator == ";" else None)
    if doubt:
        raise InputError(
            _(
                "{source}, line {line}: in {cell!r} the mark could separate thousands or decimals. Name the "
                "decimal mark with --decimal point or --decimal comma.",
                source=source,
                line=doubt[0],
                cell=doubt[1],
            )
        )
    return "point"


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-") if not re.search("[²³¹]", cell) else cell
    return re.sub("[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell
