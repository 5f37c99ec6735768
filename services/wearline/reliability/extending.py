"""Extending an assigned life: the test's plan, its decision, the trend, and the life that they justify."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wearline.core import words
from wearline.core.numbers import finite
from wearline.core.texts import _
from wearline.reliability.extension_file import ExtensionCase
from wearline.reliability.schemas.extensions import (
    Border,
    CharacteristicPoint,
    ComparedPlan,
    ExactRisks,
    ExtensionResult,
    IndicatorTest,
    IndicatorTrend,
    IntervalEstimate,
    MeanLength,
    Prior,
    Risks,
    SimulatedRisks,
)
from wearline.reliability.schemas.sizing import Indicator
from wearline.reliability.sizing import size_test
from wearline.reliability.summaries import percent
from wearline.reliability.trials import Trial, trials_of
from wearline_models.errors import ModelError
from wearline_models.reliability.acceptance import PLANNERS, Demand, single_stage
from wearline_models.reliability.ageing import Interval, RateTrend, rate_trend
from wearline_models.reliability.lattice import Borders, Decision

RUNS = 100_000
NAMES = {"mtbf": _("MTBF"), "start": _("probability of starting")}


@dataclass(frozen=True)
class ExtensionAnalysis:
    result: ExtensionResult
    trends: dict[Indicator, RateTrend]


def analyse_extension(case: ExtensionCase) -> ExtensionAnalysis:
    indicators = {}
    trends = {}
    notes = []
    for test in trials_of(case):
        name = NAMES[test.indicator]
        try:
            trends[test.indicator], trend = _trend(case, test)
        except ModelError as error:
            trend = None
            notes.append(_("No trend of the {name} is given. {error}", name=name, error=error))
        found = indicators[test.indicator] = _describe_test(test, trend)
        if found.decision != "continue" and test.need.results and test.need.results[-1].tested > found.tested:
            notes.append(
                _(
                    "The test of the {name} was decided before its last result, which counts in the trend alone.",
                    name=name,
                )
            )
        if (
            test.need.criterion
            and found.decision == "accept"
            and found.chance_of_required < 1 - test.need.consumer_risk
        ):
            notes.append(
                _(
                    "The {name} is accepted by its costs. The chance that it meets the requirement is only {chance}.",
                    name=name,
                    chance=percent(found.chance_of_required, 2),
                )
            )
    decision = decision_of(case)
    new_life, reason = _new_life(case, decision, indicators)
    result = ExtensionResult(
        **case.model_dump(include={"title", "time_unit", "age_unit", "assigned_life", "gamma"}),
        age=case.age_now,
        decision=decision,
        new_assigned_life=new_life,
        reason=reason,
        indicators=indicators,
        notes=notes,
    )
    return ExtensionAnalysis(result, trends)


def decision_of(case: ExtensionCase) -> Decision:
    decisions = {test.walk()[0] for test in trials_of(case)}
    return "reject" if "reject" in decisions else "continue" if "continue" in decisions else "accept"


def _describe_test(test: Trial, trend: IndicatorTrend | None) -> IndicatorTest:
    demand = test.demand
    borders = test.borders
    need = test.need
    single_stage_length, plans = (None, []) if need.criterion else _compared_plans(demand)
    exact = _exact(demand, borders, single_stage_length)
    risks = exact if need.criterion else need
    question = test.sizing_question
    prior = None
    if test.head_start:
        prior = Prior(**test.head_start.model_dump(), **dict(_exact(demand, borders, None, test.prior_failures)))
    decision, tested, failures = test.walk()
    exposure = borders.start + tested
    count = test.prior_failures + len(failures)
    return IndicatorTest(
        required=need.required,
        good=need.good,
        plan=need.plan,
        planned=Risks(consumer_risk=risks.consumer_risk, producer_risk=risks.producer_risk),
        prior=prior,
        exact=exact,
        simulated=_simulated(demand, borders),
        plans=plans,
        borders=_border_rows(borders, test.prior_failures),
        characteristic=_characteristic(test, borders),
        decision=decision,
        tested=tested,
        failures_at=failures,
        to_accept=float(borders.accept[count]) - exposure if decision == "continue" else None,
        chance_of_required=test.chance_of_required(tested, len(failures)),
        trend=trend,
        sizing=size_test(question, need.criterion) if question else None,
    )


def _compared_plans(demand: Demand) -> tuple[float | None, list[ComparedPlan]]:
    """The mean length of the single-stage test with no prior, and every kind of plan beside it."""
    without_prior = replace(demand, prior=0)
    try:
        single_stage_length: float | None = without_prior.mean_length(single_stage(without_prior))
    except ModelError:  # The test is short enough to plan only with its prior.
        single_stage_length = None
    plans = [
        ComparedPlan(plan=name, with_prior=bool(each.prior), **dict(_exact(each, planner(each), single_stage_length)))
        for each in dict.fromkeys([without_prior, demand] if single_stage_length else [demand])
        for name, planner in reversed(PLANNERS.items())
    ]
    return single_stage_length, plans


def _simulated(demand: Demand, borders: Borders) -> SimulatedRisks:
    required = borders.simulate(demand.required_rate, RUNS)
    good = borders.simulate(demand.good_rate, RUNS)
    return SimulatedRisks(
        runs=RUNS,
        consumer_risk=required.accepted,
        producer_risk=1 - good.accepted,
        mean_length=MeanLength(required=required.mean_length, good=good.mean_length),
    )


def _border_rows(borders: Borders, prior_failures: int) -> list[Border]:
    """There are none if the record of service has already decided the test."""
    if borders.decide(borders.start, prior_failures) != "continue":
        return []
    rows = []
    for row in range(prior_failures, len(borders.accept)):
        reject_until = float(borders.reject[row]) - borders.start
        rows.append(
            Border(
                failures=row - prior_failures,
                accept_from=max(float(borders.accept[row]) - borders.start, 0),
                reject_until=reject_until if row > prior_failures and reject_until > 0 else None,
            )
        )
    return rows


def _characteristic(test: Trial, borders: Borders) -> list[CharacteristicPoint]:
    demand = test.demand
    highest = min(1.8 * demand.required_rate, 0.99 if demand.process.by_starts else math.inf)
    rates = np.geomspace(demand.good_rate / 2, highest, 25)[::-1].tolist()
    return [CharacteristicPoint(level=test.level(rate), **borders.outcome(rate)._asdict()) for rate in rates]


def _exact(demand: Demand, borders: Borders, single_stage_length: float | None, given: int | None = None) -> ExactRisks:
    required = borders.outcome(demand.required_rate, given)
    good = borders.outcome(demand.good_rate, given)
    mean_length = (required.mean_length + good.mean_length) / 2
    return ExactRisks(
        consumer_risk=required.accepted,
        producer_risk=1 - good.accepted,
        mean_length=MeanLength(required=required.mean_length, good=good.mean_length),
        longest=borders.longest,
        shorter_by=1 - mean_length / single_stage_length if single_stage_length else None,
    )


def _trend(case: ExtensionCase, test: Trial) -> tuple[RateTrend, IndicatorTrend]:
    intervals = sorted((Interval(**row.model_dump()) for row in test.need.service), key=lambda row: row.age)
    if results := test.need.results:
        intervals.append(Interval(case.age_now, results[-1].tested, sum(result.failed for result in results)))
    trend = rate_trend(intervals, test.indicator == "start")
    life = trend.residual_life(case.age_now, test.demand.required_rate)

    def estimate(row: Interval) -> IntervalEstimate:
        rate = row.failures / row.exposure
        variance = rate * (1 - rate * trend.by_starts) / row.exposure
        level = test.level(rate) if rate or trend.by_starts else None
        return IntervalEstimate(**vars(row), level=level, rate=rate, rate_variance=variance)

    return trend, IndicatorTrend(
        intervals=[estimate(row) for row in intervals],
        level_now=finite(test.level(max(float(trend.rate(case.age_now)), 1e-300))),
        growth=trend.slope,
        dispersion=trend.dispersion,
        mean_residual_life=finite(life.gamma_life(50)),
        gamma_residual_life=finite(life.gamma_life(case.gamma)),
        furthest=(case.age_now - intervals[0].age) / 2,
    )


def _new_life(
    case: ExtensionCase, decision: Decision, indicators: dict[Indicator, IndicatorTest]
) -> tuple[float | None, str]:
    """The new assigned life, if there is one, and the reason."""
    if decision != "accept":
        name = next(NAMES[name] for name, found in indicators.items() if found.decision == decision)
        return None, (
            _("The test of the {name} has rejected the equipment.", name=name)
            if decision == "reject"
            else _("The test of the {name} is not finished.", name=name)
        )
    limits = []
    for indicator, found in indicators.items():
        name = NAMES[indicator]
        trend = found.trend
        if trend is None:
            return None, _("The {name} is enough today, but without its trend nothing shows for how long.", name=name)
        limits.append((trend.furthest, _("a trend is followed no further than half the span of its records")))
        if (left := trend.gamma_residual_life) is not None:
            limits.append(
                (
                    left,
                    _(
                        "the {gamma:g} % bound on the trend of the {name} then meets the required level",
                        gamma=case.gamma,
                        name=name,
                    ),
                )
            )
    extension, why = min(limits)
    step = 10.0 ** (math.floor(math.log10(case.age_now)) - 2)  # three figures, rounded down
    new = round(math.floor((case.age_now + extension) / step + 1e-9) * step, 9)
    if new <= max(case.assigned_life, case.age_now):
        end = words.quantity(new, case.age_unit)
        return None, _("Every test is passed, but the life ends at {end}, because {why}.", end=end, why=why)
    return new, _("Every test is passed. The life ends there because {why}.", why=why)
