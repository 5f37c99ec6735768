"""Why each job is on its date, what holds a late one, and what a week's delay would risk."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np

from wearline.core import words
from wearline.core.glossary import term
from wearline.core.texts import _, ngettext, plural
from wearline_models.maintenance.bookings import Bookings, Obstacle
from wearline_models.maintenance.costs import Choice, cost_of_haste, expected_cost
from wearline_models.maintenance.lives import Due
from wearline_models.maintenance.problem import Job

When = Callable[[float], str]  # a day from now in words: "day 21", or a date


@dataclass(frozen=True)
class Reason:
    why: str
    binding: tuple[str, ...] = ()  # the rules that hold a late job, the commonest first


@dataclass(frozen=True)
class Delay:
    chance: float  # of failure before the job's day
    later_chance: float
    extra_cost: float
    sentence: str


def calendar_day(day: date | None) -> str:
    return words.date(datetime.combine(day, time())) if day else _("a far-off date")


def percent(chance: float) -> str:
    if chance < 0.001 or chance > 0.999:
        return _("under 0.1 %") if chance < 0.5 else "100 %"
    return f"{100 * chance:.{1 if chance < 0.1 else 0}f} %"


def money(amount: float, currency: str = "") -> str:
    figure = f"{amount:,.0f}" if abs(amount) >= 10 or amount == round(amount) else f"{amount:.2f}"
    return f"{figure} {currency}".strip()


def delay_of(job: Job, day: float, gamma: float, currency: str) -> Delay:
    days = [day, day + 7]
    safe = job.life.gamma_life(gamma)
    extra = float(np.diff(expected_cost(job, days))[0])
    if isinstance(job.life, Due):
        if day > job.life.day:
            return Delay(0.0, 0.0, extra, _("It is overdue."))
        if day + 7 > safe:
            return Delay(0.0, 0.0, extra, _("A week's delay would make it overdue."))
        return Delay(0.0, 0.0, extra, _("A week's delay would keep within the interval."))
    chance, later = (1 - job.life.survival(days)).tolist()
    if chance > 0.999:
        return Delay(chance, later, extra, _("The part is past its limit by then, and may fail on any day."))
    risk = _("raises the chance of failure from {chance} to {later}", chance=percent(chance), later=percent(later))
    if percent(chance) == percent(later):
        risk = _("leaves the chance of failure at {chance}", chance=percent(chance))
    if extra >= 0:
        cost = _("adds {extra} in expected cost", extra=money(abs(extra), currency))
    else:
        cost = _("saves {extra} in expected cost", extra=money(abs(extra), currency))
    unsafe = " " + _("It would pass the safe date.") if day <= safe < day + 7 else ""
    return Delay(chance, later, extra, _("A week's delay {risk}, and {cost}.", risk=risk, cost=cost) + unsafe)


def obstacles_in_words(job: Job, obstacles: Iterable[Obstacle], when: When) -> str:
    def said(obstacle: Obstacle) -> str:
        return {
            "parts": _("its parts do not arrive until {not_before}", not_before=when(job.not_before)),
            "window": _("no outage is permitted"),
            "crew": plural("the crew does not have {hours} hours free", job.hours, hours=words.number(job.hours)),
            "skill": _("too few {subject} hours are free", subject=term(obstacle.subject)),
            "redundancy": _("its redundant partner {subject} is out", subject=obstacle.subject),
            "budget": _("the budget is used up"),
        }[obstacle.rule]

    return "; ".join(map(said, obstacles))


def reason_for(
    bookings: Bookings, job: Job, choice: Choice, when: When, currency: str, titles: Mapping[str, str]
) -> Reason:
    """`bookings` is the whole plan, with this job in it."""
    if job.fixed is not None:
        return Reason(_("It is approved for this date."))
    bookings.remove(job, choice.period)
    try:
        if choice.lateness:
            return _late(bookings, job, choice, when)
        return Reason(_on_time(bookings, job, choice, when, currency, titles))
    finally:
        bookings.add(job, choice.period)


def _late(bookings: Bookings, job: Job, choice: Choice, when: When) -> Reason:
    problem = bookings.problem
    earlier = range(problem.periods if choice.period is None else choice.period)
    met: Counter[Obstacle] = Counter()
    for period in earlier:
        obstacles = bookings.obstacles(job, period)
        # Without an outage or its parts, more hours or money would not have helped.
        met.update([obstacle for obstacle in obstacles if obstacle.rule in ("window", "parts")] or obstacles)
    if not met:
        return Reason(_("It is late, but this is the first date that can be had."), ("window",))
    commonest = [obstacle for obstacle, _unused in met.most_common(3)]
    safe = job.life.gamma_life(problem.gamma)
    lead = _("It is late by {duration}. On earlier dates", duration=words.duration(max(choice.day - safe, 1)))
    if choice.period is None:
        lead = _("It fits nowhere in the plan:")
    elif safe == 0:
        lead = _("It is needed now, but on earlier dates")
    rules = tuple(dict.fromkeys(obstacle.rule for obstacle in commonest))
    return Reason(f"{lead} {obstacles_in_words(job, commonest, when)}.", rules)


def _on_time(bookings: Bookings, job: Job, choice: Choice, when: When, currency: str, titles: Mapping[str, str]) -> str:
    problem = bookings.problem
    safe = job.life.gamma_life(problem.gamma)
    if choice.period is None:
        return _("It can wait: it is safe beyond this plan, and its best time is about {day}.", day=when(choice.day))
    if safe == 0:
        return _("It is needed now: its safe date has passed.")
    permitted = problem.outages[job.outage].days
    days = [start if day is None else day for start, day in zip(problem.edges, permitted, strict=False)]
    as_known_now = expected_cost(job, days)
    costs = as_known_now + cost_of_haste(job, days, problem.gamma)
    cheapest = int(np.argmin(np.where(np.array(days) <= safe, costs, np.inf)))
    if cheapest == choice.period or costs[choice.period] <= costs[cheapest]:
        if days[int(np.argmin(as_known_now))] < job.next_reading <= choice.day:
            return _(
                "It waits for its next reading, expected before {day}, which may show that it can serve longer. "
                "The chance that it fails before the work is {chance}.",
                day=when(job.next_reading),
                chance=percent(1 - float(job.life.survival(choice.day))),
            )
        if isinstance(job.life, Due):
            return _("This is the last date before it falls due, on {safe}.", safe=when(safe))
        if cheapest + 1 < problem.periods and costs[cheapest + 1] < costs[cheapest]:
            return _(
                "This is the last date within its {gamma:g} % life, which ends on {safe}.",
                gamma=problem.gamma,
                safe=when(safe),
            )
        if choice.period == 0:
            return _("It is cheapest to do it now: waiting adds more risk than it saves life.")
        return _("This is its cheapest date: earlier throws away life, and later adds more risk than it saves.")
    alone = _("On its own it would be cheapest on {cheapest}", cheapest=when(days[cheapest]))
    if obstacles := bookings.obstacles(job, cheapest):
        return _(
            "{alone}, but on that date {obstacles}.", alone=alone, obstacles=obstacles_in_words(job, obstacles, when)
        )
    if saved := bookings.outage_cost(job, cheapest) - bookings.outage_cost(job, choice.period):
        others = sorted(titles.get(name, name) for name in bookings.outages[job.outage, choice.period])
        if saved > 0:
            if others[1:]:
                company = ngettext(
                    "{others} and {n:,} other job", "{others} and {n:,} other jobs", len(others) - 1, others=others[0]
                )
            else:
                company = others[0]
            return _(
                "{alone}, but sharing an outage with {company} saves {saved}.",
                alone=alone,
                company=company,
                saved=money(saved, currency),
            )
    if job.previous == choice.period:
        return _(
            "It keeps its date from the last plan: a move to {cheapest} would save too little.",
            cheapest=when(days[cheapest]),
        )
    return _("{alone}; this date suits the plan as a whole.", alone=alone)
