"""The live plan's rules: crew, outages, blackouts, redundancy and budget."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Annotated, Self

from pydantic import Field, model_validator
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from wearline.assets import WHOLE_PLANT, AssetRow, set_zones, site_names, time_at, zones_by_site
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.database import upsert
from wearline.core.errors import InputError
from wearline.core.fields import TimeZone
from wearline.core.names import Name, Tag
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.planning.plan_file import Gamma, Hours, Money
from wearline.planning.tables import PlanRow
from wearline_models.maintenance.problem import Job, Outage, Problem, Span, open_days

NO_OUTAGE = ""
CALL_OUT = "/ "  # no outage either, and it does not wait for the end of a weekend. No tag begins with a space.

Date = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))]
_Assets = Annotated[list[Tag], Field(min_length=1, max_length=5000)]


class Skill(Strict):
    name: Name
    hours: Hours  # a week


class SharedOutage(Strict):
    name: Name
    cost: Money
    assets: _Assets


class Dates(Strict):
    first: Date
    last: Date
    outage: Name | None = None  # all work, without it

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError(_("the last day lies before the first"))
        return self


class Redundant(Strict):
    assets: _Assets


class OwnZone(Strict):
    site: str = Field(min_length=1, max_length=200)
    time_zone: TimeZone


class Rules(Strict):
    time_zone: TimeZone = "UTC"  # The plan's days begin at midnight there.
    site_zones: list[OwnZone] = Field(default=[], max_length=1000, description="For sites in another time zone.")
    currency: str = Field(default="", pattern=r"^([A-Z]{3})?$", description="A code such as EUR. Nothing is converted.")
    gamma: Gamma = 90
    weeks: int = Field(default=26, ge=2, le=104)
    crew_hours: Hours | None = None  # a week; no limit without it
    budget: Money | None = None  # for the work and outages of all the weeks
    skills: list[Skill] = Field(default=[], max_length=100)
    outages: list[SharedOutage] = Field(default=[], max_length=5000)
    windows: list[Dates] = Field(default=[], max_length=2000)
    blackouts: list[Dates] = Field(default=[], max_length=2000)
    redundant: list[Redundant] = Field(default=[], max_length=5000)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        names = [outage.name for outage in self.outages]
        members = [asset for outage in self.outages for asset in outage.assets]
        skills = [skill.name for skill in self.skills]
        sites = [own.site for own in self.site_zones]
        for what, listed in (("outages", names), ("outages", members), ("skills", skills), ("site_zones", sites)):
            if len(set(listed)) < len(listed):
                twice = next(name for name in listed if listed.count(name) > 1)
                raise ValueError(_("{what}: {twice!r} is listed twice. Keep one", what=what, twice=twice))
        for dates in self.windows + self.blackouts:
            if dates.outage and dates.outage not in names:
                raise ValueError(
                    _("there is no shared outage {outage!r}. Add it, or leave the name out", outage=dates.outage)
                )
        return self

    def week_edges(self, today: date) -> tuple[float, ...]:
        """Days from today to each Monday. The first week is what is left of this one."""
        return (0.0, *(7.0 * week - today.weekday() for week in range(1, self.weeks + 1)))

    def problem(self, today: date, jobs: Iterable[Job], outage_cost: Callable[[str], float]) -> Problem:
        """Each job must be `placed`. `outage_cost` prices the outage of one machine alone."""
        jobs = tuple(jobs)
        alone = self.open_days(today, "/")
        outages = {outage.name: Outage(outage.cost, self.open_days(today, outage.name)) for outage in self.outages}
        outages |= {name: Outage(0, self.open_days(today, name)) for name in (NO_OUTAGE, CALL_OUT)}
        outages |= {job.outage: Outage(outage_cost(job.machine), alone) for job in jobs if job.outage not in outages}
        skills = {skill.name: self.weekly(today, skill.hours) for skill in self.skills}
        crew = self.weekly(today, self.crew_hours)
        groups = tuple(frozenset(group.assets) for group in self.redundant)
        return Problem(jobs, self.week_edges(today), 7, crew, outages, skills, groups, self.budget, self.gamma)

    def weekly(self, today: date, hours: float | None) -> tuple[float, ...]:
        """Of this week's hours, only those of the working days that are left count."""
        left = max(5 - today.weekday(), 0) / 5
        return (math.inf,) * self.weeks if hours is None else (hours * left, *(hours,) * (self.weeks - 1))

    def open_days(self, today: date, outage: str) -> tuple[float | None, ...]:
        return self._open_days(today, self.week_edges(today), outage)

    def permits(self, outage: str, day: date) -> bool:
        return self._open_days(day, (0, 1), outage) != (None,)

    def _open_days(self, today: date, edges: tuple[float, ...], outage: str) -> tuple[float | None, ...]:
        """Weekends are closed, unless a window opens them."""

        def spans(listed: list[Dates], name: str | None) -> list[Span]:
            return [((d.first - today).days, (d.last - today).days + 1) for d in listed if d.outage == name]

        windows = [] if outage in (NO_OUTAGE, CALL_OUT) else spans(self.windows, outage) or spans(self.windows, None)
        weekends = [(monday - 2, monday) for monday in self.week_edges(today)[1:] if not windows and outage != CALL_OUT]
        return open_days(edges, windows, spans(self.blackouts, None) + spans(self.blackouts, outage) + weekends)

    def placed(self, job: Job, action: str) -> Job:
        """The job with its outage. An inspection needs none, and leaves its machine running."""
        return replace(job, outage=self.outage_of(job.machine, action), machine=job.machine * (action == "renew"))

    def outage_of(self, asset_id: str, action: str) -> str:
        if action == "inspect":
            return NO_OUTAGE
        # No outage's name holds a slash, so a machine's own outage cannot be taken for a shared one.
        return self._shared.get(asset_id, f"/{asset_id}")

    @cached_property
    def _shared(self) -> dict[str, str]:
        return {asset: outage.name for outage in self.outages for asset in outage.assets}


