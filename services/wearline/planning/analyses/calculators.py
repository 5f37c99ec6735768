"""The functions of `wearline.maintenance`."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from wearline.core import tomlfile
from wearline.core.calls import PathLike, analysis, check_share
from wearline.core.results import OneResult, Row, flat
from wearline.planning import calculators
from wearline.planning.analyses import charts
from wearline.planning.schemas import AgeAnswer, AlternativesAnswer, IntervalAnswer, OverhaulAnswer, StockAnswer

_OPTIONS = "Check the options"
_MOST_VARIATION = 10


class _InOneSentence(OneResult):
    def _summary(self) -> str:
        return str(vars(self)["summary"])


class FixedInterval(_InOneSentence, IntervalAnswer):
    """The interval, in the unit of the life."""


class ReplacementAge(_InOneSentence, AgeAnswer):
    """The age, in the unit of the life, and the costs for each unit of time."""


class OverhaulInterval(_InOneSentence, OverhaulAnswer):
    """The interval, in the unit of the life, and the cost for each unit of time."""

    def _rows(self) -> Iterable[Row]:
        shortest, longest = self.window or (None, None)
        return [flat(self, without=["window"]) | {"window_from": shortest, "window_to": longest}]


class StockLevel(_InOneSentence, StockAnswer):
    """The number of spares to hold."""


class YearlyCosts(_InOneSentence, AlternativesAnswer):
    """The frame has a row for each alternative, the cheapest first."""

    def _rows(self) -> Iterable[Row]:
        return ({"alternative": name} | flat(costs) for name, costs in self.alternatives.items())


@analysis
def interval(
    *,
    reliability: float,
    scale: float | None = None,
    shape: float | None = None,
    mean_life: float | None = None,
    variation: float | None = None,
) -> FixedInterval:
    """Find the fixed interval of renewal that gives a wanted reliability.

    - `reliability`: the wanted probability of no failure, such as 0.95.
    - `scale`, `shape`: of the Weibull law of the life, in any unit of time. Or else:
    - `mean_life`, `variation`: its mean, and its standard deviation ÷ its mean.

    >>> import wearline
    >>> round(wearline.maintenance.interval(reliability=0.9, scale=1000, shape=2).interval)
    325
    """
    check_share("--reliability", reliability)
    life = _life(scale, shape, mean_life, variation)
    question = tomlfile.check(life | {"reliability": reliability}, calculators.FixedInterval, _OPTIONS)
    answer = question.answer()
    return FixedInterval._of(answer, partial(charts.interval_charts, question.law(), answer))


@analysis
def age(
    *,
    planned_cost: float,
    failure_cost: float,
    scale: float | None = None,
    shape: float | None = None,
    mean_life: float | None = None,
    variation: float | None = None,
) -> ReplacementAge:
    """Find the cheapest age at which to renew a part.

    - `planned_cost`, `failure_cost`: of a renewal in good time, and of one after a failure.

    The life is given as for `interval`.

    >>> import wearline
    >>> round(wearline.maintenance.age(planned_cost=1, failure_cost=5, scale=1000, shape=2.5).age)
    493
    """
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    question = tomlfile.check(_life(scale, shape, mean_life, variation) | costs, calculators.AgeReplacement, _OPTIONS)
    answer = question.answer()
    return ReplacementAge._of(answer, partial(charts.age_charts, question, answer))


@analysis
def overhaul(
    *,
    overhaul_cost: float,
    repair_cost: float,
    scale: float | None = None,
    shape: float | None = None,
    mean_life: float | None = None,
    variation: float | None = None,
) -> OverhaulInterval:
    """Find the cheapest interval between overhauls, and those that cost at most 5 % more.

    - `overhaul_cost`: of an overhaul, which makes the unit new.
    - `repair_cost`: of a repair, which only gets it running again.

    The life is given as for `interval`.

    >>> import wearline
    >>> round(wearline.maintenance.overhaul(overhaul_cost=8000, repair_cost=1500, scale=1000, shape=3).interval)
    1387
    """
    costs = {"overhaul_cost": overhaul_cost, "repair_cost": repair_cost}
    question = tomlfile.check(_life(scale, shape, mean_life, variation) | costs, calculators.Overhaul, _OPTIONS)
    answer = question.answer()
    return OverhaulInterval._of(answer, partial(charts.overhaul_charts, question, answer))


@analysis
def stock(*, units: int, failure_rate: float, lead_time: float, probability: float = 0.9) -> StockLevel:
    """Find the stock of spares for a steady failure rate.

    - `units`: the parts in service: machines × parts in each.
    - `failure_rate`: of one part, for each unit of time.
    - `lead_time`: until the next delivery; or, for a repairable spare, to repair it. In the same unit of time.
    - `probability`: with which the stock is to cover demand, such as 0.9.

    >>> import wearline
    >>> wearline.maintenance.stock(units=40, failure_rate=0.2, lead_time=0.5).stock
    7
    """
    check_share("--probability", probability)
    given = {"units": units, "failure_rate": failure_rate, "lead_time": lead_time, "probability": probability}
    answer = tomlfile.check(given, calculators.StockLevel, _OPTIONS).answer()
    return StockLevel._of(answer, partial(charts.stock_charts, answer, probability))


@analysis
def alternatives(problem: PathLike | Mapping[str, Any]) -> YearlyCosts:
    """Compare courses such as repair, upgrade and replace by their yearly cost.

    - `problem`: a TOML file, or a dictionary with its keys: `interest`, such as 0.08, and `alternatives`. These may
      be a DataFrame with a row for each, and the columns `investment`, `years`, `running_cost`, `failures_a_year`
      and `failure_cost`.

    >>> import wearline
    >>> wearline.maintenance.alternatives(wearline.example("alternatives.toml")).best
    'upgrade'
    """
    given = {"alternatives": problem} if hasattr(problem, "columns") else problem
    answer = tomlfile.given(given, calculators.Alternatives, "the comparison").answer()
    return YearlyCosts._of(answer, partial(charts.alternatives_charts, answer))


def _life(
    scale: float | None, shape: float | None, mean_life: float | None, variation: float | None
) -> dict[str, float | None]:
    check_share("--variation", variation, most=_MOST_VARIATION)
    return {"scale": scale, "shape": shape, "mean_life": mean_life, "variation": variation}
