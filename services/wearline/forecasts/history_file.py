"""Wear histories in a table of `unit,time,value`."""

import logging
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.tabular.numbers import no_value_codes
from wearline.tabular.quality import flag_columns
from wearline.tabular.roles import day_and_clock, long_columns
from wearline.tabular.table import Table
from wearline_models.arrays import Floats

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class History:
    unit: str
    ages: Floats  # rising; in the file's own unit, or in days since `start`
    values: Floats
    start: datetime | None  # the first reading, where the file has dates

    def placed(self, age: float) -> datetime | float:
        """As the file gives its times: a date, or a number."""
        return self.start + timedelta(days=age) if self.start else age


def read_histories(table: Table, column: str | None = None) -> list[History]:
    """One for each unit, in the order of the file. Rows without a value are passed over."""
    table = _usable(table)
    unit_column = table.asset_column()
    time_column = table.need_time()
    times_taken = day_and_clock(table, time_column) or (time_column,)
    values = table.numbers(_value_column(table, column, {unit_column, *times_taken, *flag_columns(table)}))
    values = np.where(no_value_codes(values), np.nan, values)
    dated = not table.is_numeric(time_column)
    times = np.array(table.moments(time_column), dtype=float) if dated else table.numbers(time_column)
    units = table.texts(unit_column) if unit_column is not None else ["1"] * len(values)
    rows: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        if np.isnan(times[row]) or (times[row] < 0 and not dated):
            raise table.error(row, _("this reading needs a date, or its time since installation (zero or more)."))
        rows[units[row]].append(row)
    if not rows:
        raise InputError(_("{source} has no readings.", source=table.source))
    return [_history(unit, times[own], values[own], dated) for unit, own in rows.items()]


def _usable(table: Table) -> Table:
    """With a column for each of a long table's parameters, and without the rows of bad quality."""
    long = long_columns(table)
    if long and len(set(table.texts(long[0]))) > 1:
        table = table.wide()
    for note in table.notes:
        log.warning("%s: %s", table.source, note)
    if unusable := table.unusable_rows():
        log.warning("%s: rows of bad quality, or excluded, and so left out: %d.", table.source, len(unusable))
        return table.only([row for row in range(len(table.lines)) if row not in unusable])
    return table


def _history(unit: str, times: Floats, values: Floats, dated: bool) -> History:
    order = np.argsort(times, kind="stable")
    times = times[order]
    values = values[order]
    if dated:
        return History(unit, (times - times[0]) / DAY_US, values, from_micros(times[0]))
    return History(unit, times, values, None)


def _value_column(table: Table, named: str | None, taken: set[int | None]) -> int:
    if named:
        return table.need(named)
    if (found := table.find("value")) is not None:
        return found
    others = [column for column in range(len(table.headers)) if column not in taken]
    if not others:
        raise InputError(
            _(
                "{source} has only the columns {headers}. Add one called value.",
                source=table.source,
                headers=", ".join(table.headers),
            )
        )
    if len(others) > 1:
        raise InputError(
            _(
                "{source} has the columns {headers}. Choose one with --column.",
                source=table.source,
                headers=", ".join(table.headers),
            )
        )
    return others[0]
