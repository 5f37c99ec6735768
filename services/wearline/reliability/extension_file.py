"""The case for extending an assigned life: the same shape in TOML and in the API."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from wearline.core.names import Name
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.reliability.schemas.sizing import CRITERIA, Costs, Criterion, Indicator

Size = Annotated[float, Field(ge=1e-6, le=1e12)]
Risk = Annotated[float, Field(ge=0.001, le=0.4)]


class ServiceInterval(Strict):
    age: float = Field(ge=0, le=1e12, description="At the middle of the interval.")
    exposure: Size = Field(description="Running time, or starts, of all the units together.")
    failures: int = Field(ge=0, le=10**6)


class FromRecords(Strict):
    kind: Name
    site: str = Field(default="", max_length=200)


class Result(Strict):
    tested: Size = Field(description="Running time, or starts, since the test began.")
    failed: bool = Field(default=False, description="Whether a failure came at that point.")


class Requirement(Strict):
    required: Size
    good: Size
    consumer_risk: Risk = 0.1
    producer_risk: Risk = 0.1
    plan: Literal["sequential", "two_stage", "single_stage", Criterion] = "sequential"
    prior: bool = True
    service: list[ServiceInterval] = Field(default=[], max_length=200)
    records: FromRecords | None = None
    results: list[Result] = Field(default=[], max_length=1000)
    costs: Costs | None = None

    @model_validator(mode="before")
    @classmethod
    def _plan_follows_costs(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "costs" not in given:
            return given
        if not given["costs"]:  # A form sends its empty group of fields too.
            return given | {"costs": None}
        with suppress(ValidationError):  # The field's own check reports it, with its place.
            return {"plan": Costs.model_validate(given["costs"]).criteria[0]} | given
        return given

    @property
    def criterion(self) -> Criterion | None:
        """None for a test that is planned from its risks."""
        return next((criterion for criterion in CRITERIA if criterion == self.plan), None)

    @model_validator(mode="after")
    def _has_what_costs_need(self) -> Self:
        if self.costs and not (self.prior and (self.service or self.records)):
            raise ValueError(_("costs are averaged over the prior, so give the service or records, and use the prior"))
        if self.criterion:
            if self.costs is None:
                raise ValueError(_("this plan is chosen by the costs of the test, so give them"))
            self.costs.check_enough_for(self.criterion)
        return self

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.required < self.good <= 1e6 * self.required:
            raise ValueError(_("good, the level that should pass, must lie above required, and within reach of it"))
        if self.service and self.records:
            raise ValueError(_("give service or records, not both"))
        tested = [result.tested for result in self.results]
        if tested != sorted(tested):
            raise ValueError(
                _("tested counts from the beginning of the test, so it cannot fall from one result to the next")
            )
        return self


class ExtensionCase(Strict):
    title: str = Field(default="", max_length=200)
    time_unit: str = Field(default="h", min_length=1, max_length=40)
    age_unit: str = Field(default="years", min_length=1, max_length=40)
    assigned_life: Size
    age: Size | None = Field(default=None, description="The present age. Default: the assigned life.")
    gamma: float = Field(default=90, ge=50, le=99.9)
    mtbf: Requirement | None = None
    start: Requirement | None = None

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if not self.requirements:
            raise ValueError(_("give a requirement under mtbf, under start, or both"))
        if any(row.age > self.age_now for need in self.requirements.values() for row in need.service):
            raise ValueError(_("an interval of service lies past the present age; correct it, or give the age"))
        if self.mtbf and self.mtbf.records and (self.time_unit, self.age_unit) != ("h", "years"):
            raise ValueError(_("records give hours and years, so leave time_unit and age_unit out"))
        if self.start:
            _check_starts(self.start)
        return self

    @property
    def age_now(self) -> float:
        return self.age or self.assigned_life

    @property
    def requirements(self) -> dict[Indicator, Requirement]:
        both: dict[Indicator, Requirement | None] = {"mtbf": self.mtbf, "start": self.start}
        return {name: need for name, need in both.items() if need}


def _check_starts(start: Requirement) -> None:
    starts = [row.exposure for row in start.service] + [result.tested for result in start.results]
    failed_at = [result.tested for result in start.results if result.failed]
    if start.good > 1 - 1e-9 or start.required < 0.1:
        raise ValueError(_("start: required and good are probabilities from 0.1 to below 1, such as 0.95"))
    if start.records:
        raise ValueError(_("start: the records hold no starts, so give them under service"))
    if any(count % 1 for count in starts) or any(row.failures > row.exposure for row in start.service):
        raise ValueError(_("start: starts are whole numbers, and no fewer than their failures"))
    if len(set(failed_at)) < len(failed_at):
        raise ValueError(_("start: one start cannot fail twice"))
