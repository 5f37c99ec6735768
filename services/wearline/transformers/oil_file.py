"""Tables of oil tests and of bushing tests."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _, either
from wearline.core.times import DAY_US
from wearline.tabular.table import Table
from wearline.transformers.bushing_report import BUSHING_TESTS, TAN_DELTA, judge_bushing
from wearline.transformers.oil_report import (
    SAMPLE_TEMPERATURE,
    SATURATION,
    WATER,
    OilFacts,
    judge_oil,
    saturation_results,
)
from wearline.transformers.sample_file import SampleSheet
from wearline.transformers.schemas.oil import UnitBushing, UnitOil
from wearline.transformers.standards import OilTables
from wearline_models.arrays import Floats
from wearline_models.transformer.results import Results


def assess_oil_file(
    table: Table, tables: OilTables, rated_kv: float | None, fluid: str | None
) -> list[tuple[UnitOil, dict[str, Results]]]:
    """The newest results of each unit's compartment, and the history of each of its tests."""
    sheet, columns = _rows_with(
        SampleSheet.of(table), tables.tests, _("oil test"), _("breakdown_kv or acidity_mg_koh_g")
    )
    columns[SAMPLE_TEMPERATURE] = sheet.results(SAMPLE_TEMPERATURE)
    answers = []
    for (unit, compartment), rows in sheet.histories():
        results = results_of(sheet, columns, rows)
        if WATER in results and SAMPLE_TEMPERATURE in results:
            calculated = saturation_results(results[WATER], results[SAMPLE_TEMPERATURE], tables)
            results |= {SATURATION: calculated} if calculated else {}
        plate = sheet.nameplate(rows)
        dated = sheet.times[rows[-1]] is not None
        facts = OilFacts(compartment, rated_kv or plate.rated_kv, fluid or plate.fluid, dated=dated)
        found = judge_oil(results, facts, tables, sheet.vocabulary.parameters)
        answers.append((UnitOil(unit=unit, **dict(found)), results))
    return answers


def assess_bushing_file(
    table: Table, tables: OilTables, rated_kv: float | None
) -> list[tuple[UnitBushing, dict[str, Results]]]:
    """Each bushing's newest test against its first, and the history of each of its tests."""
    sheet, columns = _rows_with(SampleSheet.of(table), BUSHING_TESTS, _("bushing test"), either(BUSHING_TESTS))
    named = sheet.texts("bushing")
    bushings: dict[tuple[str | None, str], list[int]] = defaultdict(list)
    for row in sheet.oldest_first(range(len(named))):
        if sheet.times[row] is None:
            raise sheet.table.error(
                row, _("a bushing's test needs a date, so that the first can be told from the last.")
            )
        bushings[sheet.units[row], named[row] or " ".join(sheet.points[row])].append(row)
    levels = sheet.vocabulary.parameters[TAN_DELTA]
    answers = []
    for (unit, name), rows in bushings.items():
        voltage = rated_kv or sheet.nameplate(rows).rated_kv
        results = results_of(sheet, columns, rows)
        found = judge_bushing(name, results, {}, levels, tables.bushings, voltage)
        answers.append((UnitBushing(unit=unit, **dict(found)), results))
    return answers


def results_of(sheet: SampleSheet, columns: Mapping[str, Floats], rows: Sequence[int]) -> dict[str, Results]:
    """By parameter, for one history. Its rows either all have a date, or are one row that has none."""
    days = np.array([(sheet.times[row] or 0) / DAY_US for row in rows])
    found = {}
    for parameter, column in columns.items():
        values = column[list(rows)]
        if (known := ~np.isnan(values)).any():
            found[parameter] = Results.of(days[known], values[known])
    return found


def _rows_with(
    sheet: SampleSheet, parameters: Collection[str], what: str, examples: str
) -> tuple[SampleSheet, dict[str, Floats]]:
    columns = {name: sheet.results(name) for name in parameters if name in sheet.vocabulary.parameters}
    rows = np.flatnonzero(~np.isnan(list(columns.values())).all(axis=0)).tolist()
    if not rows:
        raise InputError(
            _(
                "{source} has no {what} results. Name a column such as {examples}, or use --column. It has: {headers}.",
                source=sheet.table.source,
                what=what,
                examples=examples,
                headers=", ".join(sheet.table.headers[:30]),
            )
        )
    return sheet.only(rows), {name: values[rows] for name, values in columns.items()}
