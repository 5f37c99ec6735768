"""The bases of what the Python API's functions return. A result has the fields of its command's `--json`.

Every name without an underscore is a promise to users. A feature's own function and command may use the others.
"""

import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from pathlib import Path
from types import NoneType
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, cast, get_args, overload

from pydantic import BaseModel, ConfigDict, PrivateAttr

from wearline.core.answers import Answer
from wearline.core.calls import suggestion
from wearline.core.charts.style import Figure
from wearline.core.errors import WearlineError

if TYPE_CHECKING:
    import pandas
    import plotly.graph_objects

Charts = Sequence[tuple[str, Figure]]  # each with its heading
Draw = Callable[[], Charts]  # called only when someone asks for the plot
Row = dict[str, Any]
Item = TypeVar("Item", bound=Answer)

_MOST_CHARTS = 24
_ITEMS_SHOWN = 5


class Result:
    """A subclass says what it is in `_summary`, and gives the rows of its frame in `_rows`."""

    if TYPE_CHECKING:
        _draw: Draw

    def to_frame(self) -> "pandas.DataFrame":
        """The result as a DataFrame. A value that is not known, or a life that is not reached, is NaN."""
        return frame_of(self._rows())

    def plot(self, only: str | None = None) -> "plotly.graph_objects.Figure":
        """The charts, one below the other, as a Plotly figure. A notebook shows it; `write_html` saves it.

        `only` keeps the charts that have these words in their heading, such as the name of a unit.
        """
        from wearline.core.charts.stacking import stack_charts, with_words

        charts = self._draw()
        if not charts:
            raise WearlineError("This result has nothing to draw. Use to_frame() to see it.")
        chosen = charts if only is None else with_words(charts, str(only))
        if not chosen and str(only).endswith(".html"):
            raise WearlineError(f"To save the charts, write plot().write_html({str(only)!r}).")
        if not chosen:
            headings = "; ".join(heading for heading, _ in charts[:6])
            raise WearlineError(f"No chart has {only!r} in its heading. The first ones are: {headings}")
        note = f"The first {_MOST_CHARTS} of {len(chosen):,} charts. Choose others with plot(only=...)."
        return stack_charts(chosen[:_MOST_CHARTS], note if len(chosen) > _MOST_CHARTS else "")

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self._summary()}"

    def __str__(self) -> str:
        return repr(self)

    def _summary(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Iterable[Row]:
        raise NotImplementedError


class OneResult(Result, Answer):
    """For a command that prints one object: `class Thermal(OneResult, ThermalRun)`. Its frame has one row."""

    model_config = ConfigDict(defer_build=True, use_attribute_docstrings=False)  # for the command's start-up

    _draw: Draw = PrivateAttr()

    @classmethod
    def _of(cls, answer: Answer, draw: Draw = list) -> Self:
        result = cast(Self, cls.model_construct(answer.model_fields_set, **dict(answer)))
        result._draw = draw
        return result

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(self) == vars(other)

    def _rows(self) -> Iterable[Row]:
        return [flat(self)]


class ListResult(Result, Sequence[Item], Generic[Item]):
    """For a command that prints a list. Its frame has a row for each item, and `_line` describes one."""

    _noun = "unit"

    def __init__(self, items: Iterable[Item], draw: Draw = list) -> None:
        self._items = list(items)
        self._draw = draw

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    @overload
    def __getitem__(self, key: int | str) -> Item: ...
    @overload
    def __getitem__(self, key: slice) -> list[Item]: ...
    def __getitem__(self, key: int | str | slice) -> Item | list[Item]:
        """An item by its place, or by the name of its unit."""
        if isinstance(key, int) and key >= len(self):
            raise IndexError(f"There is no item at place {key}. For a unit that is called so, write [{str(key)!r}].")
        if not isinstance(key, str):
            return self._items[key]
        named = [item for item in self._shown() if self._name(item) == key]
        if len(named) > 1:
            raise WearlineError(f"{key} has {len(named)} results. Choose one by its place, or use to_frame().")
        if not named:
            names = dict.fromkeys(filter(None, map(self._name, self._items)))
            raise WearlineError(f"There is no unit {key!r}. {suggestion(key, names)} For a column, use to_frame().")
        return named[0]

    if not TYPE_CHECKING:  # A type checker would take any misspelt name for a field.

        def __getattr__(self, name):
            """A list of one has the fields of its item."""
            items = [] if name.startswith("_") else self._items
            if not items or name not in type(items[0]).model_fields:
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}. For a column, use to_frame().")
            if len(items) > 1:
                raise AttributeError(f"Each {self._noun} has its own {name}. Use result[0].{name}, or to_frame().")
            return getattr(items[0], name)

    def _summary(self) -> str:
        shown = self._shown()
        lines = [f"{len(self):,} {self._noun}{'' if len(self) == 1 else 's'}", *map(self._line, shown[:_ITEMS_SHOWN])]
        if len(shown) > _ITEMS_SHOWN:
            lines.append(f"... and {len(shown) - _ITEMS_SHOWN:,} more: see to_frame()")
        return "\n  ".join(lines)

    def _rows(self) -> Iterable[Row]:
        return map(flat, self._items)

    def _name(self, item: Item) -> str | None:
        return getattr(item, "unit", None)

    def _shown(self) -> Sequence[Item]:
        """The items that speak for their units, the most urgent first."""
        return self._items

    def _line(self, item: Item) -> str:
        raise NotImplementedError


