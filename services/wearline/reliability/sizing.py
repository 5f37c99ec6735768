"""The size of a reliability test, chosen by its costs. `extend` and `sample-size` both come here."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wearline.core.cached import cached_property
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.words import number
from wearline.reliability.schemas.sizing import (
    CostedTest,
    Costs,
    Criterion,
    Indicator,
    NamedTest,
    PlanName,
    Sizing,
    SizingPrior,
)
from wearline.reliability.summaries import percent
from wearline_models.errors import ModelError
from wearline_models.reliability.acceptance import MOST_IN_PRIOR, Demand, single_stage
from wearline_models.reliability.beliefs import belief_from_record
from wearline_models.reliability.economics import MOST_EXPECTED, Economics, Losses, Plan

_CURVE_POINTS = 60


def rate_of(indicator: Indicator, level: float) -> float:
    """The failure rate of an MTBF or of a probability of starting. It is also its own inverse."""
    return 1 - level if indicator == "start" else 1 / level


@dataclass(frozen=True)
class SizingQuestion:
    indicator: Indicator
    required: float
    good: float | None
    prior_exposure: float
    prior_failures: float
    costs: Costs
    consumer_risk: float  # the two risks of the usual test
    producer_risk: float
    usual_failures: int = 0  # what the usual test allows, if there is no good level to plan it by

    @cached_property
    def economics(self) -> Economics:
        by_starts = self.indicator == "start"
        rate = rate_of(self.indicator, self.required)
        if by_starts and self.prior_failures >= self.prior_exposure:
            raise InputError(_("The prior needs more starts than failures. Check the two numbers."))
        if max(self.prior_failures, rate * self.prior_exposure) > MOST_IN_PRIOR:
            raise InputError(
                _("The prior may be as long as {n:,} failures take. Use a shorter interval.", n=MOST_IN_PRIOR)
            )
        costs = self.costs
        losses = Losses(costs.accept_loss, costs.reject_loss) if costs.accept_loss and costs.reject_loss else None
        belief = belief_from_record(self.prior_exposure, self.prior_failures, by_starts)
        return Economics(belief, rate, costs.fixed_cost, costs.unit_cost, losses, costs.budget, self.consumer_risk)


@lru_cache(maxsize=64)
def best_plan(question: SizingQuestion, criterion: Criterion) -> Plan:
    economics = question.economics
    choose = {
        "least_cost": economics.least_cost,
        "information_per_cost": economics.most_information_for_cost,
        "most_information": economics.most_information,
    }
    return choose[criterion]()


def size_test(question: SizingQuestion, criterion: Criterion | None = None) -> Sizing:
    economics = question.economics
    criteria = question.costs.criteria
    plans: dict[PlanName, Plan] = {each: best_plan(question, each) for each in criteria}
    plans["no_test"] = economics.plan(0)
    if usual := _usual_plan(question):
        plans["usual"] = usual
    named = {name: _named(question, name, plan) for name, plan in plans.items()}
    chosen = named[criterion or criteria[0]]
    belief = economics.belief
    prior = SizingPrior(
        law="beta" if economics.process.by_starts else "gamma",
        parameters=tuple(vars(belief).values()),
        exposure=question.prior_exposure,
        failures=question.prior_failures,
        chance_of_required=economics.chance_of_required,
    )
    return Sizing(
        indicator=question.indicator,
        required=question.required,
        good=question.good,
        prior=prior,
        costs=question.costs,
        chosen=chosen,
        plans=list(named.values()),
        curve=[_costed(question, economics.plan(length)) for length in _curve_lengths(economics, plans)],
        notes=_cautions(question, chosen, named["no_test"]),
    )


def _usual_plan(question: SizingQuestion) -> Plan | None:
    """The single-stage test that keeps the stated risks and uses no prior. None if it is too long to plan."""
    economics = question.economics
    process = economics.process
    rate = economics.required_rate
    if question.good is None:
        allowed = question.usual_failures
        length = process.exposure_for(np.array([float(allowed)]), question.consumer_risk, rate)[0]
    else:
        good_rate = rate_of(question.indicator, question.good)
        try:
            borders = single_stage(Demand(process, rate, good_rate, question.consumer_risk, question.producer_risk))
        except ModelError:
            return None
        allowed = len(borders.accept) - 1
        length = borders.accept[-1]
    return economics.plan(float(length), allowed) if length <= economics.longest else None


def _costed(question: SizingQuestion, plan: Plan) -> CostedTest:
    economics = question.economics
    bits = economics.information(plan.exposure)
    good = question.good
    return CostedTest(
        exposure=plan.exposure,
        allowed_failures=plan.allowed if plan.allowed >= 0 else None,
        consumer_risk=economics.chance_to_pass(plan, economics.required_rate),
        producer_risk=1 - economics.chance_to_pass(plan, rate_of(question.indicator, good)) if good else None,
        chance_accepted=plan.accepted,
        wrong_accept=plan.wrong_accept,
        wrong_reject=plan.wrong_reject,
        test_cost=plan.test_cost,
        expected_loss=plan.expected_loss if economics.losses else None,
        total_cost=plan.total_cost if economics.losses else None,
        information_bits=bits,
        bits_per_cost=bits / plan.test_cost if plan.exposure else None,
    )


def _named(question: SizingQuestion, name: PlanName, plan: Plan) -> NamedTest:
    action = "test" if plan.exposure else "accept" if plan.allowed >= 0 else "reject"
    return NamedTest(plan=name, action=action, **dict(_costed(question, plan)))


def _curve_lengths(economics: Economics, plans: dict[PlanName, Plan]) -> list[float]:
    """Evenly spaced, to well past the longest plan, and through each plan's own length."""
    chosen = [plan.exposure for plan in plans.values() if plan.exposure]
    reach = min(1.5 * max(chosen, default=3 / economics.required_rate), economics.longest)
    lengths = np.linspace(0, reach, _CURVE_POINTS + 1)[1:]
    lengths = np.ceil(lengths) if economics.process.by_starts else lengths
    return sorted({*lengths.tolist(), *chosen})


