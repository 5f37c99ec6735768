"""One indicator's acceptance test: its borders, and the walk of its results to a decision."""

from dataclasses import dataclass

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.reliability.extension_file import ExtensionCase, Requirement, ServiceInterval
from wearline.reliability.schemas.sizing import Indicator
from wearline.reliability.sizing import SizingQuestion, best_plan, rate_of
from wearline_models.reliability.acceptance import PLANNERS, Demand
from wearline_models.reliability.lattice import Borders, Decision, Process


@dataclass(frozen=True)
class Trial:
    """One indicator's test. Exposure and failures count from the test's own beginning."""

    indicator: Indicator
    need: Requirement
    prior: ServiceInterval | None

    def rate(self, level: float) -> float:
        return rate_of(self.indicator, level)

    level = rate  # each of the two is its own inverse

    @property
    def head_start(self) -> ServiceInterval | None:
        """The prior counts as testing already done. A plan that is chosen by its costs has used it in the choice."""
        return None if self.need.criterion else self.prior

    @property
    def prior_failures(self) -> int:
        return self.head_start.failures if self.head_start else 0

    @property
    def sizing_question(self) -> SizingQuestion | None:
        need = self.need
        if not (need.costs and self.prior):
            return None
        return SizingQuestion(
            indicator=self.indicator,
            required=need.required,
            good=need.good,
            prior_exposure=self.prior.exposure,
            prior_failures=self.prior.failures,
            costs=need.costs,
            consumer_risk=need.consumer_risk,
            producer_risk=need.producer_risk,
        )

    @property
    def demand(self) -> Demand:
        need = self.need
        process = Process(by_starts=self.indicator == "start")
        rates = self.rate(need.required), self.rate(need.good)
        start = self.head_start.exposure if self.head_start else 0
        return Demand(process, *rates, need.consumer_risk, need.producer_risk, start)

    @property
    def borders(self) -> Borders:
        question = self.sizing_question
        if not (question and self.need.criterion):
            return PLANNERS[self.need.plan](self.demand)
        plan = best_plan(question, self.need.criterion)
        if plan.exposure and plan.allowed < 0:
            raise InputError(
                _(
                    "{indicator}: the test that this plan chooses is too short to accept the equipment, even with no "
                    "failure. Choose another plan, or give a greater budget.",
                    indicator=self.indicator,
                )
            )
        return question.economics.borders(plan)

    def chance_of_required(self, tested: float, failures: int) -> float:
        """From the prior and the test together."""
        exposure = tested + (self.prior.exposure if self.prior else 0)
        count = failures + (self.prior.failures if self.prior else 0)
        demand = self.demand
        return 1 - float(demand.process.at_most(count, exposure, demand.required_rate))

    def walk(self) -> tuple[Decision, float, list[float]]:
        """The decision, the exposure at which it fell or which has been reached, and the failures until then."""
        borders = self.borders
        tested = 0.0
        failures = list[float]()
        decision = borders.decide(borders.start, self.prior_failures)
        for result in self.need.results:
            if decision != "continue":
                break
            goal = float(borders.accept[self.prior_failures + len(failures)]) - borders.start
            if result.tested > goal or (result.tested == goal and not result.failed):
                return "accept", goal, failures
            tested = result.tested
            if result.failed:
                failures.append(tested)
                decision = borders.decide(borders.start + tested, self.prior_failures + len(failures))
        return decision, tested, failures


def trials_of(case: ExtensionCase) -> list[Trial]:
    return [
        Trial(name, need, max(need.service, key=lambda row: row.age) if need.prior and need.service else None)
        for name, need in case.requirements.items()
    ]
