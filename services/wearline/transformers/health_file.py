"""A table for the health index: one row for each transformer, or its dated tests with their nameplate columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from wearline.core.errors import InputError
from wearline.core.texts import _, either
from wearline.core.times import from_micros
from wearline.tabular.compartments import MAIN_TANK, TAP_CHANGER_COMPARTMENTS
from wearline.tabular.numbers import MISSING
from wearline.tabular.spelling import key
from wearline.tabular.table import Table
from wearline.transformers.health_report import Unit, newest_oil, with_results
from wearline.transformers.oil_file import results_of
from wearline.transformers.sample_file import FURFURAL, SampleSheet, concentrations, yes_or_no
from wearline_models.arrays import Floats
from wearline_models.transformer.gas_tables import GasTables
from wearline_models.transformer.health import NEW_SCORE, HealthInputs
from wearline_models.transformer.health_tables import HEALTH_GASES, HEALTH_OIL_TESTS, HealthTables

# The columns of plain numbers, each with its possible range.
_FACTS = {
    "age_years": (0, 150),
    "coast_km": (0, 20_000),
    "altitude_m": (-500, 9000),
    "corrosion_category": (1, 5),
    "peak_load_pct": (0, 300),
    "tap_operations_per_day": (0, 10_000),
    "tap_changer_age_years": (0, 150),
    "reliability_factor": (0.6, 1.5),
    "reliability_collar": (0.5, 10),
    "failure_cost": (0, 1e12),
    **{f"tap_changer_{test}": (0, 5000) for test in HEALTH_OIL_TESTS},
}


@dataclass(frozen=True)
class HealthSheet:
    sheet: SampleSheet
    facts: dict[str, Floats]
    tests: dict[str, Floats]
    previous_gases: dict[str, Floats]
    tables: HealthTables
    gas_tables: GasTables

    @classmethod
    def of(cls, table: Table, tables: HealthTables, gas_tables: GasTables, furfural_unit: str | None) -> "HealthSheet":
        sheet = SampleSheet.of(table)
        table = sheet.table
        facts = {
            name: _within(sheet, name, table.numbers(column), *limits)
            for name, limits in _FACTS.items()
            if (column := table.find(name, *(["age"] if name == "age_years" else []))) is not None
        }
        tests = {test: sheet.results(test) for test in HEALTH_OIL_TESTS}
        tests[FURFURAL] = sheet.furfural(furfural_unit)
        previous = {}
        for gas in HEALTH_GASES:
            if (column := sheet.vocabulary.find(table, gas)) is not None:
                tests[gas] = concentrations(table, column)
            if (column := table.find(f"previous_{gas}")) is not None:
                previous[gas] = concentrations(table, column)
        return cls(sheet, facts, tests, previous, tables, gas_tables)

    def units(self, today: datetime, rated_kv: float | None) -> list[Unit]:
        """In the order of the file. A tap changer's rows give only its oil: its gas must stay out of the index."""
        histories = self.sheet.histories()
        tap_changers = {name: rows for (name, place), rows in histories if place in TAP_CHANGER_COMPARTMENTS}
        units = [
            self._unit(name, rows, tap_changers.get(name, []), today, rated_kv)
            for (name, place), rows in histories
            if place == MAIN_TANK
        ]
        if not any(unit.age_known for unit in units):
            raise InputError(
                _(
                    "{source} gives no transformer's age. Add a column age_years or year_built. It has: {headers}.",
                    source=self.sheet.table.source,
                    headers=", ".join(self.sheet.table.headers[:30]),
                )
            )
        return units

    def _unit(self, name: str | None, rows: list[int], tap_rows: list[int], today: datetime, kv: float | None) -> Unit:
        facts = _newest(self.facts, rows)
        plate = self.sheet.nameplate(rows)
        age = facts.get("age_years", max(today.year - plate.year_built, 0) if plate.year_built else None)
        tap_oil = {test: facts[own] for test in HEALTH_OIL_TESTS if (own := f"tap_changer_{test}") in facts}
        inputs = HealthInputs(
            age_years=age or 0,
            year_built=plate.year_built or today.year - (age or 0),
            rated_kv=kv or plate.rated_kv,
            indoors=yes_or_no(self._text("indoors", rows)),
            coast_km=facts.get("coast_km"),
            altitude_m=facts.get("altitude_m"),
            corrosion_category=facts.get("corrosion_category"),
            peak_load_pct=facts.get("peak_load_pct"),
            has_tap_changer=self._text("tap_changer", rows).casefold() not in ("none", "no", "false", "0"),
            tap_changer_age_years=facts.get("tap_changer_age_years"),
            tap_operations_per_day=facts.get("tap_operations_per_day"),
            reliability_factor=facts.get("reliability_factor", 1),
            reliability_collar=facts.get("reliability_collar", NEW_SCORE),
            tap_changer_oil=newest_oil(results_of(self.sheet, self.tests, tap_rows)) | tap_oil,
            previous_gases=_newest(self.previous_gases, rows),
            grades=self._grades(rows),
        )
        sampled = self.sheet.times[rows[-1]]
        criticality = self._text("criticality", rows).upper()
        if criticality not in ("", "A", "B", "C", "D"):
            raise self.sheet.table.error(
                rows[-1], _("the criticality is A, B, C or D, not {criticality!r}.", criticality=criticality[:20])
            )
        return Unit(
            name,
            with_results(inputs, results_of(self.sheet, self.tests, rows), self.gas_tables),
            age_known=age is not None,
            fluid=plate.fluid,
            criticality=criticality or None,
            failure_cost=facts.get("failure_cost"),
            as_of=None if sampled is None else from_micros(sampled),
        )

    def _text(self, header: str, rows: Sequence[int]) -> str:
        """The newest cell that holds something. Here "none" is a grade, and not an empty cell."""
        column = self.sheet.table.find(header)
        cells = [] if column is None else [self.sheet.table.rows[row][column] for row in reversed(rows)]
        return next((cell for cell in cells if cell.casefold() not in MISSING - {"none"}), "")

    def _grades(self, rows: Sequence[int]) -> dict[str, str]:
        grades = {}
        for item, known in self.tables.items.items():
            written = self._text(item, rows)
            if key(written) in known:
                grades[item] = key(written)
            elif written and self.sheet.table.number(written) is None:  # A column of temperatures holds no grades.
                raise self.sheet.table.error(
                    rows[-1],
                    _("{item} is {known}, not {written!r}.", item=item, known=either(known), written=written[:40]),
                )
        return grades


def _newest(columns: dict[str, Floats], rows: Sequence[int]) -> dict[str, float]:
    """Of each column, the last value that these rows have."""
    return {name: float(own[row]) for name, own in columns.items() for row in rows if not math.isnan(own[row])}


def _within(sheet: SampleSheet, name: str, values: Floats, low: float, high: float) -> Floats:
    for row, value in enumerate(values.tolist()):
        if value < low or value > high:
            raise sheet.table.error(
                row,
                _(
                    "{name} is {value:g}, but it must lie between {low:g} and {high:g}.",
                    name=name,
                    value=value,
                    low=low,
                    high=high,
                ),
            )
    return values