def _cautions(question: SizingQuestion, chosen: NamedTest, no_test: NamedTest) -> list[str]:
    economics = question.economics
    notes = []
    if not economics.exposures:
        notes.append(_("The budget pays for no test."))
    if chosen.exposure >= 0.99 * economics.longest:
        notes.append(
            _("A longer test may be better. Tests with over {n:,} expected failures are not tried.", n=MOST_EXPECTED)
        )
    if chosen.exposure and chosen.allowed_failures is None:
        notes.append(_("This test improves the estimate, but it is too short to accept the equipment."))
    elif chosen.exposure and chosen.chance_accepted > 0.999:
        notes.append(_("This test improves the estimate, but hardly any result of it would reject the equipment."))
    if chosen.total_cost is not None and no_test.total_cost is not None and no_test.total_cost < chosen.total_cost:
        saving = number(chosen.total_cost - no_test.total_cost)
        notes.append(_("Deciding with no test costs {saving} less in all than this plan.", saving=saving))
    if chosen.allowed_failures is not None:
        counts = np.array([float(chosen.allowed_failures)])
        doubt = float(economics.belief.chance_worse(economics.required_rate, counts, chosen.exposure)[0])
        if doubt > question.consumer_risk:
            notes.append(
                _(
                    "This choice follows the costs, and does not demonstrate the requirement with {confidence} "
                    "confidence. Equipment that it accepts may be below the requirement with a chance of up to "
                    "{doubt}. Where a rule or safety sets the risks, plan the test from the risks.",
                    confidence=percent(1 - question.consumer_risk),
                    doubt=percent(doubt, 2),
                )
            )
    return notes
