"""Between DataFrames and what a server takes and gives."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any, get_args

import pandas as pd
from pydantic import BaseModel

from wearline.core.errors import InputError
from wearline.core.results import flat, frame_of
from wearline.tabular.frames import HEADER_ROW, as_frame, frame_rows
from wearline.tabular.given import TableLike, path_of
from wearline.tabular.options import ReadOptions

_FRAME_NAME = "DataFrame"  # what the server's list of imports calls it


def answers_frame(items: Iterable[Mapping[str, Any]], model: type[BaseModel], first: list[str]) -> pd.DataFrame:
    """A row for each answer, with real dates. Even an empty list has its columns; `first` are put before the others."""
    rows = [flat(item) for item in items]
    plain = [name for name, field in model.model_fields.items() if _fills_one_cell(field.annotation)]
    frame = frame_of(rows)
    frame = frame.reindex(columns=list(dict.fromkeys([*first, *plain])))
    for name in frame.columns:
        annotation = model.model_fields[name].annotation if name in model.model_fields else None
        types = {annotation, *get_args(annotation)}
        if datetime in types or name.startswith("date_"):
            frame[name] = moments(frame[name])
        elif date in types:
            frame[name] = moments(frame[name]).dt.tz_localize(None)
        elif annotation == list[str]:
            frame[name] = frame[name].astype(object).fillna("").astype(str)
        elif not types & {float, int} and frame[name].isna().all():
            frame[name] = frame[name].astype(object)
    # A list that changes while it is read can show an item on two pages.
    return frame.drop_duplicates("id", ignore_index=True) if "id" in frame else frame


def _fills_one_cell(annotation: Any) -> bool:
    members = [annotation, *get_args(annotation)]
    is_nested = any(isinstance(member, type) and issubclass(member, BaseModel) for member in members)
    return not is_nested and getattr(annotation, "__origin__", None) not in (dict, tuple)


def moments(texts: pd.Series) -> pd.Series:
    return pd.to_datetime(texts.astype(object), utc=True, format="ISO8601").dt.as_unit("us")


def readings_frame(asset: str, series: Mapping[str, list[dict[str, Any]]]) -> pd.DataFrame:
    """The asset, the time, and a column for each series."""
    columns = {}
    for name, readings in series.items():
        listed = pd.DataFrame(readings, columns=["time", "value"])
        columns[name] = pd.Series(listed["value"].to_numpy(float), moments(listed["time"]))
    times = pd.DatetimeIndex(moments(pd.Series([])))
    frame = pd.DataFrame(columns).sort_index() if columns else pd.DataFrame(index=times)
    frame = frame.rename_axis("time").reset_index(allow_duplicates=True)
    frame.insert(0, "asset", asset, allow_duplicates=True)
    return frame


@dataclass(frozen=True)
class Upload:
    """A table as a file, so that the server reads it as it reads any other."""

    name: str
    content: bytes
    fields: dict[str, Any]  # how to read it

    @classmethod
    def of(cls, table: TableLike, options: ReadOptions) -> "Upload":
        if path := path_of(table):
            try:
                return cls(path.name, path.read_bytes(), asdict(options))
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        is_named_series = isinstance(table, pd.Series) and table.name is not None and table.index.dtype.kind == "M"
        frame = as_frame(pd.DataFrame(table) if is_named_series else table, "the table")
        rows, decimal = frame_rows(frame, "the table", options)
        cells = dict(rows)
        text = io.StringIO()
        csv.writer(text).writerows(cells.get(row, []) for row in range(HEADER_ROW, len(frame)))
        how = asdict(options) | {"decimal": decimal, "encoding": "utf-8", "sheet": None, "header_line": None}
        return cls(_FRAME_NAME, text.getvalue().encode(), how)

    def with_rows(self, message: str) -> str:
        """The server counts the lines of the file, and the user counts the rows of the frame."""
        if self.name != _FRAME_NAME:
            return message
        return re.sub(
            r"\b([Ll])ine (\d+)", lambda line: f"{'R' if line[1] == 'L' else 'r'}ow {int(line[2]) - 2}", message
        )
