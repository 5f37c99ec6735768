"""What a user may ask of each analysis: the flags of its command, and the query of its routes."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from wearline.core.errors import explain
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.reliability.schemas.sizing import Costs, Criterion, Money

Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
Probability = Annotated[float, Field(ge=1e-6, le=1 - 1e-9)]
Size = Annotated[float, Field(ge=1e-9, le=1e15)]
Exposure = Annotated[float, Field(ge=1e-6, le=1e12)]
Text = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]


class Options(Strict):
    @model_validator(mode="before")
    @classmethod
    def _drop_empty_fields(cls, given: Any) -> Any:
        """A form sends its empty fields too."""
        if not isinstance(given, dict):
            return given
        return {name: value for name, value in given.items() if value not in ("", None)}


class WithGammas(Options):
    gamma: Text = Field(default="90,50", description="Up to ten percentages, with commas.")

    @property
    def gammas(self) -> list[float]:
        return [float(part) for part in self.gamma.split(",")]

    @model_validator(mode="after")
    def _gammas_are_percentages(self) -> Self:
        with suppress(ValueError):
            if len(self.gammas) <= 10 and all(0.001 <= gamma <= 99.9999 for gamma in self.gammas):
                return self
        raise ValueError(_("gamma takes up to ten percentages from 0.001 to 99.9999, such as 90,50"))


class LifeOptions(WithGammas):
    confidence: Confidence = 0.9
    law: Text | None = Field(default=None, description="Fit this law alone.")
    age: Annotated[float, Field(ge=0, le=1e15)] | None = Field(
        default=None, description="Also give the residual life at this age."
    )
    shape: float = Field(default=1, ge=0.2, le=20, description="Assumed when failures are too few to fit.")
    repairable: bool = Field(default=False, description="Units run on after repair: find the trend.")


class FleetChoice(Options):
    kind: Text | None = None
    site: Text | None = None
    asset: Text | None = None


class OwnLifeOptions(LifeOptions, FleetChoice):
    part: Text | None = Field(default=None, description="A wear parameter, or an element of the failure log.")


class IndicatorOptions(Options):
    confidence: Confidence = 0.9
    hours: Size | None = Field(default=None, description="How long each unit was observed; or the mission.")
    units: int | None = Field(default=None, ge=1, le=10**9)
    customers: int | None = Field(default=None, ge=1, le=10**9, description="The number of all customers served.")
    threshold: float = Field(default=3, ge=0, le=1440, description="Minutes up to which a cut is momentary.")
    demand_kw: Size | None = Field(default=None, description="One customer's mean demand, where the log gives none.")


class OwnIndicatorOptions(IndicatorOptions, FleetChoice):
    days: Annotated[float, Field(ge=0.01, le=36_500)] | None = Field(
        default=None, description="How many days back. Default: the whole log."
    )


class SampleOptions(Options):
    confidence: Confidence = 0.9
    reliability: Annotated[float, Field(ge=0.01, le=0.999999)] | None = None
    failures: int = Field(default=0, ge=0, le=1000)
    error: Annotated[float, Field(ge=1e-4, le=10)] | None = None
    variation: float = Field(default=1, ge=0.01, le=10)
    mtbf: Exposure | None = Field(default=None, description="The MTBF to show, in hours.")
    good: Exposure | None = Field(default=None, description="With costs: the higher level that should pass.")
    prior_exposure: Exposure | None = Field(default=None, description="The hours, or the starts, of recent service.")
    prior_failures: Annotated[float, Field(ge=0, le=1e6)] | None = Field(
        default=None, description="The failures in that service."
    )
    fixed_cost: Annotated[float, Field(ge=0, le=1e15)] | None = Field(
        default=None, description="The cost of testing at all."
    )
    unit_cost: Money | None = Field(default=None, description="The cost of each hour, or of each start.")
    accept_loss: Money | None = Field(default=None, description="The loss if bad equipment is accepted.")
    reject_loss: Money | None = Field(default=None, description="The loss if good equipment is rejected.")
    budget: Money | None = Field(default=None, description="The most that the test may cost.")
    choose: Criterion | None = Field(default=None, description="Default: the least cost, if the losses are given.")

    @property
    def costs(self) -> Costs | None:
        given = self.model_dump(include=set(Costs.model_fields), exclude_none=True)
        try:
            return Costs(**given) if given else None
        except ValidationError as error:
            raise ValueError(explain(error.errors())) from error

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if self.reliability is None and self.error is None and self.mtbf is None:
            raise ValueError(
                _("give the reliability or the MTBF to show, or the relative error allowed in the mean life")
            )
        costs = self.costs
        if costs:
            self._check_sizing(costs)
        elif self.choose or self.good or self.prior_exposure or self.prior_failures is not None:
            raise ValueError(_("a prior and a good level serve to choose a test by its costs, so give the costs too"))
        return self

    def _check_sizing(self, costs: Costs) -> None:
        required = self.mtbf or self.reliability
        if required is None or (self.mtbf and self.reliability):
            raise ValueError(_("to choose a test by its costs, give either the MTBF or the reliability to show"))
        if self.prior_exposure is None or self.prior_failures is None:
            raise ValueError(_("to choose a test by its costs, give the prior: its exposure and its failures"))
        highest = 1 - 1e-9 if self.reliability else 1e6 * required
        if self.good and not required < self.good <= highest:
            raise ValueError(_("the good level must lie above the required one; for a reliability, it is below 1"))
        if self.choose:
            costs.check_enough_for(self.choose)


class ExpertOptions(Options):
    values: Literal["scores", "ranks"] | None = Field(
        default=None, description="For one number from each expert: a high score is a great risk, and so is rank 1."
    )
    rows: Literal["factors", "experts"] | None = Field(
        default=None, description="What each row of a wide table stands for, if its header does not say."
    )
    scale: Annotated[float, Field(gt=0, le=1e9)] | None = Field(
        default=None, description="The highest possible score. A higher one is refused."
    )


class SystemOptions(WithGammas):
    time: Size | None = Field(default=None, description="The mission time. Default: the first γ-percent life.")
    improve: Annotated[float, Field(ge=1.001, le=1000)] | None = None
    budget: Size | None = None
    target: Probability | None = None
    require: Probability | None = None
    switch_failure: Probability | None = None
    spares: int = Field(default=1, ge=1, le=10)
