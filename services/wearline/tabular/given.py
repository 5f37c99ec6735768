"""A table as a function of the Python API is given it: a path, or something in memory."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from wearline.core.errors import InputError
from wearline.tabular.options import ReadOptions

if TYPE_CHECKING:
    import numpy
    import pandas

    from wearline.tabular.table import Table

TableLike: TypeAlias = (
    "pandas.DataFrame | pandas.Series | numpy.ndarray[Any, Any] | Mapping[str, Any] | Sequence[Any] | os.PathLike[str]"
)
# As --column: a dictionary of header → name, the column to analyse, or a list of the flag's values.
Column: TypeAlias = str | Mapping[str, str] | Sequence[str] | None


class Reading(TypedDict, total=False):
    """How to read a table. Every function that takes a table has these options, as every command has these flags."""

    date_order: Literal["day-first", "month-first"] | None
    time_zone: str | None
    repeated_hour: Literal["first", "second"] | None
    times: Literal["ages", "dates"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    sheet: str | None
    header_line: int | str | None
    good_quality: int | str | None


def read_options(reading: Reading, column: Column = None) -> ReadOptions:
    given = {name: str(value) for name, value in reading.items() if value is not None}
    return ReadOptions(**given, column=tuple(entry for entry in _entries(column) if "=" in entry))


def chosen_column(column: Column) -> str | None:
    """The one to analyse, for a function that takes one."""
    chosen = [entry for entry in _entries(column) if "=" not in entry]
    if len(chosen) > 1:
        raise InputError(f"--column names one column to analyse, not {len(chosen)}. Make one call for each.")
    return next(iter(chosen), None)


def renames_only(reading: Reading, column: Column) -> ReadOptions:
    """The options of a function that takes no column to analyse."""
    if chosen := chosen_column(column):
        raise InputError(f"Say what the column {chosen!r} holds, with --column HEADER=NAME.")
    return read_options(reading, column)


def as_keywords(options: ReadOptions, chosen: str | None = None) -> dict[str, Any]:
    """A command's flags, as the options of its function."""
    return asdict(options) | {"column": [*options.column, *filter(None, [chosen])]}


def as_names(listed: object) -> list[str]:
    """An option that takes several: a list of them, or the flag's text with commas."""
    entries = listed if isinstance(listed, Iterable) and not isinstance(listed, str) else str(listed or "").split(",")
    return [name for entry in entries if (name := str(entry).strip())]


def path_of(given: object) -> Path | None:
    """None for a table in memory."""
    return Path(os.path.expanduser(given)) if isinstance(given, str | os.PathLike) else None  # noqa: PTH111


def table_of(given: TableLike, options: ReadOptions, source: str = "the table", unnamed: Sequence[str] = ()) -> "Table":
    """`source` is what messages call a table in memory, and `unnamed` are the columns that bare arrays stand for."""
    from wearline.tabular.parsing import read_table, table_from_rows

    if path := path_of(given):
        return read_table(path, options)
    from wearline.tabular.frames import as_frame, frame_rows

    rows, decimal = frame_rows(as_frame(given, source, unnamed), source, options)
    return table_from_rows(rows, source, options, decimal)


def _entries(column: Column) -> list[str]:
    if isinstance(column, Mapping):
        return [f"{header}={name}" for header, name in column.items()]
    if isinstance(column, list | tuple):
        return list(map(str, column))
    return [] if column is None else [str(column)]
