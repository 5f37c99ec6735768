"""A user's table: columns found by name or content, and cells read with errors that name the line."""

import logging
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wearline.core.cached import cached_property
from wearline.core.calls import near_name
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular import quality, reshape, roles
from wearline.tabular.date_forms import EXCEL_DAYS, is_date
from wearline.tabular.dates import read_dates
from wearline.tabular.languages import is_called
from wearline.tabular.large import PlainCsv
from wearline.tabular.layout import Layout, machine_in_title, name_and_unit
from wearline.tabular.numbers import MISSING, read_number, split_unit
from wearline.tabular.options import IGNORE, ReadOptions
from wearline.tabular.spelling import key, nearest, squeezed
from wearline.tabular.units import conversion, is_measure, is_unit
from wearline_models.arrays import Floats

log = logging.getLogger(__name__)

_RECENT_EXCEL_DAYS = (36_526, 50_000)  # 2000 to 2036
_RECENT_EPOCHS = ((1e9, 2.5e9), (1e12, 2.5e12))
FRAME = "DataFrame"  # the form of a table that was never a file
_SAMPLE = 200  # cells that are enough to tell what a column holds


class NoColumn(InputError):
    """The table lacks a column that is needed."""


@dataclass(frozen=True)
class Table:
    source: str
    headers: list[str]  # as written, or as the user named them
    _cells: list[list[str]] | PlainCsv
    lines: Sequence[int]  # where each row stands in the file
    options: ReadOptions
    decimal: str = "point"
    units: Sequence[str] = ()  # from the header, a row below it or the cells; "" where there is none
    form: str = ""  # how the file was understood, in words
    notes: tuple[str, ...] = ()  # for the user: what was left out or rearranged
    named: dict[int, str] = field(default_factory=dict)  # the columns that the user named → their headers as written
    title_asset: str | None = None  # the machine that the file names above its table
    row_word: str = "line"  # or "column", where the file has a column for each sample
    groups: dict[str, str] = field(default_factory=dict)  # a header → the name that stands over it

    @cached_property
    def rows(self) -> list[list[str]]:
        """Trimmed text, each as long as `headers`; no empty rows."""
        if isinstance(self._cells, list):
            return self._cells
        return [list(row) for row in zip(*map(self._cells.texts, range(len(self.headers))), strict=True)]

    def find(self, *names: str) -> int | None:
        """The column that goes by one of these names, whatever its letter case, punctuation or unit."""
        for column in self.named:
            if key(self.headers[column]) in map(key, names):
                return column
        spellings = (
            self.headers,
            [key(header) for header in self.headers],
            [key(name_and_unit(header)[0]) for header in self.headers],
        )
        for name in names:
            for known, wanted in zip(spellings, (name, key(name), key(name)), strict=True):
                if wanted and known.count(wanted) > 1:
                    raise InputError(
                        _(
                            "{source} has more than one column {name!r}. Rename or remove one.",
                            source=self.source,
                            name=name,
                        )
                    )
                if wanted and wanted in known:
                    return known.index(wanted)
        return None

    def need(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise self._no_column(names[0])
        return column

    def time_column(self) -> int | None:
        """The one that the user named, else one with a time's header, else the only column of dates."""
        return roles.time_column(self)

    def need_time(self) -> int:
        column = self.time_column()
        if column is None:
            raise self._no_column("time")
        return column

    def asset_column(self, known_tags: Collection[str] = ()) -> int | None:
        """The one that the user named, else one of known tags, else by its header, else the only one of tags."""
        return roles.asset_column(self, known_tags)

    def point_columns(self, is_point: Callable[[str], bool] | None = None) -> list[int]:
        """Those that together name a row's measuring point or oil compartment. `is_point` finds one by its cells."""
        return roles.point_columns(self, is_point)

    def unusable_rows(self) -> dict[int, str]:
        """The rows that the file marks as bad or excluded, each with the reason."""
        return quality.unusable_rows(self)

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self._cells] if isinstance(self._cells, list) else self._cells.texts(column)

    def sample(self, column: int) -> list[str]:
        """The first cells that hold something."""
        if column not in self._samples:
            cells = self.texts(column) if isinstance(self._cells, list) else self._cells.texts(column, 5 * _SAMPLE)
            filled = (cell for cell in cells if cell.casefold() not in MISSING)
            self._samples[column] = [cell for cell, _ in zip(filled, range(_SAMPLE), strict=False)]
        return self._samples[column]

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    def number(self, cell: str) -> float | None:
        """A cell as a finite number, or None."""
        return read_number(cell, self.decimal)

    def plain_numbers(self, column: int) -> Floats | None:
        """A large file's column in one quick read. None where its cells must be read one by one."""
        values = None if isinstance(self._cells, list) or self.decimal != "point" else self._cells.numbers(column)
        return None if values is None or np.isinf(values).any() else values

    def numbers(self, column: int, unit: str | None = None) -> Floats:
        """NaN for an empty cell or `n/a`; an error for any other that is not a number. Converted to `unit`."""
        values = self.plain_numbers(column)
        if values is None:
            own_unit = self.units[column] or unit
            values = np.array([self._required(column, r, cell, own_unit) for r, cell in enumerate(self.texts(column))])
        factor, offset = self.conversion(column, unit)
        return values if (factor, offset) == (1, 0) else values * factor + offset

    def conversion(self, column: int, unit: str | None) -> tuple[float, float]:
        """The factor and offset from a column's stated unit to `unit`. Refuses a unit that does not convert."""
        written = self.units[column]
        found = conversion(written, unit) if written and unit else (1.0, 0.0)
        if found is None:
            header = self.headers[column]
            if is_unit(written):
                problem = _(
                    "the unit {written!r} of {header!r} cannot be converted to {unit}.",
                    written=written,
                    header=header,
                    unit=unit,
                )
            else:
                problem = _(
                    "the unit {written!r} of {header!r} is not known as a spelling of {unit}.",
                    written=written,
                    header=header,
                    unit=unit,
                )
            advice = _("Give the values in {unit}, and say so in the header.", unit=unit)
            raise InputError(f"{self.source}: {problem} {advice}")
        return found

    def is_numeric(self, column: int) -> bool:
        """Whether a time column holds ages rather than dates."""
        filled = self.sample(column)
        first = self.number(filled[0]) if filled else None
        if first is None or self.options.times:
            return first is not None and self.options.times == "ages"
        if self._is_called_date(column) and first >= EXCEL_DAYS[0]:
            return False
        if any(low < first < high for low, high in _RECENT_EPOCHS) or all(map(is_date, filled)):
            return False
        if all(_RECENT_EXCEL_DAYS[0] < (self.number(cell) or 0) < _RECENT_EXCEL_DAYS[1] for cell in filled):
            log.warning(
                "%s: times such as %s are read as ages. If they are a spreadsheet's dates, add --times dates.",
                self.source,
                filled[0],
            )
        return True

    def moments(self, column: int, series: Sequence[Hashable] | None = None) -> list[int | None]:
        """Microseconds since 1970; None for an empty cell. `series` tells apart rows that share their times."""
        if series is None and self.options.time_zone and (owner := self.asset_column()) is not None:
            series = self.texts(owner)
        self._refuse_ages(column)
        columns = roles.day_and_clock(self, column) or (column,)
        cells = self.texts(columns[0])
        if len(columns) > 1:
            days = [day.removesuffix("T00:00:00") for day in cells]
            cells = [f"{day} {clock}".strip() for day, clock in zip(days, self.texts(columns[-1]), strict=True)]
        header = " ".join(self._header_with_unit(c) for c in columns)
        return read_dates(cells, series, self.options, self.number, self.error, header)

    def wide(self) -> "Table":
        """A table with a row for each value, turned into one with a column for each name. Any other stays as it is."""
        long = roles.long_columns(self)
        if long is None:
            return self
        time = self.time_column()
        times = [] if time is None else roles.day_and_clock(self, time) or [time]
        keys = [c for c in (self.asset_column(), *self.point_columns(), *times) if c is not None]
        unusable = self.unusable_rows()
        rows = [(self.lines[row], cells) for row, cells in enumerate(self.rows) if row not in unusable]
        layout = reshape.pivot(Layout(0, self.headers, list(self.units), rows), keys, *long, self.source)
        notes = (
            (_("Rows of bad quality, or excluded, and so left out: {count:,}.", count=len(unusable)),)
            if unusable
            else ()
        )
        table = table_of(layout, self.source, self.options, self.decimal, self.form)
        table = replace(table, notes=self.notes + notes, title_asset=self.title_asset)
        return table.with_names({h: name for h, name in self.options.column_names.items() if h in table.headers})

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(self, lines=[self.lines[row] for row in rows], _cells=[self.rows[row] for row in rows])

    def with_names(self, names: dict[str, str]) -> "Table":
        """The table with these headers renamed, or left out where the name is `ignore`. A name may bring a unit."""
        if not names:
            return self
        chosen = {self.column_written(written): name for written, name in names.items()}
        kept = [column for column in range(len(self.headers)) if chosen.get(column, "").casefold() != IGNORE]
        headers = list(self.headers)
        units = list(self.units)
        for column, name in chosen.items():
            headers[column], unit = name_and_unit(name)
            units[column] = unit or (units[column] if is_unit(units[column]) else "")
        if isinstance(self._cells, PlainCsv):
            cells: list[list[str]] | PlainCsv = replace(
                self._cells, columns=tuple(self._cells.columns[c] for c in kept)
            )
        else:
            cells = self._cells if len(kept) == len(headers) else [[row[c] for c in kept] for row in self._cells]
        written = {column: self.headers[column] for column in chosen} | self.named
        named = {place: written[column] for place, column in enumerate(kept) if column in written}
        return replace(
            self, headers=[headers[c] for c in kept], units=[units[c] for c in kept], _cells=cells, named=named
        )

    def column_written(self, written: str) -> int:
        """The column that a user means: by its header, or as `#3` by its place."""
        place = written.removeprefix("#")
        if written not in self.headers and written != place and place in map(str, range(1, len(self.headers) + 1)):
            return int(place) - 1
        column = self.find(written)
        if column is None:
            near = nearest(written, self.headers)
            if near:
                advice = _("Did you mean {near!r}?", near=near)
            else:
                advice = _("It has: {headers}.", headers=self._listed_headers())
            raise InputError(
                _(
                    "{source} has no column {written!r}. {advice} Check --column.",
                    source=self.source,
                    written=written,
                    advice=advice,
                )
            )
        return column

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}, {self.row_word} {self.lines[row]}: {problem}")

    def _header_with_unit(self, column: int) -> str:
        header = self.named.get(column, self.headers[column])
        return header if self.units[column] in header else f"{header} ({self.units[column]})"

    def _is_called_date(self, column: int) -> bool:
        name = name_and_unit(self.named.get(column, self.headers[column]))[0]
        return is_called(name, "day", "sample_time") or squeezed(name) in ("datetime", "timestamp")

    def _refuse_ages(self, column: int) -> None:
        """30072 under `time` is far more likely hours of service than a spreadsheet's day in 1982."""
        if self.options.times == "dates" or self._is_called_date(column):
            return
        in_hours = is_measure(self.units[column]) or self.options.times == "ages"
        for cell in self.sample(column):
            number = self.number(cell)
            if number is None or not 0 <= number <= EXCEL_DAYS[1]:
                continue
            if in_hours or not _RECENT_EXCEL_DAYS[0] <= number <= _RECENT_EXCEL_DAYS[1]:
                raise self.error(
                    self.texts(column).index(cell),
                    _(
                        "{cell!r} under {column!r} looks like hours of service or another age, and a date is needed "
                        "here. Add a column of dates. If these are a spreadsheet's day numbers, say so with --times "
                        "dates.",
                        cell=cell,
                        column=self.headers[column],
                    ),
                )

    def _no_column(self, name: str) -> NoColumn:
        advice = _("Say which it is with --column, or name the header's line with --header-line.")
        if self.form == FRAME:
            near = near_name(name, self.headers)
            if near:
                advice = _("Did you mean {near!r}?", near=near)
            else:
                advice = _("Say which it is with --column HEADER={name}.", name=name)
        return NoColumn(
            _(
                "{source} has no column {name!r}. It has: {headers}. {advice}",
                source=self.source,
                name=name,
                headers=self._listed_headers(),
                advice=advice,
            )
        )

    def _listed_headers(self) -> str:
        return ", ".join(self.headers[:30])[:600]

    def _required(self, column: int, row: int, cell: str, unit: str | None) -> float:
        value = self.number(cell)
        if value is not None or cell.casefold() in MISSING:
            return np.nan if value is None else value
        number, own_unit = split_unit(cell) or ("", "")
        if unit and (value := self.number(number)) is not None and (scale := conversion(own_unit, unit)):
            return value * scale[0] + scale[1]
        raise self.error(
            row,
            _(
                "{cell!r} under {column!r} is not a number. Correct or clear it.",
                cell=cell[:60],
                column=self.headers[column],
            ),
        )


def table_of(layout: Layout, source: str, options: ReadOptions, decimal: str, form: str) -> Table:
    return Table(
        source,
        layout.headers,
        [cells for _, cells in layout.body],
        [line for line, _ in layout.body],
        options,
        decimal,
        layout.units,
        form,
        layout.notes,
        title_asset=machine_in_title(layout.title),
        row_word=layout.row_word,
        groups=dict(zip(layout.headers, layout.groups, strict=False)),
    )