def date_after(today: date, days: float) -> date | None:
    """None for "never", and for a date too far off to mean anything."""
    return today + timedelta(days=math.floor(days)) if days < 200 * 365 else None


def plan_row(session: Session) -> PlanRow:
    """Blank, and not stored, until the first change."""
    blank = PlanRow(rules={}, summary={}, seconds=0.0, edits=0, edits_seen=0, stale=False)
    return session.get(PlanRow, 1) or blank


def change_plan_row(session: Session, *only_if: object, **values: object) -> bool:
    session.execute(upsert(session, PlanRow).values(id=1).on_conflict_do_nothing())
    changed = update(PlanRow).where(*only_if).values(**values).returning(PlanRow.id)  # type: ignore[arg-type]
    return session.scalar(changed) is not None


def plan_edited(session: Session) -> None:
    """A person has changed something that the plan rests on, so it is made again promptly."""
    change_plan_row(session, edits=PlanRow.edits + 1)


def rules_of(session: Session) -> Rules:
    zones = zones_by_site(session)
    own_zones = [{"site": site, "time_zone": zone} for site, zone in zones.items() if site != WHOLE_PLANT]
    return Rules.model_validate(plan_row(session).rules | {"time_zone": zones[WHOLE_PLANT], "site_zones": own_zones})


def currency_of(session: Session) -> str:
    return str(plan_row(session).rules.get("currency", ""))


def plant_time(backend: Backend) -> datetime:
    """The current time on the plant's own clock, so that its date is the plan's today."""
    with backend.state.read() as session:
        return time_at(session, WHOLE_PLANT, backend.clock())


def days_at_sites(backend: Backend) -> Callable[[str], date]:
    """For a page: it gives today's date at any site."""
    now = backend.clock()
    with backend.state.read() as session:
        days = {site: time_at(session, site, now).date() for site in zones_by_site(session)}
    return lambda site: days.get(site, days[WHOLE_PLANT])


def time_at_machine(session: Session, asset_id: str, moment: datetime) -> datetime:
    return time_at(session, session.get_one(AssetRow, asset_id).site, moment)


def set_rules(session: Session, rules: Rules) -> None:
    named = {asset for outage in rules.outages for asset in outage.assets}
    named |= {asset for group in rules.redundant for asset in group.assets}
    if unknown := sorted(named - set(session.scalars(select(AssetRow.id)))):
        raise InputError(
            _("There is no asset {unknown!r}. Check the name, or add the asset first.", unknown=unknown[0])
        )
    _keep_zones(session, rules)
    others = rules.model_dump(mode="json", exclude_unset=True, exclude={"time_zone", "site_zones"})
    change_plan_row(session, rules=others)
    plan_edited(session)


def _keep_zones(session: Session, rules: Rules) -> None:
    """Rules that name no zone leave the zones as they are, because other features go by them too."""
    before = zones_by_site(session)
    zones = {WHOLE_PLANT: rules.time_zone if "time_zone" in rules.model_fields_set else before[WHOLE_PLANT]}
    if "site_zones" in rules.model_fields_set:
        zones |= {own.site: own.time_zone for own in rules.site_zones}
    else:
        zones = before | zones
    if unknown := sorted(zones.keys() - before.keys() - set(site_names(session))):
        raise InputError(
            _(
                "site_zones: there is no site {unknown!r}. Check the name, or add its machines first.",
                unknown=unknown[0],
            )
        )
    if zones != before:
        set_zones(session, zones)
        for asset_id in session.scalars(select(AssetRow.id)).all():
            changes.mark_asset(session, changes.RESULTS, asset_id)
