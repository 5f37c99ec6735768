"""What each row of a table says about its readings: when, of which machine, at which point, and whether they count."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from wearline.core import words
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.imports.choices import Choices
from wearline.imports.sources import Columns, Rows, group_rows, written_headers
from wearline.readings import EARLIEST, time_problem
from wearline.tabular.date_forms import EITHER_ORDER
from wearline.tabular.numbers import MISSING
from wearline.tabular.options import IGNORE
from wearline.tabular.roles import long_columns
from wearline.tabular.table import Table

Place = tuple[str, tuple[str, ...]]  # a machine as written, and the cells that name its point
Cell = TypeVar("Cell")

_NO_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True)
class RowFacts:
    times: NDArray[np.int64]
    places: list[Place]
    place_of: Rows  # for each row, its number in `places`
    faults: list[str]  # reasons to skip a row. The first is "", for none.
    fault_of: Rows

    @classmethod
    def of(cls, table: Table, columns: Columns, choices: Choices, latest: int) -> "RowFacts":
        machines = _machines(table, columns, choices)
        points = list(zip(*map(table.texts, columns.points), strict=True)) or [()] * len(machines)
        places, place_of = group_rows(list(zip(machines, points, strict=True)))
        # Only the hour that occurs twice needs to know which rows follow on from each other.
        names = [""] * len(machines) if columns.names is None else table.texts(columns.names)
        moments = table.moments(columns.times[0], list(zip(place_of.tolist(), names, strict=True)))
        moments = _filled_down(moments) if choices.fill_down else moments
        times = np.array([_NO_TIME if moment is None else moment for moment in moments], np.int64)
        faults = ["", str(time_problem(0, latest)), str(time_problem(latest + 1, latest)), _("The row has no time.")]
        fault_of = np.select([times == _NO_TIME, times < EARLIEST, times > latest], [3, 1, 2], 0)
        for row, reason in table.unusable_rows().items():
            if reason not in faults:
                faults.append(reason)
            fault_of[row] = faults.index(reason)
        return cls(times, places, place_of, faults, fault_of)


def name_columns(as_written: Table, names: dict[str, str]) -> tuple[Table, list[str], dict[str, str]]:
    """The table with the user's names, how the user refers to each of its columns, and the names that are for tags."""
    written = written_headers(as_written)
    for_columns = {header: name for header, name in names.items() if header in written}
    long = long_columns(table := as_written.with_names(for_columns))
    tags = set(table.texts(long[0])) if long and len(for_columns) < len(names) else set()
    for_columns = {header: name for header, name in names.items() if header not in tags}
    left_out = {as_written.column_written(h) for h, name in for_columns.items() if name.casefold() == IGNORE}
    kept = [header for column, header in enumerate(written) if column not in left_out]
    return as_written.with_names(for_columns), kept, {tag: name for tag, name in names.items() if tag in tags}


def note_on_date_order(table: Table, column: int, facts: RowFacts) -> list[str]:
    """Other rows showed whether the day comes first. In a file that mixes both orders, they can mislead."""
    for cell in () if table.options.date_order else table.sample(column):
        match = EITHER_ORDER.fullmatch(cell)
        if match and int(match["first"]) != int(match["next"]) and max(int(match["first"]), int(match["next"])) <= 12:
            time = facts.times[table.texts(column).index(cell)]
            return [
                _(
                    "{cell!r} is read as {time}. If that is wrong, give --date-order.",
                    cell=cell,
                    time=words.date_time(from_micros(time)),
                )
            ]
    return []


def _machines(table: Table, columns: Columns, choices: Choices) -> list[str]:
    if columns.asset is None:
        return [table.title_asset or ""] * len(table.lines)
    cells = table.texts(columns.asset)
    if blanks := {cell for cell in set(cells) if cell and cell.casefold() in MISSING and not cell.isalpha()}:
        cells = ["" if cell in blanks else cell for cell in cells]
    return _filled_down(cells) if choices.fill_down else cells


def _filled_down(cells: list[Cell]) -> list[Cell]:
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled
