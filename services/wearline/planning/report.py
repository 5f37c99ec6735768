"""A plan as the command line and the API give it."""

import math
from collections.abc import Mapping

from wearline.core import words
from wearline.core.numbers import finite
from wearline.core.texts import _
from wearline.planning.explain import When, delay_of, reason_for
from wearline.planning.schemas import DelayAnswer, JobAnswer, PeriodAnswer, PlanAnswer
from wearline_models.maintenance.plan import make_plan
from wearline_models.maintenance.problem import SOLVER_SECONDS, Problem


def day_number(day: float) -> str:
    return _("day {day}", day=words.number(day))


def solve_and_describe(
    problem: Problem,
    seconds: float = SOLVER_SECONDS,
    when: When = day_number,
    most_choices: float = math.inf,
    currency: str = "",
    titles: Mapping[str, str] | None = None,
) -> PlanAnswer:
    """`titles` gives the words for those jobs whose names are only keys."""
    plan = make_plan(problem, seconds, most_choices)
    jobs = {}
    for job in problem.jobs:
        choice = plan.choices[job.name]
        reason = reason_for(plan.bookings, job, choice, when, currency, titles or {})
        delay = delay_of(job, choice.day, problem.gamma, currency)
        jobs[job.name] = JobAnswer(
            period=choice.period,
            day=choice.day,
            expected_cost=choice.cost,
            safe_days=finite(job.life.gamma_life(problem.gamma)),
            failure_chance=delay.chance,
            late=choice.lateness > 0,
            binding=list(reason.binding),
            why=reason.why,
            delay=DelayAnswer(failure_chance=delay.later_chance, extra_cost=delay.extra_cost, summary=delay.sentence),
        )
    load = zip(problem.edges, plan.bookings.hours, problem.crew_hours, strict=False)
    return PlanAnswer(
        cost=plan.cost,
        outage_cost=plan.bookings.outage_costs(),
        spend=round(plan.bookings.spent, 6),
        gap=plan.gap,
        late=[name for name, job in jobs.items() if job.late],
        jobs=jobs,
        periods=[PeriodAnswer(day=day, hours=round(used, 6), crew_hours=finite(has)) for day, used, has in load],
    )
