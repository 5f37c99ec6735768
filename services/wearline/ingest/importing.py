"""Loads history from a long table (time, parameter, value) or a wide one (time, then a column each)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from wearline.errors import InputError
from wearline.files.table import Table
from wearline.ingest.validate import CLOCK_TOLERANCE, LARGEST, time_problem
from wearline.names import name_problem
from wearline.store.backend import Backend
from wearline.store.readings import Reading
from wearline.store.series import record
from wearline.times import to_micros

_READINGS_PER_WRITE = 50_000


@dataclass(frozen=True)
class Imported:
    rows: int  # that gave a reading
    readings: int
    skipped: int  # values
    reasons: dict[str, int]
    parameters: list[str]


def import_table(backend: Backend, table: Table, asset: str | None) -> Imported:
    """Stores nothing unless the whole file can be understood. Importing it twice is harmless."""
    time_column = table.need("time", "date", "timestamp", "datetime")
    asset_column = table.find("asset")
    if asset is None and asset_column is None:
        raise InputError(f"{table.source} has no column 'asset'. Name the asset with --asset.")
    times, latest = table.moments(time_column), to_micros(backend.clock() + CLOCK_TOLERANCE)
    readings: list[Reading] = []
    rows: set[int] = set()
    skipped: Counter[str] = Counter()
    for row, parameter, cell in _cells(table, {time_column, asset_column}):
        owner = (table.rows[row][asset_column] if asset_column is not None else "") or asset or ""
        for name in (owner, parameter):
            if problem := name_problem(name):
                raise table.error(row, f"the name {name!r} {problem}.")
        time, value = times[row], table.number(cell)
        if asset and owner != asset:
            skipped["The row is for another asset."] += 1
        elif time is None:
            skipped["The row has no time."] += 1
        elif problem := time_problem(time, latest):
            skipped[problem] += 1
        elif value is None or abs(value) >= LARGEST:
            skipped["The value is not a number."] += 1
        else:
            readings.append((owner, parameter, time, value))
            rows.add(row)
    for start in range(0, len(readings), _READINGS_PER_WRITE):
        record(backend, {None: readings[start : start + _READINGS_PER_WRITE]})
    return Imported(len(rows), len(readings), skipped.total(), dict(skipped), sorted({r[1] for r in readings}))


def _cells(table: Table, taken: set[int | None]) -> Iterator[tuple[int, str, str]]:
    """Row, parameter and text of each filled cell."""
    name_column, value_column = table.find("parameter"), table.find("value")
    for row, cells in enumerate(table.rows):
        if name_column is not None and value_column is not None:
            pairs = [(cells[name_column], cells[value_column])]
        else:
            pairs = [pair for i, pair in enumerate(zip(table.headers, cells, strict=True)) if i not in taken]
        yield from ((row, parameter, cell) for parameter, cell in pairs if cell)