def flat(answer: BaseModel | Mapping[str, Any], prefix: str = "", without: Collection[str] = ()) -> Row:
    """An answer as one row. A field inside another has both names, and `gamma_life` gives `life_90`.

    Lists of words are joined. Other lists have no place in a cell, and stay with the result's own fields.

    >>> flat({"gamma_life": {"90": 3.0}, "ratios": {"co2_co": 9}, "notes": ["A.", "B."], "steps": [{"time": 0}]})
    {'life_90': 3.0, 'ratios_co2_co': 9, 'notes': 'A. B.'}
    """
    blanks = _blank_fields(type(answer)) if isinstance(answer, BaseModel) else {}
    row: Row = {}
    for name, value in dict(answer).items():
        if name in without:
            continue
        column = prefix + str(name)
        value = blanks[name] if name in blanks and not value else value
        if isinstance(value, BaseModel | Mapping):
            row |= flat(value, f"{column.replace('gamma_', '')}_")
        elif not isinstance(value, list | tuple):
            row[column] = value.value if isinstance(value, Enum) else value
        elif value and all(isinstance(words, str) for words in value):
            row[column] = (" " if value[0].endswith(".") else ", ").join(value)
    return row


@functools.cache
def _blank_fields(model: type[BaseModel]) -> dict[str, Any]:
    """What stands for an empty list of words or a missing inner answer, so that no column comes and goes."""
    blanks: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        inner = next(iter(get_args(field.annotation)), None)
        if field.annotation == list[str]:
            blanks[name] = ""
        elif NoneType in get_args(field.annotation) and isinstance(inner, type) and issubclass(inner, BaseModel):
            blanks[name] = dict.fromkeys(inner.model_fields)
    return blanks


def frame_of(rows: Iterable[Row]) -> "pandas.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(list(rows))
    for column in frame.columns[frame.isna().all()]:
        if frame[column].dtype == object:
            frame[column] = float("nan")  # so that sums and comparisons work on a column with no value at all
        if str(column).startswith("date_"):
            frame[column] = pd.to_datetime(frame[column], utc=True)
    return frame


def write_charts(result: Result, path: Path | None, title: str) -> None:
    """A command's `--plot`. Does nothing without a path."""
    if path:
        from wearline.core.charts.document import write_plot

        write_plot(path, title, result._draw())
