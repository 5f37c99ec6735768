"""Dissolved-gas samples, as laboratories and online monitors write them."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from wearline.errors import InputError
from wearline.files.numbers import MISSING
from wearline.files.table import Table
from wearline.files.units import is_unit
from wearline_models.arrays import Floats
from wearline_models.transformer.gas_tables import CO, GASES, JUDGED

_NAMES = {
    "h2": "hydrogen|wasserstoff|hydrogene|hidrogeno|водород",
    "ch4": "methane|methan|metano|метан",
    "c2h6": "ethane|ethan|etano|этан",
    "c2h4": "ethylene|ethene|ethylen|etileno|этилен",
    "c2h2": "acetylene|ethyne|acetylen|acetileno|ацетилен",
    "co": "carbon ?monoxide|kohlenmonoxid|оксид углерода",
    "co2": "carbon ?dioxide|kohlendioxid|диоксид углерода",
    "o2": "oxygen|sauerstoff|oxygene|oxigeno|кислород",
    "n2": "nitrogen|stickstoff|azote|nitrogeno|азот",
}
_FILLER = re.compile(r"\b(ppmv?|[uμ]l l|мкл л|v v|dissolved|gas|dga|conc|concentration|value|in|oil|main|tank)\b")
_LATIN = str.maketrans("сно", "cho")  # formulas typed on a Cyrillic keyboard
_NOT_DETECTED = re.compile(r"[<≤].*\d.*|n\.?/?d\.?|bdl|<\s*(lod|loq|dl)|nil|traces?|not detected", re.IGNORECASE)
_LARGEST = 1e9


@dataclass(frozen=True)
class Samples:
    """The rows of a table that have a gas, in the order of the file."""

    lines: list[int]
    units: list[str | None]
    times: list[int | None]  # microseconds
    ppm: Floats


def gas_name(header: str) -> str | None:
    """The parameter that a column holds, if it is a gas in ppm. Rates, ratios and percentages are not.

    >>> gas_name("MAIN: Hydrogen (ppm)"), gas_name("C₂H₂"), gas_name("CO2/CO"), gas_name("H2 (ppm/day)")
    ('h2', 'c2h2', None, None)
    """
    letters = unicodedata.normalize("NFKD", header.rpartition(":")[2]).casefold()
    words = " ".join(re.findall(r"[^\W_]+|%", "".join(c for c in letters if not unicodedata.combining(c))))
    words = " ".join(_FILLER.sub("", words).split())
    for gas, names in _NAMES.items():
        rest = re.sub(rf"\b({names})\b", "", words).strip()
        if words and rest.translate(_LATIN) in ("", gas):
            return gas
    return None


def concentration(table: Table, cell: str) -> float | None:
    """Zero for `<1` and `ND`; NaN for a blank, a dash or a device's negative error code; None for anything else."""
    value = table.number(cell)
    if value is not None:
        return math.nan if value < 0 else value if value < _LARGEST else None
    return 0.0 if _NOT_DETECTED.fullmatch(cell) else math.nan if cell.casefold() in MISSING else None


def concentrations(table: Table, column: int) -> Floats:
    """In ppm, whatever unit the header names."""
    values = []
    for row, cell in enumerate(table.texts(column)):
        value = math.nan if cell == table.headers[column] else concentration(table, cell)  # stacked tables
        if value is None:
            problem = f"{cell!r} under {table.headers[column]!r} is not a concentration"
            raise table.error(row, f"{problem}. Write a number, <1, ND or -, or leave it empty.")
        values.append(value)
    factor, _ = table.conversion(column, "ppm") if is_unit(table.units[column]) else (1, 0)
    return np.array([factor * value for value in values])


def read_samples(table: Table, compartment: str | None = None) -> Samples:
    """`compartment` chooses among columns such as `MAIN: Hydrogen` and `OLTC: Hydrogen`."""
    columns = _gas_columns(table, compartment)
    ppm = np.full((len(table.rows), len(GASES)), np.nan)
    for gas, column in columns.items():
        ppm[:, GASES.index(gas)] = concentrations(table, column)
    given = ~np.isnan(ppm)
    # Reports leave out what they did not find. Where a row has other gases of the oil, its blanks mean that.
    listed = np.array([gas in columns for gas in GASES[:CO]])
    ppm[:, :CO][~given[:, :CO] & listed & (given[:, :CO].sum(axis=1, keepdims=True) >= 2)] = 0
    rows = np.flatnonzero(given[:, : len(JUDGED)].any(axis=1)).tolist()
    if not rows:
        raise InputError(f"{table.source} has gas columns, but no row has a value in them.")
    return Samples([table.lines[row] for row in rows], *units_and_times(table, rows), ppm[rows])


def units_and_times(table: Table, rows: list[int]) -> tuple[list[str | None], list[int | None]]:
    """Of these rows alone, so that captions do no harm. A unit that is named once holds for the rows below it."""
    samples = table.only(rows)
    unit_column = table.find("unit", "asset", "transformer", "serial", "serial number", "case", "equipment", "tag")
    time_column = table.find("time", "date", "timestamp", "datetime", "sample date", "sampled")
    units: list[str | None] = []
    for name in samples.texts(unit_column) if unit_column is not None else [""] * len(rows):
        units.append(name or (units[-1] if units else None))
    if time_column is None or samples.is_numeric(time_column):
        return units, [None] * len(rows)
    return units, samples.moments(time_column, units)


def _gas_columns(table: Table, compartment: str | None) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(table.headers):
        gas = gas_name(header)
        if gas and (compartment or "").casefold() in header.casefold():
            if gas in columns:
                both = f"{table.headers[columns[gas]]!r} and {header!r}"
                raise InputError(f"{table.source} has one gas twice: {both}. Choose with --compartment, or remove one.")
            columns[gas] = column
    if not columns.keys() & set(JUDGED):
        raise InputError(
            f"{table.source} has no gas columns{f' for {compartment!r}' if compartment else ''}. Name them like H2, "
            f"CH4 or Hydrogen (ppm). It has: {', '.join(table.headers)}."
        )
    return columns
