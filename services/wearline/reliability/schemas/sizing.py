"""The costs of a reliability test, and the plans that they lead to."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from wearline.core.answers import Answer
from wearline.core.texts import _
from wearline.core.tomlfile import Strict

Indicator = Literal["mtbf", "start"]
Criterion = Literal["least_cost", "information_per_cost", "most_information"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)
PlanName = Literal[Criterion, "no_test", "usual"]
Money = Annotated[float, Field(ge=1e-9, le=1e15)]


class Costs(Strict):
    """All in one currency."""

    fixed_cost: float = Field(default=0, ge=0, le=1e15, description="The cost of testing at all.")
    unit_cost: Money = Field(description="The cost of each unit of running time, or of each start.")
    accept_loss: Money | None = Field(default=None, description="The loss if bad equipment is accepted.")
    reject_loss: Money | None = Field(default=None, description="The loss if good equipment is rejected.")
    budget: Money | None = Field(default=None, description="The most that the test may cost.")

    @model_validator(mode="after")
    def _allow_a_choice(self) -> Self:
        if (self.accept_loss is None) != (self.reject_loss is None):
            raise ValueError(_("give both the loss of a wrong acceptance and the loss of a wrong rejection"))
        if not self.criteria:
            raise ValueError(_("to choose a test, also give the two losses, a budget, or the fixed cost of testing"))
        return self

    @property
    def criteria(self) -> list[Criterion]:
        """Those that these costs allow. The first is the default."""
        possible: dict[Criterion, bool] = {
            "least_cost": self.accept_loss is not None,
            "most_information": self.budget is not None,
            "information_per_cost": self.fixed_cost > 0,
        }
        return [criterion for criterion, can in possible.items() if can]

    def check_enough_for(self, criterion: Criterion) -> None:
        advice = {
            "least_cost": _("the least total cost needs the losses of a wrong acceptance and of a wrong rejection"),
            "most_information": _("the most information needs a budget"),
            "information_per_cost": _(
                "the most information for each unit of cost needs the fixed cost of testing; "
                "without it, the shortest test always wins"
            ),
        }
        if criterion not in self.criteria:
            raise ValueError(advice[criterion])


class CostedTest(Answer):
    exposure: float
    """Running time, or starts, of all the units together. 0 means no test."""
    allowed_failures: int | None
    """The acceptance number. Null if no result accepts the equipment."""
    consumer_risk: float
    """The chance of accepting equipment that is exactly at the required level."""
    producer_risk: float | None
    """The chance of rejecting equipment that is at the good level."""
    chance_accepted: float
    """This and the next two chances are averaged over the prior."""
    wrong_accept: float
    """The chance that the equipment is accepted and is below the requirement."""
    wrong_reject: float
    """The chance that the equipment is rejected and meets the requirement."""
    test_cost: float
    expected_loss: float | None
    total_cost: float | None
    information_bits: float
    bits_per_cost: float | None


class NamedTest(CostedTest):
    plan: PlanName
    action: Literal["test", "accept", "reject"]
    """`accept` and `reject` decide with no test."""


class SizingPrior(Answer):
    law: Literal["gamma", "beta"]
    parameters: tuple[float, float]
    """The gamma law's shape and rate, or the beta law's two shapes, for the rate of failures."""
    exposure: float
    failures: float
    chance_of_required: float


class Sizing(Answer):
    indicator: Indicator
    required: float
    good: float | None
    prior: SizingPrior
    costs: Costs
    chosen: NamedTest
    plans: list[NamedTest]
    """The best by each criterion, no test, and the usual test that is planned from its risks alone."""
    curve: list[CostedTest]
    """Tests of other lengths, each with its best acceptance number."""
    notes: list[str]
