"""Cuts a table into its sources of readings: each column of a wide table, or each tag of a long one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular import quality, roles
from wearline.tabular.languages import is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.numbers import MISSING
from wearline.tabular.options import IGNORE
from wearline.tabular.table import Table
from wearline.tabular.units import is_unit
from wearline_models.arrays import Floats

Rows = NDArray[np.intp]
Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Source:
    written: str  # its header or tag
    chosen: str | None  # the name that the user gave it
    unit: str
    rows: Rows  # those with something in its cell
    values: Floats  # NaN where that is no plain number
    texts: dict[str, Rows]  # each such cell → its places in `rows`
    bad_rows: Rows  # by a quality column of its own
    is_tag: bool
    group: str = ""  # the name that stands over its header

    @property
    def examples(self) -> list[str]:
        numbers = self.values[~np.isnan(self.values)][:3]
        return [f"{number:.10g}" for number in numbers] or [text[:40] for text in self.texts][:3]


@dataclass(frozen=True)
class Columns:
    """What each column of a table is for."""

    times: tuple[int, ...]  # the time; or the day and the time of day
    asset: int | None
    points: list[int]
    names: int | None  # of a long table's parameters
    values: list[int]
    units: dict[int, int]  # a column of values → the column of its units
    qualities: dict[int, int]  # a column of values → the column of its quality
    flags: list[int]  # that judge a whole row

    @classmethod
    def of(cls, table: Table, known_tags: Sequence[str], is_point: Callable[[str], bool]) -> "Columns":
        time = table.need_time()
        times = roles.day_and_clock(table, time) or (time,)
        asset = table.asset_column(known_tags)
        points = table.point_columns(is_point)
        qualities = quality.own_quality_columns(table)
        flags = quality.flag_columns(table)
        if long := roles.long_columns(table):
            names, value, unit = long
            return cls(times, asset, points, names, [value], {} if unit is None else {value: unit}, qualities, flags)
        unit_columns = roles.unit_columns(table)
        taken = {*times, asset, *points, *unit_columns, *qualities.values(), *flags}
        values = [column for column in range(len(table.headers)) if column not in taken]
        # A column of units is for the only column of values, or for the one on its left.
        units = {(values[0] if len(values) == 1 else column - 1): column for column in unit_columns}
        return cls(
            times, asset, points, None, values, {v: u for v, u in units.items() if v in values}, qualities, flags
        )

    def role_of(self, column: int) -> str | None:
        """None for a column of readings, or one that has no use."""
        listed = {
            "time": self.times,
            "asset": [self.asset],
            "point": self.points,
            "parameter": [self.names],
            "value": self.values if self.names is not None else [],
            "unit": self.units.values(),
            "quality": [*self.qualities.values(), *self.flags],
        }
        return next((role for role, columns in listed.items() if column in columns), None)


def written_headers(table: Table) -> list[str]:
    """How a user can refer to each column of a file: by its header, or by its place if that is not unique."""
    return [h if h and table.headers.count(h) == 1 else f"#{place}" for place, h in enumerate(table.headers, 1)]


def sources_of(table: Table, columns: Columns, written: Sequence[str], tag_names: dict[str, str]) -> list[Source]:
    """`written` is each column's header in the file, and `tag_names` holds the user's names for tags."""
    sources = []
    for column in columns.values:
        rows, values, texts = _read_cells(table, column)
        bad = quality.bad_rows(table, columns.qualities[column]) if column in columns.qualities else []
        whole = Source(
            written[column],
            table.headers[column] if column in table.named else None,
            table.units[column],
            rows,
            values,
            texts,
            np.array(bad, np.intp),
            is_tag=False,
            group=table.groups.get(written[column], ""),
        )
        if columns.names is None and written[column] != table.headers[column] and not whole.chosen:
            _refuse_nameless(table, whole, table.headers[column])
        is_split = columns.names is not None or column in columns.units
        sources += _split(table, whole, columns.names, columns.units.get(column), tag_names) if is_split else [whole]
    return sources


def group_rows(labels: Sequence[Label]) -> tuple[list[Label], Rows]:
    """The distinct labels, and for each row the number of its label."""
    numbers: dict[Label, int] = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, labels), np.intp, len(labels))


def places_by_number(numbers: Rows) -> dict[int, Rows]:
    """Where each number stands, in rising order."""
    order = np.argsort(numbers, kind="stable")
    distinct, starts = np.unique(numbers[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))


def _read_cells(table: Table, column: int) -> tuple[Rows, Floats, dict[str, Rows]]:
    if (plain := table.plain_numbers(column)) is not None:
        filled = np.flatnonzero(~np.isnan(plain))
        return filled, plain[filled], {}
    cells, numbers = group_rows(table.texts(column))
    is_filled = np.array([cell.casefold() not in MISSING for cell in cells], bool)
    rows = np.flatnonzero(is_filled[numbers])
    values = np.array([table.number(cell) for cell in cells], float)[numbers[rows]]
    unread = np.flatnonzero(np.isnan(values))
    texts = {cells[number]: unread[places] for number, places in places_by_number(numbers[rows][unread]).items()}
    return rows, values, texts


def _refuse_nameless(table: Table, source: Source, header: str) -> None:
    is_row_number = np.array_equal(np.diff(source.values), np.ones(max(len(source.values) - 1, 0)))
    if not np.isnan(source.values).all() and not is_called(header, "bookkeeping") and (header or not is_row_number):
        raise InputError(
            _(
                "{source}: column {written} needs a name of its own. Rename or remove it, or say what "
                "{other_written} is with --column.",
                source=table.source,
                written=source.written.removeprefix("#"),
                other_written=source.written,
            )
        )


def _split(table: Table, whole: Source, names: int | None, units: int | None, chosen: dict[str, str]) -> list[Source]:
    """One source for each name and unit that the rows give."""
    all_names = [whole.written] * len(table.lines) if names is None else table.texts(names)
    all_units = [""] * len(table.lines) if units is None else table.texts(units)
    labels, numbers = group_rows(list(zip(all_names, all_units, strict=True)))
    text_at = {place: text for text, places in whole.texts.items() for place in places.tolist()}
    is_text = np.isnan(whole.values)
    sources = []
    for number, places in places_by_number(numbers[whole.rows]).items():
        name, unit = labels[number]
        texts = defaultdict(list)
        for own_place in np.flatnonzero(is_text[places]).tolist():
            texts[text_at[places[own_place]]].append(own_place)
        given, given_unit = name_and_unit(chosen.get(name, "")) if names is not None else (whole.chosen, "")
        stated = name_and_unit(name)[1]
        source = Source(
            name,
            given or None,
            given_unit or ("" if unit.casefold() in MISSING else unit) or (stated if is_unit(stated) else whole.unit),
            whole.rows[places],
            whole.values[places],
            {text: np.array(found, np.intp) for text, found in texts.items()},
            whole.bad_rows,
            is_tag=names is not None,
        )
        sources.append(source)
    return sources


def is_ignored(source: Source) -> bool:
    return (source.chosen or "").casefold() == IGNORE
