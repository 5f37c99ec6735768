"""From a DataFrame, a Series, a dictionary or arrays to rows of cells, as a file would have them."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from wearline.core.errors import InputError
from wearline.tabular.languages import is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.numbers import decimal_mark
from wearline.tabular.options import ReadOptions
from wearline.tabular.text import Rows, plain

HEADER_ROW = -1  # so that the rows count from 0, as `iloc` does
_DAY = pd.Timedelta(days=1)


def as_frame(data: Any, source: str, unnamed: Sequence[str] = ()) -> pd.DataFrame:
    """`unnamed` are the columns that arrays stand for, such as time and value. Without them a table needs names."""
    if isinstance(data, pd.Series):
        frame = _from_series(data, source, unnamed)
    elif isinstance(data, pd.DataFrame):
        frame = data
    else:
        frame = _from_arrays(data, source, unnamed)
    if frame.empty:
        raise InputError(f"{source} is empty. Check the filter or the file that it came from.")
    if len(frame.columns) == len(unnamed) and list(frame.columns) == list(range(len(unnamed))):
        frame = frame.set_axis(list(unnamed), axis="columns")
    return frame


def frame_rows(frame: pd.DataFrame, source: str, options: ReadOptions) -> tuple[Rows, str]:
    """The header and the rows that are not empty, and the decimal mark in which they are written."""
    columns = [(_header(name), frame.iloc[:, place]) for place, name in enumerate(frame.columns)]
    columns = _index_columns(frame.index, [header for header, _ in columns]) + columns
    columns = [_as_plain_type(header, column) for header, column in columns]
    decimal = options.decimal or _decimal_of_texts([column for _, column in columns], source)
    cells = zip(*(_cells(column, decimal) for _, column in columns), strict=True)
    rows = [(row, list(own)) for row, own in enumerate(cells) if any(own)]
    if not rows:
        raise InputError(f"{source} has no values: every cell is empty or NaN.")
    return [(HEADER_ROW, [header for header, _ in columns]), *rows], decimal


def _from_series(series: pd.Series, source: str, unnamed: Sequence[str]) -> pd.DataFrame:
    index = series.index
    if not unnamed:
        raise InputError(
            f"{source} is a Series, and this analysis needs a DataFrame with named columns. "
            "Pass the whole frame, or frame.iloc[[0]] with two brackets for one row."
        )
    values = unnamed[-1] if series.name is None or series.name in index.names else series.name
    if isinstance(index, pd.MultiIndex):
        return series.to_frame(values)
    if _holds_times(index) or index.dtype.kind == "f" or (index.name and index.dtype.kind in "iu"):
        is_called_time = _has_role([_header(index.name)], "time", "sample_time")
        return series.rename_axis(index.name if is_called_time else unnamed[0]).to_frame(values)
    if index.inferred_type == "string":  # dates as text
        return series.to_frame(values)
    raise InputError(
        f"{source} is a Series with no times in its index. Pass the whole DataFrame, "
        f"or give the index its times and a name: frame.set_index({unnamed[0]!r})[...]."
    )


def _from_arrays(data: Any, source: str, unnamed: Sequence[str]) -> pd.DataFrame:
    is_list = isinstance(data, list | tuple)
    if isinstance(data, Mapping):
        data = [data] if data and all(map(pd.api.types.is_scalar, data.values())) else dict(data)
    elif is_list and all(isinstance(row, Mapping) for row in data):
        data = list(data)
    elif is_list and all(isinstance(part, pd.DataFrame) for part in data):
        raise InputError(f"{source} is a list of DataFrames. Give each a column 'unit', and join them with pd.concat.")
    elif is_list and _are_columns(data, unnamed):
        data = {name: pd.Series(column).array for name, column in zip(unnamed, data, strict=True)}
    elif not (isinstance(data, np.ndarray) and data.dtype.names) and not (unnamed and _are_rows(data, unnamed)):
        arrays = f", arrays as ({', '.join(unnamed)})" if unnamed else ""
        raise InputError(
            f"{source} is of the type {type(data).__name__}, which does not name its columns. "
            f"Pass a DataFrame, a dictionary of columns{arrays}, or the path of a file."
        )
    try:
        return pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"The columns of {source} must be flat lists, all of the same length.") from error


def _are_columns(data: Sequence[Any], unnamed: Sequence[str]) -> bool:
    """`(times, values)`. A list of two pairs could be either, and is taken as rows."""
    if not unnamed or len(data) != len(unnamed) or any(np.ndim(column) != 1 for column in data):
        return False
    return not (isinstance(data, list) and all(isinstance(row, tuple) for row in data) and _are_rows(data, unnamed))


def _are_rows(data: Any, unnamed: Sequence[str]) -> bool:
    if isinstance(data, np.ndarray):
        return data.ndim == 2 and data.shape[1] == len(unnamed)
    return isinstance(data, list) and all(isinstance(row, list | tuple) and len(row) == len(unnamed) for row in data)


def _holds_times(index: pd.Index) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date", "period", "timedelta64", "timedelta")


def _header(name: Any) -> str:
    """Empty where pandas made the name up."""
    if isinstance(name, tuple):
        return " ".join(filter(None, map(_header, name)))
    header = _text(name, "point")
    return "" if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", header) else header


def _index_columns(index: pd.Index, headers: list[str]) -> list[tuple[str, pd.Series]]:
    """The levels of the index that say something. Numbers with no name only count the rows."""
    columns = []
    for place, name in enumerate(index.names):
        level = index.get_level_values(place)
        header = _header(name)
        if not header and _holds_times(level) and not _has_role(headers, "time", "sample_time"):
            header = "time"
        elif not header and level.inferred_type == "string" and not _has_role(headers, "asset", "serial"):
            header = " "  # The reader tells by its cells whether it holds dates or tags.
        if header and header not in headers:
            columns.append((header.strip(), pd.Series(level)))
    return columns


def _has_role(headers: list[str], *roles: str) -> bool:
    return any(is_called(name_and_unit(header)[0], *roles) for header in headers)


def _as_plain_type(header: str, column: pd.Series) -> tuple[str, pd.Series]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if isinstance(column.dtype, pd.PeriodDtype):
        return header, column.dt.to_timestamp()
    if column.dtype.kind == "m":
        return f"{name_and_unit(header)[0]} (days)", column / _DAY
    return header, column


def _decimal_of_texts(columns: list[pd.Series], source: str) -> str:
    """pandas leaves numbers such as 31,5 as text."""
    texts = [column for column in columns if column.dtype.kind in "OUT"]
    cells = ((row, [cell.strip()]) for column in texts for row, cell in enumerate(column) if isinstance(cell, str))
    return decimal_mark((own for own in cells if own[1][0]), source, ",")


def _cells(column: pd.Series, decimal: str) -> list[str]:
    if column.dtype.kind == "M":
        return _moments(column)
    if column.dtype == np.float32:
        return [_text(float(str(value)), decimal) for value in column.to_numpy()]  # 0.1, and not 0.10000000149
    return [_text(value, decimal) for value in column.tolist()]


def _moments(column: pd.Series) -> list[str]:
    """A time with a zone is written in UTC. One without is read in the zone that the user names."""
    has_zone = column.dt.tz is not None
    moments = (column.dt.tz_convert(None) if has_zone else column).to_numpy("datetime64[us]")
    whole_seconds = not column.dt.microsecond.any()
    written = np.datetime_as_string(moments, "s" if whole_seconds else "us", "UTC" if has_zone else "naive")
    cells: list[str] = np.where(np.isnat(moments), "", written).tolist()
    return cells


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, str):
        return plain(value).strip()
    if isinstance(value, timedelta):
        value = value / _DAY
    if isinstance(value, float):
        written = "" if value != value else str(int(value) if value.is_integer() and abs(value) < 1e19 else value)
        return written.replace(".", ",") if decimal == "comma" else written
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    return value.isoformat() if isinstance(value, date | time) else str(value)
