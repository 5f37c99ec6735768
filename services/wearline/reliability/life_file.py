"""Tables of lives, and of the failures of units that are repaired."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.table import Table
from wearline_models.arrays import Floats
from wearline_models.reliability.life_data import LifeData
from wearline_models.reliability.repairable import History

_FAILED = {"1", "yes", "true", "f", "failed", "failure"}
_RUNNING = {"0", "no", "false", "s", "c", "running", "suspended", "suspension", "censored", "end"}


def amounts(table: Table, *names: str, default: float | None = None, whole: bool = False, most: float = 1e15) -> Floats:
    """A column of numbers from 0 up. Without a default, the column and each of its cells must be there."""
    column = table.need(*names) if default is None else table.find(*names)
    if column is None:
        return np.full(len(table.rows), default)
    values = table.numbers(column)
    empty = np.isnan(values)
    good = (values >= 0) & (values <= most) & ((values == np.floor(values)) | (not whole))
    kind = _("a whole number") if whole else _("a number")
    refuse(
        table,
        ~good & ~(empty & (default is not None)),
        _("{column!r} takes {kind} from 0 to {most:g}.", column=table.headers[column], kind=kind, most=most),
    )
    return np.where(empty, default or 0, values)


def flags(table: Table, column: int, yes: set[str], no: set[str], advice: str) -> NDArray[np.bool_]:
    cells = table.texts(column)
    meaning = {}
    for cell in set(cells):
        number = table.number(cell)
        word = cell.casefold() if number is None else f"{number:g}"
        meaning[cell] = 1 if word in yes else 0 if word in no else -1
    values = np.array([meaning[cell] for cell in cells])
    refuse(table, values < 0, _("{column!r} takes {advice}.", column=table.headers[column], advice=advice))
    return np.asarray(values > 0)


def refuse(table: Table, wrong: NDArray[np.bool_], problem: str) -> None:
    if wrong.any():
        raise table.error(int(wrong.argmax()), problem)


@dataclass(frozen=True)
class _Rows:
    times: Floats
    failed: NDArray[np.bool_]
    counts: Floats
    entries: Floats


def read_life_data(table: Table) -> LifeData:
    rows = _rows(table)
    return LifeData.of(rows.times, rows.failed, rows.counts, rows.entries)


def read_repair_histories(table: Table) -> list[History]:
    """Each row is a failure at the unit's age, or with event 0 the age at which its observation ended."""
    rows = _rows(table)
    column = table.find("unit", "asset")
    refuse(table, rows.counts != 1, _("a repairable unit's failures take one row each, so leave out the count."))
    by_unit = defaultdict(list)
    for row, unit in enumerate([""] * len(table.rows) if column is None else table.texts(column)):
        by_unit[unit].append(row)
    histories = []
    for own in by_unit.values():
        failures = sorted(float(rows.times[row]) for row in own if rows.failed[row])
        ends = [row for row in own if not rows.failed[row]]
        start = float(rows.entries[own].max())
        end = float(rows.times[ends[-1]]) if ends else None
        if len(ends) > 1 or (end is not None and failures and end < failures[-1]):
            raise table.error(ends[-1], _("a unit's observation ends once, and not before its last failure."))
        if failures and failures[0] <= start:
            raise table.error(own[0], _("this unit has a failure before its entry. Give it one entry age."))
        if end is None or end > start:
            histories.append(History(tuple(failures), start, end))
    if not histories:
        raise InputError(_("{source} holds no time in service.", source=table.source))
    return histories


def _rows(table: Table) -> _Rows:
    if table.find("event", "failed", "status") is None and table.find("censored", "suspended", "censor") is not None:
        failed = ~flags(
            table, table.need("censored", "suspended", "censor"), {"1", "yes", "true"}, {"0", "no", "false"}, "1 or 0"
        )
    elif (column := table.find("event", "failed", "status")) is not None:
        failed = flags(table, column, _FAILED, _RUNNING, _("1 for a failure, or 0 for a unit that has not failed"))
    else:
        failed = np.ones(len(table.rows), bool)
    times = amounts(table, "time", "age", "life", "hours")
    entries = amounts(table, "entry", default=0)
    refuse(table, (times > 0) & (times < 1e-9), _("this time is too small to work with. Use a smaller unit."))
    refuse(table, failed & (times == 0), _("a failure at age 0 fits no law. Give its real age, or leave it out."))
    refuse(table, (entries > times) | (failed & (entries == times)), _("the entry age must come before the time."))
    return _Rows(times, failed, amounts(table, "count", default=1, whole=True, most=1e9), entries)
