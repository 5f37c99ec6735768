"""The planner's calculators. Each checks its input, and answers in figures and in a sentence."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from wearline.core.names import Name
from wearline.core.numbers import finite
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.core.words import number
from wearline.planning.explain import money, percent
from wearline.planning.plan_file import Money
from wearline.planning.schemas import (
    AgeAnswer,
    AlternativesAnswer,
    IntervalAnswer,
    OverhaulAnswer,
    StockAnswer,
    YearlyCost,
)
from wearline_models.life import WeibullLife
from wearline_models.maintenance import intervals
from wearline_models.maintenance.spares import stock_for_rate

_Positive = Annotated[float, Field(ge=1e-9, le=1e12)]
_Probability = Annotated[float, Field(ge=0.01, le=0.999999)]


class _Life(Strict):
    """A Weibull law, in any unit of time: by scale and shape, or by mean life and coefficient of variation."""

    scale: _Positive | None = None
    shape: float | None = Field(default=None, ge=0.1, le=30)
    mean_life: _Positive | None = None
    variation: float | None = Field(default=None, ge=0.05, le=10)

    @model_validator(mode="after")
    def _is_given_once(self) -> Self:
        given = [value is not None for value in (self.scale, self.shape, self.mean_life, self.variation)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError(_("give the life as scale and shape, or as mean life and variation"))
        return self

    def law(self) -> WeibullLife:
        if self.scale and self.shape:
            return WeibullLife(self.scale, self.shape)
        return intervals.weibull_of(self.mean_life or 0, self.variation or 0)


class FixedInterval(_Life):
    reliability: _Probability

    def answer(self) -> IntervalAnswer:
        life = self.law()
        interval = life.gamma_life(100 * self.reliability)
        beta = interval / life.mean_life()
        summary = _(
            "Renew every {interval}, which is {beta} of the mean life. {reliability:g} % of parts then last the "
            "interval.",
            interval=number(interval, 4),
            beta=number(beta),
            reliability=100 * self.reliability,
        )
        return IntervalAnswer(interval=interval, beta=beta, summary=summary)


class AgeReplacement(_Life):
    planned_cost: _Positive
    failure_cost: _Positive

    def answer(self) -> AgeAnswer:
        best = intervals.age_replacement(self.law(), self.planned_cost, self.failure_cost)
        summary = _("Run it to failure: renewing it sooner would save nothing.")
        if finite(best.age):
            saving = percent(1 - best.cost_rate / best.run_to_failure_rate)
            summary = _(
                "Renew at age {age}. That costs {saving} less than running to failure.",
                age=number(best.age, 4),
                saving=saving,
            )
        return AgeAnswer(
            age=finite(best.age),
            cost_rate=best.cost_rate,
            run_to_failure_rate=best.run_to_failure_rate,
            summary=summary,
        )


class Overhaul(_Life):
    overhaul_cost: _Positive
    repair_cost: _Positive

    def answer(self) -> OverhaulAnswer:
        best = intervals.overhaul(self.law(), self.overhaul_cost, self.repair_cost)
        summary = _("Never overhaul it: its failures do not grow more frequent with age.")
        window = None
        if best.window:
            window = [finite(end) for end in best.window]
            shortest = number(window[0], 4)
            if window[1]:
                span = _("from {shortest} to {longest}", shortest=shortest, longest=number(window[1], 4))
            else:
                span = _("from {shortest} upwards", shortest=shortest)
            summary = _(
                "Overhaul every {interval}. Any interval {span} costs at most 5 % more.",
                interval=number(best.interval, 4),
                span=span,
            )
        return OverhaulAnswer(interval=finite(best.interval), window=window, cost_rate=best.cost_rate, summary=summary)


class StockLevel(Strict):
    units: int = Field(ge=1, le=10**7, description="Parts in service: machines × parts in each.")
    failure_rate: _Positive = Field(description="Of one part, for each unit of time.")
    lead_time: _Positive = Field(description="Until the next delivery; or, for a repairable spare, to repair it.")
    probability: _Probability = 0.9

    def answer(self) -> StockAnswer:
        demand = self.units * self.failure_rate * self.lead_time
        stock = stock_for_rate(demand, self.probability)
        summary = _(
            "Hold {stock:,}. Mean demand is {demand}, and that covers it {probability:g} %",
            stock=stock,
            demand=number(demand),
            probability=100 * self.probability,
        )
        return StockAnswer(
            stock=stock, mean_demand=demand, summary=_("{summary} of the time or more.", summary=summary)
        )


class Alternative(Strict):
    investment: Money = 0
    years: float | None = Field(default=None, ge=0.1, le=200)  # over which the investment is paid back
    running_cost: Money = 0  # a year
    failures_a_year: float = Field(default=0, ge=0, le=1e6)
    failure_cost: Money = 0


class Alternatives(Strict):
    interest: float = Field(default=0.08, ge=0, le=1)
    capital_charge_rate: float | None = Field(default=None, ge=0, le=10)  # for those that give no `years`
    alternatives: dict[Name, Alternative] = Field(min_length=2, max_length=100)

    @model_validator(mode="after")
    def _investments_can_be_spread(self) -> Self:
        for name, option in self.alternatives.items():
            if option.investment and not option.years and self.capital_charge_rate is None:
                raise ValueError(
                    _("alternatives.{name}: give the years that it lasts, or set capital_charge_rate", name=name)
                )
        return self

    def answer(self) -> AlternativesAnswer:
        costs = {}
        for name, option in self.alternatives.items():
            rate = (
                intervals.capital_charge_rate(self.interest, option.years) if option.years else self.capital_charge_rate
            )
            shares = {
                "capital": (rate or 0) * option.investment,
                "running": option.running_cost,
                "failures": option.failures_a_year * option.failure_cost,
            }
            costs[name] = YearlyCost(yearly_cost=sum(shares.values()), **shares)
        ranked = dict(sorted(costs.items(), key=lambda item: item[1].yearly_cost))
        best, second, *_unused = ranked
        least = costs[best].yearly_cost
        margin = costs[second].yearly_cost - least
        summary = _(
            "The cheapest is {best}, at {least} a year: {margin} less than {second}.",
            best=best,
            least=money(least),
            margin=money(margin),
            second=second,
        )
        return AlternativesAnswer(best=best, alternatives=ranked, summary=summary)
