"""`wearline.forecast`, `backtest` and `residual`. The commands of the same names call them."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Literal, Unpack

from wearline.core import words
from wearline.core.calls import analysis, doubt
from wearline.core.numbers import finite
from wearline.core.results import Charts, ListResult, OneResult, Row, flat
from wearline.forecasts.from_files import backtest_histories, forecast_histories, limit_on_the_wrong_side
from wearline.forecasts.gammas import GammaLike, gammas_of
from wearline.forecasts.history_file import History, read_histories
from wearline.forecasts.report import Replays, describe_backtest, describe_history
from wearline.forecasts.schemas import Backtest, HandbookLife, UnitForecast
from wearline.tabular.given import Column, Reading, TableLike, chosen_column, read_options, table_of
from wearline_models.wear import Part, Status, WearForecast
from wearline_models.wear.power_law import life_from_one_reading

_ARRAYS = ("time", "value")


class Forecasts(ListResult[UnitForecast]):
    """A forecast for each unit: `result["M-7"]`, or `result[0]`. The frame has a row for each."""

    def _rows(self) -> Iterable[Row]:
        for unit in self:
            lives = flat({"gamma_life": unit.gamma_life, "mean_life": unit.mean_life})
            dates = flat({"gamma_date": unit.gamma_date, "as_of": unit.as_of}) if unit.as_of else {}
            fields = flat(unit, without=("correction", "gamma_date", "as_of"))
            yield {"unit": unit.unit, "status": unit.status.value} | lives | dates | fields

    def _shown(self) -> Sequence[UnitForecast]:
        def urgency(unit: UnitForecast) -> tuple[bool, bool, float]:
            return unit.status is not Status.AT_LIMIT, unit.status is not Status.WEARING, unit.interval_90[0] or 0

        return sorted(self, key=urgency)

    def _line(self, item: UnitForecast) -> str:
        is_nameless = len(self) == 1 and item.unit == "1"  # as the reader calls the unit of a table that names none
        parts = [("" if is_nameless else f"{item.unit}: ") + item.status.replace("_", " ")]
        if item.status is Status.WEARING:
            unit = item.time_unit or ""
            parts += [f"{gamma} % life {words.quantity(life, unit)}" for gamma, life in item.gamma_life.items()]
        return ", ".join(parts)


class BacktestResult(OneResult, Backtest):
    """How often the forecasts held. Shares are between 0 and 1. The frame has a row for each replayed forecast."""

    _dated: bool = False

    def _rows(self) -> Iterable[Row]:
        return ({"episode": own.episode} | flat(trial) for own in self.episodes for trial in own.forecasts)

    def _summary(self) -> str:
        title = f"{words.count(self.forecasts, 'forecast')} on {words.count(len(self.episodes), 'ended episode')}"
        held = [
            f"the {gamma} % life held {100 * share:.0f} %" for gamma, share in self.held.items() if share is not None
        ]
        return "; ".join([title, *held])


class ResidualLife(OneResult, HandbookLife):
    """`residual_life` is in the unit of the age. It is None if the reading shows no wear."""

    def _summary(self) -> str:
        if self.residual_life is None:
            return "the reading shows no wear yet"
        return f"{words.number(self.residual_life, 5)}, in the unit of the age"


@analysis
def forecast(
    table: TableLike,
    limit: float,
    *,
    column: Column = None,
    fleet: "TableLike | None" = None,
    nominal: float | None = None,
    direction: Literal["above", "below"] | None = None,
    alpha: float | None = None,
    typical_life: float | None = None,
    detect_repairs: bool = True,
    gamma: GammaLike = (90, 50),
    **reading: Unpack[Reading],
) -> Forecasts:
    """Forecast each unit's residual life: the time until its readings reach the limit.

    Lives count from a unit's last reading. They are in days if the times are dates, and otherwise in the unit of
    the ages. In the frame, `life_90` is the life that is outlived with a probability of 90 %, and `date_90` its date.

    - `table`: unit, time and value. The time is a date, or an age since installation. One unit may also be a Series
      with times as its index, or the arrays `(times, values)`.
    - `limit`: the value at which the part is worn out, in the unit of the values.
    - `column`: the column of values, if there are several.
    - `fleet`: other lives of like parts to learn from, in a table of the same kind.
    - `nominal`: the value when new.
    - `direction`: which side of the limit is bad. Default: the side away from the first readings.
    - `alpha`: the exponent of the wear law, if it is known.
    - `typical_life`: how long such a part usually lasts, in the unit of the lives.
    - `detect_repairs`: start anew where the readings show a repair.
    - `gamma`: one or more percentages, for the γ-percent lives.

    >>> import wearline
    >>> result = wearline.forecast(wearline.example("brushes.csv"), limit=12)
    >>> result.to_frame()[["unit", "status", "readings"]].head(2)
      unit   status  readings
    0  M-7  wearing        17
    1  M-8  wearing        19
    >>> result["M-8"].gamma_life["90"] < result["M-7"].gamma_life["90"]
    True
    """
    gammas = gammas_of(gamma)
    histories = _histories(table, "the table", column, reading)
    part = _part(histories, limit, nominal, direction, alpha, typical_life)
    others = [] if fleet is None else _histories(fleet, "the fleet table", column, reading)
    forecasts = list(zip(histories, forecast_histories(histories, others, part, detect_repairs), strict=True))
    described = [describe_history(history, wear, gammas) for history, wear in forecasts]
    return Forecasts(described, partial(_forecast_charts, forecasts, limit))


@analysis
def backtest(
    table: TableLike,
    limit: float,
    *,
    column: Column = None,
    nominal: float | None = None,
    direction: Literal["above", "below"] | None = None,
    alpha: float | None = None,
    typical_life: float | None = None,
    alone: bool = False,
    gamma: GammaLike = (90, 50),
    **reading: Unpack[Reading],
) -> BacktestResult:
    """Replay past lives, and show how often the forecasts held.

    - `table`: whole histories as for `forecast`, some of which reach the limit.
    - `alone`: forecast each unit without learning from the others.

    The other options are those of `forecast`.

    >>> import wearline
    >>> result = wearline.backtest(wearline.example("brushes_earlier.csv"), limit=12, alone=True)
    >>> list(result.to_frame().columns)
    ['episode', 'age', 'residual_life', 'life_90', 'life_50']
    """
    gammas = gammas_of(gamma)
    histories = _histories(table, "the table", column, reading)
    replays = backtest_histories(histories, _part(histories, limit, nominal, direction, alpha, typical_life), alone)
    dated = histories[0].start is not None
    result = BacktestResult._of(describe_backtest(replays, gammas), partial(_backtest_charts, replays, dated))
    result._dated = dated
    return result


@analysis
def residual(
    *, age: float, value: float, nominal: float, limit: float, alpha: float, run_in: float = 0
) -> ResidualLife:
    """Calculate the residual life from one reading and a known exponent. One reading gives no interval.

    - `age`: the time since installation or repair, in any unit.
    - `value`, `nominal`, `limit`: the reading at that age, the value when new, and the value when worn out.
    - `alpha`: the exponent of the wear law.
    - `run_in`: the wear that belongs to running in, in the unit of the values.

    >>> import wearline
    >>> wearline.residual(age=4000, value=22, nominal=32, limit=12, alpha=1.25)
    ResidualLife: 2964.4, in the unit of the age
    """
    life = life_from_one_reading(age, value, nominal=nominal, limit=limit, alpha=alpha, run_in=run_in)
    if (value - nominal) / (limit - nominal) < -0.1:
        doubt(f"The value has moved from {nominal:g} to {value:g}, away from the limit {limit:g}. Check --limit.")
    draw = partial(_law_charts, age, value, nominal, limit, alpha, run_in, life)
    return ResidualLife._of(HandbookLife(residual_life=finite(life)), draw)


def _histories(table: TableLike, source: str, column: Column, reading: Reading) -> list[History]:
    return read_histories(table_of(table, read_options(reading, column), source, _ARRAYS), chosen_column(column))


def _part(
    histories: list[History],
    limit: float,
    nominal: float | None,
    direction: str | None,
    alpha: float | None,
    typical_life: float | None,
) -> Part:
    part = Part(limit, nominal, direction == "below" if direction else None, alpha, typical_life)
    if problem := limit_on_the_wrong_side(histories, part):
        doubt(problem)
    return part


def _forecast_charts(forecasts: list[tuple[History, WearForecast]], limit: float) -> Charts:
    from wearline.forecasts.history_charts import history_charts

    return [chart for history, wear in forecasts for chart in history_charts(history, wear, limit)]


def _backtest_charts(replays: Replays, dated: bool) -> Charts:
    from wearline.forecasts.backtest_charts import backtest_charts

    return backtest_charts(replays, "days" if dated else "the table's time")


def _law_charts(
    age: float, value: float, nominal: float, limit: float, alpha: float, run_in: float, life: float
) -> Charts:
    """The wear law through the reading, from the end of the run-in to the limit."""
    import numpy as np

    from wearline.core.specs import Parameter
    from wearline.forecasts.charts import wear_chart

    start = nominal + np.sign(limit - nominal) * run_in
    ages = np.linspace(0, age + life, 60) if finite(life) is not None else np.array([])
    curve = list(zip(ages.tolist(), (start + (value - start) * (ages / age) ** alpha).tolist(), strict=True))
    chart = wear_chart(Parameter(nominal=nominal, limit=limit), ([0, age], [nominal, value]), curve, x_title="Age")
    return [("The wear law through the reading", chart)]
