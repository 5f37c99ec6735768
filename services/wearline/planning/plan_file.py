"""The plan file: jobs, crew and rules, with times in days from now."""

from typing import Annotated, Self

from pydantic import Field, RootModel, model_validator

from wearline.core.names import Name, Tag
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline_models.life import LifeDistribution
from wearline_models.maintenance.lives import Due
from wearline_models.maintenance.problem import Job, Outage, Problem, Span, open_days
from wearline_models.reliability.laws import make_law

Money = Annotated[float, Field(ge=0, le=1e12)]
Hours = Annotated[float, Field(ge=0, le=1e6)]
Days = Annotated[float, Field(ge=0, le=1e6)]
LongerThanZero = Annotated[float, Field(ge=0.01, le=1e6)]
Gamma = Annotated[float, Field(ge=1, le=99.9)]
_EachPeriod = Hours | list[Hours]
_Spans = Annotated[list[tuple[Days, Days]], Field(max_length=1000)]  # first and last day

_MOST_CHOICES = 300_000


class LifeSpec(RootModel[dict[str, dict[str, float]]]):
    """One law with its parameters, in days, as `wearline life` gives them: {"weibull": {"scale": 70, "shape": 4}}."""

    @model_validator(mode="after")
    def _is_one_law(self) -> Self:
        if len(self.root) != 1:
            raise ValueError(_("name one law, such as { weibull = { scale = 70, shape = 4 } }"))
        if not 0.001 <= self.law().mean_life() <= 1e9:
            raise ValueError(_("this law's mean life is not a plausible number of days. Check its parameters"))
        return self

    def law(self) -> LifeDistribution:
        return make_law(*next(iter(self.root.items())))


class OutageSpec(Strict):
    cost: Money = 0
    windows: _Spans = []
    blackouts: _Spans = []


class JobSpec(Strict):
    hours: Hours
    planned_cost: Money
    failure_cost: Money | None = None
    typical_life_days: LongerThanZero | None = None
    life: LifeSpec | None = None  # residual; or from new, with `age_days`
    interval_days: LongerThanZero | None = None
    age_days: Days = 0
    outage: Name | None = None
    skill: Name | None = None
    machine: Tag | None = None  # the job's own name, without it
    not_before_days: Days = 0
    approved_day: Days | None = None

    @model_validator(mode="after")
    def _has_one_basis(self) -> Self:
        if (self.life is None) == (self.interval_days is None):
            raise ValueError(
                _("give either a life, such as life = { weibull = { scale = 70, shape = 4 } }, or interval_days")
            )
        if self.life and self.failure_cost is None:
            raise ValueError(_("a job with a life needs a failure_cost"))
        return self

    def job(self, name: str) -> Job:
        life: LifeDistribution = Due((self.interval_days or 0) - self.age_days)
        typical = self.interval_days or 0.0
        failure_cost = self.planned_cost
        if self.life:
            new = self.life.law()
            life = new.after(self.age_days) if self.age_days else new
            typical = new.mean_life()
            failure_cost = self.failure_cost or 0.0
        return Job(
            name,
            life,
            self.hours,
            self.planned_cost,
            failure_cost,
            self.typical_life_days or typical,
            outage=self.outage or "",
            skill=self.skill or "",
            machine=self.machine or name,
            not_before=self.not_before_days,
            fixed=self.approved_day,
        )


class PlanFile(Strict):
    gamma: Gamma = 90
    periods: int = Field(ge=1, le=1000)
    period_days: LongerThanZero = 7
    crew_hours: _EachPeriod | None = None
    skills: dict[Name, _EachPeriod] = Field(default={}, max_length=100)
    budget: Money | None = None
    blackouts: _Spans = []
    redundant: list[list[Tag]] = Field(default=[], max_length=5000)
    outages: dict[Name, OutageSpec] = Field(default={}, max_length=10_000)
    jobs: dict[Tag, JobSpec] = Field(max_length=10_000)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if len(self.jobs) * self.periods > _MOST_CHOICES:
            raise ValueError(
                _(
                    "jobs × periods may be at most {most_choices:,}. Use longer periods, or plan each site",
                    most_choices=_MOST_CHOICES,
                )
            )
        for name, hours in {"crew_hours": self.crew_hours, **self.skills}.items():
            if isinstance(hours, list) and len(hours) != self.periods:
                raise ValueError(
                    _(
                        "{name}: give one number, or one for each of the {periods} periods",
                        name=name,
                        periods=self.periods,
                    )
                )
        spans = [span for outage in self.outages.values() for span in outage.windows + outage.blackouts]
        for first, last in spans + self.blackouts:
            if last < first:
                raise ValueError(
                    _(
                        "the days [{first:g}, {last:g}] end before they begin. Put the first day first",
                        first=first,
                        last=last,
                    )
                )
        for name, job in self.jobs.items():
            if job.outage and job.outage not in self.outages:
                raise ValueError(
                    _(
                        "jobs.{name}: there is no outage {outage!r}. Add it under [outages]",
                        name=name,
                        outage=job.outage,
                    )
                )
            if job.skill and job.skill not in self.skills:
                raise ValueError(
                    _(
                        "jobs.{name}: there is no skill {skill!r}. Give its hours under [skills]",
                        name=name,
                        skill=job.skill,
                    )
                )
        machines = {job.machine or name for name, job in self.jobs.items()}
        if unknown := sorted({machine for group in self.redundant for machine in group} - machines):
            raise ValueError(_("redundant: no job has the machine {unknown!r}. Check its spelling", unknown=unknown[0]))
        return self

    def problem(self) -> Problem:
        edges = tuple(self.period_days * period for period in range(self.periods + 1))

        def each_period(hours: float | list[float]) -> tuple[float, ...]:
            return tuple(hours) if isinstance(hours, list) else (hours,) * self.periods

        outages = {
            name: Outage(spec.cost, open_days(edges, _spans(spec.windows), _spans(spec.blackouts + self.blackouts)))
            for name, spec in {"": OutageSpec(), **self.outages}.items()
        }
        return Problem(
            tuple(spec.job(name) for name, spec in self.jobs.items()),
            edges,
            self.period_days,
            each_period(float("inf") if self.crew_hours is None else self.crew_hours),
            outages,
            {skill: each_period(hours) for skill, hours in self.skills.items()},
            tuple(map(frozenset, self.redundant)),
            self.budget,
            self.gamma,
        )


def _spans(days: list[tuple[float, float]]) -> list[Span]:
    return [(first, last + 1) for first, last in days]
