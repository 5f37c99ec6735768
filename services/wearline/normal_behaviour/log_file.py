"""A log of some quantities and of the conditions that they depend on, judged against its own healthy period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.normal_behaviour.schemas import JointRow, Learnt, Row, TargetAnswer, TargetsAnswer
from wearline.tabular.dates import read_dates
from wearline.tabular.options import ReadOptions
from wearline.tabular.table import Table
from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.normal_behaviour import Expectation, NormalModel, learn_normal

Times = NDArray[np.int64]


@dataclass(frozen=True)
class Watched:
    target: str
    inputs: list[str]
    model: NormalModel
    times: Times
    measured: Floats
    expected: Expectation
    residuals: Floats

    def state_of(self, rows: NDArray[np.intp]) -> tuple[str, float | None]:
        """Of some rows together, by their median difference from normal; and that median."""
        judged = self.residuals[rows][~np.isnan(self.residuals[rows])]
        if not len(judged):
            return _("Not judged"), None
        median = float(np.median(judged))
        return _("Unusual") if abs(median) >= self.model.warning else _("Normal"), median

    def describe(self) -> TargetAnswer:
        columns = (self.measured, self.expected.values, self.expected.allowances, self.residuals)
        listed = [[None if np.isnan(value) else value for value in column.tolist()] for column in columns]
        rows = [
            Row(time=from_micros(time), measured=measured, expected=expected, allowance=allowance, residual=residual)
            for time, measured, expected, allowance, residual in zip(self.times.tolist(), *listed, strict=True)
        ]
        return TargetAnswer(model=Learnt.of(self.model, self.inputs), warning=self.model.warning, rows=rows)


def watch(table: Table, target: str, inputs: list[str], start: int | None, until: int) -> Watched:
    times, measured, conditions = _read_conditions(table, target, inputs)
    healthy = (times < until) & (times >= (times[0] if start is None else start))
    hours = (times - times[0]) / (DAY_US / 24)
    try:
        model = learn_normal(hours[healthy], conditions[healthy], measured[healthy], inputs)
    except ModelError as error:
        raise ModelError(f"{target}: {error}") from error
    expected = model.expect(hours, conditions)
    return Watched(target, inputs, model, times, measured, expected, model.residuals(hours, measured, expected))


def describe_together(watched: list[Watched]) -> TargetsAnswer:
    worst: dict[int, tuple[float, str] | None] = {}
    for each in watched:
        shares = np.abs(each.residuals) / each.model.warning
        for time, share in zip(each.times.tolist(), shares.tolist(), strict=True):
            so_far = worst.setdefault(time, None)
            if not np.isnan(share) and (so_far is None or share > so_far[0]):
                worst[time] = (share, each.target)
    rows = [
        JointRow(
            time=from_micros(time), share_of_warning=found[0] if found else None, worst=found[1] if found else None
        )
        for time, found in sorted(worst.items())
    ]
    return TargetsAnswer(targets={each.target: each.describe() for each in watched}, rows=rows)


def _read_conditions(table: Table, target: str, inputs: list[str]) -> tuple[Times, Floats, Floats]:
    """Rising times, the target, and a column for each input. Rows without the target are passed over."""
    columns = [table.need(name) for name in (target, *inputs)]
    if len(set(columns)) < len(columns):
        raise InputError(_("The inputs must differ from each other and from the target."))
    values = np.column_stack([table.numbers(column) for column in columns])
    values[list(table.unusable_rows())] = np.nan
    moments = table.moments(table.need_time())
    rows = {time: row for row, time in enumerate(moments) if time is not None and not np.isnan(values[row, 0])}
    if not rows:
        raise InputError(_("{source} has no readings of {target!r} with a time.", source=table.source, target=target))
    times = sorted(rows)
    ordered = values[[rows[time] for time in times]]
    return np.array(times), ordered[:, 0], ordered[:, 1:]


def read_moment(text: str, flag: str, options: ReadOptions) -> int:
    """A flag's date, read as the file's dates are."""
    (moment,) = read_dates(
        [text], None, options, lambda _unused: None, lambda _other, problem: InputError(f"{flag}: {problem}")
    )
    if moment is None:
        raise InputError(_("{flag} needs a date, such as 2026-03-01.", flag=flag))
    return moment
