"""Reads a cell of a register's sheet as the value of its field."""

import re
from dataclasses import replace
from datetime import date

from wearline.assets import read_nameplate
from wearline.core.specs import Entry
from wearline.core.texts import _, either
from wearline.core.times import from_micros
from wearline.register.fields import NAMEPLATE, Field, as_text
from wearline.register.vocabulary import vocabulary
from wearline.tabular.table import Table

_YEAR = re.compile(r"(18|19|20|21)\d\d")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBERS_AND_UNIT = re.compile(r"([-+]?\d[\d\s.,/]*?)\s*([^\d\s.,/][^\d]*|1/min|min-1)?")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d*[1-9])?")  # It loses no zero or digit as a number.

# Without a unit, a number this high cannot be in the field's own unit. So it is in volts or in kVA.
_HIGHEST_KV = {"motor": 30, "transformer": 1200}
_HIGHEST_MVA = 2000


class Unreadable(Exception):
    """The message says what the cell should hold."""


def read_entry(table: Table, field: Field, cell: str, unit: str, kind: str) -> Entry:
    """A known entry of the nameplate. `unit` is the column's."""
    value: Entry | None = cell
    if field.choices:
        value = vocabulary().choice(field.name, cell, field.choices)
    elif field.type == "boolean":
        value = vocabulary().truth(cell)
    elif field.name == "nameplate.year_built" and _ISO_DAY.match(cell):
        value = float(cell[:4])
    elif field.type != "string":
        value = _quantity(table, field, cell, unit, kind)
    if value is None:
        raise Unreadable(_("it should be {choices}", choices=either(field.choices or ("yes", "no"))))
    if problems := read_nameplate({field.name.removeprefix(NAMEPLATE): value})[1]:
        raise Unreadable(_("it {problem}", problem=problems[0].partition(": ")[2].rstrip(".")))
    return value


def read_further(cell: str, present: Entry | None) -> Entry:
    """An entry that Wearline does not know. It stays text unless it is plainly a number or a truth value."""
    if cell == as_text(present) and present is not None:
        return present
    truth = vocabulary().truth(cell)
    if truth is not None and (isinstance(present, bool) or cell.casefold() in ("true", "false")):
        return truth
    return float(cell) if _PLAIN_NUMBER.fullmatch(cell) else cell.removesuffix("T00:00:00")


def read_days(table: Table, column: int, cells: dict[int, str]) -> dict[int, date]:
    """The date in each of these rows that has one. A year alone stands for its first day."""
    days = {}
    others = []
    for row, cell in cells.items():
        if _YEAR.fullmatch(cell):
            days[row] = date(int(cell), 1, 1)
        elif _ISO_DAY.match(cell):
            days |= _iso_day(row, cell)
        elif any(map(str.isdigit, cell)) and vocabulary().truth(cell) is None:
            others.append(row)
    if others:
        in_utc = replace(table.only(others), options=replace(table.options, time_zone=None, times="dates"))
        for row, time in zip(others, in_utc.moments(column), strict=True):
            if time is not None:
                days[row] = from_micros(time).date()
    return days


def _iso_day(row: int, cell: str) -> dict[int, date]:
    try:
        return {row: date.fromisoformat(cell[:10])}
    except ValueError:
        return {}


def _quantity(table: Table, field: Field, cell: str, unit: str, kind: str) -> float:
    """Of several numbers, such as the voltages 110/35/10 or the ratings 16/20, the highest counts."""
    match = _NUMBERS_AND_UNIT.fullmatch(cell)
    figures = match[1] if match else cell
    own_unit = match[2] if match else None
    parts = [table.number(part.strip()) for part in figures.split("/")]
    numbers = [part for part in parts if part is not None]
    if len(numbers) < len(parts) or (own_unit and not field.unit):
        raise Unreadable(_("it should be a number"))
    number = max(numbers)
    written = own_unit or unit
    size = vocabulary().size(written, field.unit) if written and field.unit else _size_unstated(field, number, kind)
    if size is None:
        raise Unreadable(_("its unit should be {unit}, or one that converts to it", unit=field.unit))
    return float(f"{number * size:.12g}")


def _size_unstated(field: Field, number: float, kind: str) -> float:
    if field.unit == "kV" and number > _HIGHEST_KV.get(kind, 1200):
        return 0.001
    if field.unit == "MVA":
        if number <= _HIGHEST_MVA:
            raise Unreadable(_("it could be kVA or MVA, so its header needs the unit"))
        return 0.001
    return 1.0
