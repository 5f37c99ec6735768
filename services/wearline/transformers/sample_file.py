"""A laboratory's table: each row's transformer, date and oil compartment, and its results by parameter."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from wearline.core.cached import cached_property
from wearline.core.calls import remark
from wearline.core.errors import InputError
from wearline.core.texts import _, ngettext
from wearline.core.times import to_micros
from wearline.screening import sensor_for
from wearline.tabular.compartments import MAIN_TANK, compartment_of
from wearline.tabular.gases import concentration
from wearline.tabular.numbers import MISSING
from wearline.tabular.table import Table
from wearline.tabular.units import is_unit
from wearline.tabular.vocabulary import Vocabulary
from wearline.transformers.facts import is_sealed
from wearline.transformers.standards import KIND
from wearline_models.arrays import Floats
from wearline_models.screening import Reason, screen

FURFURAL = "furan_mg_kg"

Group = tuple[str | None, str]  # a unit and a compartment

_PLATE_HEADERS = {
    "rated_kv": ("ratedkv", "rated voltage", "voltage", "kv", "tension", "tensión", "nennspannung", "напруга"),
    "year_built": ("year_mfg", "year of manufacture", "año fab", "baujahr", "рік виготовлення"),
    "fluid": ("fluidtype", "fluid type", "oil type", "liquid"),
    "sealed": (),
    "oil_preservation": ("oilpres",),
}
_LATEST = to_micros(datetime(2201, 1, 1, tzinfo=UTC))
_HIGHEST_KV = 1200
_ABOVE_ZERO = ("breakdown_", "interfacial_", "oil_resistivity_", "bushing_")  # Exports write 0 for "not tested".


@dataclass(frozen=True)
class Plate:
    rated_kv: float | None
    year_built: int | None
    fluid: str | None
    sealed: bool | None


@dataclass(frozen=True)
class SampleSheet:
    table: Table

    @classmethod
    def of(cls, table: Table) -> "SampleSheet":
        """Without the rows that the file itself excludes. It tells the user how many there were."""
        table = table.wide()
        excluded = table.unusable_rows()
        for note in table.notes:
            remark(note)
        if not excluded:
            return cls(table)
        remark(
            ngettext(
                "Left out {n:,} row that the file marks as excluded or bad.",
                "Left out {n:,} rows that the file marks as excluded or bad.",
                len(excluded),
            )
        )
        return cls(table.only([row for row in range(len(table.lines)) if row not in excluded]))

    def only(self, rows: Sequence[int]) -> "SampleSheet":
        """Captions and empty rows must be gone before the units and the dates are read."""
        return SampleSheet(self.table.only(rows))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.of_kind(KIND)

    @cached_property
    def units(self) -> list[str | None]:
        """A unit that is named once holds for the rows below it."""
        column = self.table.asset_column()
        if column is None:
            column = self.table.find("case")
        units: list[str | None] = []
        for name in self.table.texts(column) if column is not None else [""] * len(self.table.lines):
            units.append(name or (units[-1] if units else self.table.title_asset))
        return units

    @cached_property
    def times(self) -> list[int | None]:
        """In microseconds."""
        column = self.table.time_column()
        if column is None or self.table.is_numeric(column):
            return [None] * len(self.table.lines)
        times = self.table.moments(column, list(zip(self.units, self.points, strict=True)))
        for row, time in enumerate(times):
            if time is not None and time > _LATEST:
                raise self.table.error(row, _("a sample's date cannot be after the year 2200. Correct it."))
        return times

    @cached_property
    def points(self) -> list[tuple[str, ...]]:
        columns = [self.table.texts(column) for column in self.table.point_columns()]
        return list(zip(*columns, strict=True)) or [()] * len(self.table.lines)

    @cached_property
    def compartments(self) -> list[str]:
        known = {cells: compartment_of(*cells) if cells else MAIN_TANK for cells in set(self.points)}
        return [known[cells] for cells in self.points]

    def groups(self) -> dict[Group, list[int]]:
        """The rows of each unit's compartment, oldest first. Rows without a date come before the others."""
        groups: dict[Group, list[int]] = defaultdict(list)
        for row, group in enumerate(zip(self.units, self.compartments, strict=True)):
            groups[group].append(row)
        return {group: self.oldest_first(rows) for group, rows in groups.items()}

    def histories(self, *, keep_undated: bool = False) -> list[tuple[Group, list[int]]]:
        """The dated rows of each unit's compartment. A row without a date stands alone.

        Beside dated rows it is left out, unless `keep_undated`: it cannot be known to be the newest.
        """
        histories = []
        for group, rows in self.groups().items():
            dated = [row for row in rows if self.times[row] is not None]
            alone = [row for row in rows if self.times[row] is None] if keep_undated or not dated else []
            histories += [(group, own) for own in (dated, *([row] for row in alone)) if own]
        return histories

    def oldest_first(self, rows: Iterable[int]) -> list[int]:
        return sorted(rows, key=lambda row: -math.inf if (time := self.times[row]) is None else time)

    def nameplate(self, rows: Sequence[int]) -> Plate:
        """What these rows say of their transformer. The newest row that has a fact gives it."""
        cells = {
            fact: next((column[row] for row in reversed(rows) if column[row].casefold() not in MISSING), "")
            for fact, column in self._plate_columns.items()
        }
        voltages = [self.table.number(part.strip()) for part in re.split(r"[/×x]|kv", cells["rated_kv"].casefold())]
        year = self.table.number(cells["year_built"])
        return Plate(
            rated_kv=max((kv for kv in voltages if kv and 0 < kv <= _HIGHEST_KV), default=None),
            year_built=int(year) if year and 1880 <= year <= 2200 else None,
            fluid=cells["fluid"] or None,
            sealed=yes_or_no(cells["sealed"]) if cells["sealed"] else is_sealed(cells["oil_preservation"]),
        )

    @cached_property
    def _plate_columns(self) -> dict[str, list[str]]:
        return {fact: self.texts(fact, *headers) for fact, headers in _PLATE_HEADERS.items()}

    def texts(self, *names: str) -> list[str]:
        """The cells of the column with one of these names; empty ones where there is no such column."""
        column = self.table.find(*names)
        return [""] * len(self.table.lines) if column is None else self.table.texts(column)

    def results(self, parameter: str) -> Floats:
        """In the parameter's own unit. `<0.01` is zero. `ND`, a blank and an impossible result are NaN."""
        column = self.vocabulary.find(self.table, parameter)
        if column is None:
            return np.full(len(self.table.lines), np.nan)
        cells = self.table.texts(column)
        read = [self._result(cell) for cell in cells]
        known = self.vocabulary.parameters[parameter]
        match = self.vocabulary.match(self.table.headers[column], self.table.units[column])
        scale = self.vocabulary.scale(parameter, match.unit if match else "")
        factor, offset = scale or self.table.conversion(column, known.unit)
        values = np.array(read, float) * factor + offset
        if parameter.startswith(_ABOVE_ZERO):
            values[values == 0] = np.nan
        sensor = sensor_for(parameter, known)
        wrong = np.flatnonzero([value is None for value in read] | (values < sensor.low) | (values > sensor.high))
        if len(wrong):
            first = self.table.error(
                wrong[0], _("{cells!r} under {column!r}", cells=cells[wrong[0]][:60], column=self.table.headers[column])
            )
            remark(
                ngettext(
                    "{first} is not a possible result. Left out {n:,} such cell.",
                    "{first} is not a possible result. Left out {n:,} such cells.",
                    len(wrong),
                    first=first,
                )
            )
        values[wrong] = np.nan
        return np.asarray(values)

    def furfural(self, unit: str | None) -> Floats:
        """In mg/kg. `unit` is the user's word, for a header that states none."""
        column = self.vocabulary.find(self.table, FURFURAL)
        if column is None:
            return np.full(len(self.table.lines), np.nan)
        values = concentrations(self.table, column)
        if is_unit(self.table.units[column]):
            return values
        header = self.table.headers[column]
        if unit is None and (maybe := self.vocabulary.unit_in_doubt(FURFURAL, values)):
            raise InputError(
                _(
                    "{source}: the values under {header!r} are too large for mg/kg, and may be in {maybe}. Say "
                    "which with --furfural-unit ppb or --furfural-unit mg/kg, or put the unit in the header.",
                    source=self.table.source,
                    header=header,
                    maybe=maybe,
                )
            )
        if unit not in (None, "ppb", "ppm", "mg/kg"):
            raise InputError(_("--furfural-unit is ppb or mg/kg."))
        return values / 1000 if unit == "ppb" else values

    def believed(self, parameter: str, times: Floats, values: Floats) -> Floats:
        """NaN in place of what the server's screening would set aside. The last row stays: nothing has refuted it."""
        rows = np.flatnonzero(~np.isnan(values))
        if not len(rows):
            return values
        sensor = sensor_for(parameter, self.vocabulary.parameters[parameter])
        reasons = screen(times[rows].astype(np.int64), values[rows], sensor)
        wrong = rows[~np.isin(reasons, (Reason.BELIEVED, Reason.PENDING))]
        if len(wrong):
            remark(
                ngettext(
                    "Set aside {n:,} reading of {parameter}: impossible, stuck or wild.",
                    "Set aside {n:,} readings of {parameter}: impossible, stuck or wild.",
                    len(wrong),
                    parameter=parameter,
                )
            )
        believed = values.copy()
        believed[wrong] = np.nan
        return believed

    def _result(self, cell: str) -> float | None:
        """None for a cell that cannot be read."""
        value = self.table.number(cell.lstrip(">≥ "))
        if value is not None or concentration(self.table, cell) is None:
            return value
        return 0.0 if cell.startswith(("<", "≤")) else math.nan


def yes_or_no(cell: str) -> bool | None:
    answers = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
    return answers.get(cell.casefold())


def concentrations(table: Table, column: int) -> Floats:
    """In ppm, whatever unit the header names."""
    values = []
    for row, cell in enumerate(table.texts(column)):
        value = math.nan if cell == table.headers[column] else concentration(table, cell)  # stacked tables
        if value is None:
            problem = _("{cell!r} under {column!r} is not a concentration", cell=cell, column=table.headers[column])
            raise table.error(row, _("{problem}. Write a number, <1, ND or -, or leave it empty.", problem=problem))
        values.append(value)
    factor, _unused = table.conversion(column, "ppm") if is_unit(table.units[column]) else (1, 0)
    return np.array([factor * value for value in values])
