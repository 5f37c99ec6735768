"""`wearline.normal`. The command of the same name calls it."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np

from wearline.core import words
from wearline.core.cached import cached_property
from wearline.core.calls import analysis
from wearline.core.errors import InputError
from wearline.core.results import Charts, ListResult
from wearline.core.times import from_micros
from wearline.normal_behaviour.log_file import Watched, read_moment, watch
from wearline.normal_behaviour.schemas import TargetAnswer
from wearline.tabular.given import Column, Reading, TableLike, as_names, renames_only, table_of

if TYPE_CHECKING:
    import pandas

_LATEST_SHARE = 0.1  # of the readings, which the `repr` judges


class NormalBehaviour(ListResult[TargetAnswer]):
    """A model and its rows for each target: `result["winding_c"]`. With one target, also `result.model`."""

    _noun = "target"

    def __init__(self, watched: list[Watched]) -> None:
        self._watched = watched
        self._draw = partial(_charts, watched)

    @cached_property
    def _items(self) -> list[TargetAnswer]:  # type: ignore[override]
        """Made only if they are asked for: a log may have a million rows."""
        return [each.describe() for each in self._watched]

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each target and time, in the target's unit. `unusual` is NA where the model does not judge."""
        import pandas as pd

        frames = [
            pd.DataFrame(
                {
                    "time": pd.to_datetime(each.times, unit="us", utc=True),
                    "target": each.target,
                    "measured": each.measured,
                    "expected": each.expected.values,
                    "allowance": each.expected.allowances,
                    "residual": each.residuals,
                    "unusual": abs(pd.array(each.residuals, dtype="Float64")) >= each.model.warning,
                }
            )
            for each in self._watched
        ]
        return pd.concat(frames, ignore_index=True)

    def _name(self, item: TargetAnswer) -> str:
        return next(each.target for each, own in zip(self._watched, self, strict=True) if own is item)

    def _summary(self) -> str:
        return "\n  ".join([words.count(len(self._watched), "target"), *map(_latest_state, self._watched)])


@analysis
def normal(
    table: TableLike,
    *,
    target: str | Sequence[str],
    inputs: str | Sequence[str],
    healthy_until: str | date,
    healthy_from: str | date | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> NormalBehaviour:
    """Learn how quantities follow their conditions while the machine is healthy, and show how far they are from that.

    - `table`: time, then a column for each parameter.
    - `target`: one or more columns to watch, such as a temperature.
    - `inputs`: the columns that they depend on, such as the load and the ambient temperature.
    - `healthy_until`, `healthy_from`: the end and the start of the period to learn from. Default start: the table's.

    >>> import wearline
    >>> log = wearline.example("blocked_cooling.csv")
    >>> result = wearline.normal(log, target="winding_c", inputs=["load_pct", "ambient_c"], healthy_until="2025-04-20")
    >>> bool(result.to_frame()["unusual"].iloc[-1])
    True
    """
    options = renames_only(reading, column)
    read = table_of(table, options).wide()
    targets = [target] if isinstance(target, str) and read.find(target) is not None else as_names(target)
    if not targets or not as_names(inputs):
        raise InputError("Name at least one column with --target, and one with --inputs.")
    until = read_moment(str(healthy_until), "--healthy-until", options)
    start = read_moment(str(healthy_from), "--healthy-from", options) if healthy_from else None
    return NormalBehaviour([watch(read, name, as_names(inputs), start, until) for name in targets])


def _latest_state(watched: Watched) -> str:
    latest = np.arange(len(watched.times))[-max(int(_LATEST_SHARE * len(watched.times)), 1) :]
    state, difference = watched.state_of(latest)
    since = words.date(from_micros(watched.times[latest[0]]))
    levels = f"median difference {words.number(difference, 2)}, usual up to ±{words.number(watched.model.warning, 2)}"
    return f"{watched.target}: {state.lower()} in the readings from {since} ({levels})"


def _charts(watched: list[Watched]) -> Charts:
    from wearline.core.specs import Parameter
    from wearline.forecasts import wear_chart
    from wearline.normal_behaviour.charts import normal_chart

    charts = []
    for each in watched:
        moments = [from_micros(time) for time in each.times]
        warning = each.model.warning
        difference = wear_chart(Parameter(warning=warning), (moments, each.residuals.tolist()))
        charts.append((each.target, normal_chart(moments, each.measured, each.expected, warning, "")))
        charts.append((f"{each.target}: difference from normal", difference))
    return charts
