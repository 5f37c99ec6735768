"""The plan of least expected cost; or, where not everything fits, the least late one."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from wearline_models.maintenance.bookings import Bookings
from wearline_models.maintenance.costs import Choice, choices_of, cost_of_haste, expected_cost
from wearline_models.maintenance.problem import SOLVER_SECONDS, Job, Problem
from wearline_models.maintenance.programme import Prices, Programme
from wearline_models.maintenance.solver import solve

# A job leaves its period in the last plan only to save this share of its planned cost and its outage.
STICKINESS = 0.05
_LATENESS_FIRST = 1e-4  # the weight of cost, which only breaks ties, while lateness is made least


@dataclass(frozen=True)
class Plan:
    choices: dict[str, Choice]  # by job
    cost: float  # expected, with the outages
    gap: float | None  # the share by which it may exceed the least; None if time ran out before any bound
    bookings: Bookings


def make_plan(problem: Problem, seconds: float = SOLVER_SECONDS, most_choices: float = math.inf) -> Plan:
    """Always gives a plan. With no time for the solver it is the most urgent first, each on its cheapest day.

    So it is with more than `most_choices` of job and period, which bounds the memory that the solver takes.
    """
    approved = Bookings(problem)
    jobs = [job for job in problem.jobs if job.fixed is None]
    prices = [_prices(approved, job) for job in jobs]
    found = [_most_urgent_first(problem, jobs, prices)]
    bound = 0.0
    if jobs and seconds and sum(map(len, prices)) <= most_choices:
        deadline = time.monotonic() + seconds
        soonest = [min(choice.lateness for choice in priced) for priced in prices]
        on_time = _no_later(prices, soonest)
        solution = solve(Programme(approved, jobs, on_time, outages_count=True), deadline)
        if solution.choices is None:
            programme = Programme(approved, jobs, list(map(_by_lateness, jobs, prices)), outages_count=False)
            if least_late := solve(programme, (time.monotonic() + deadline) / 2).choices:
                found.append(least_late)
            best = min(found, key=lambda choices: _badness(problem, jobs, prices, choices))
            allowed = _no_later(prices, [choice.lateness for choice in best])
            solution = solve(Programme(approved, jobs, allowed, outages_count=True), deadline)
        bound = solution.bound
        if solution.choices:
            found.append(solution.choices)
    tidied = [_tidied(problem, jobs, prices, choices) for choices in found]
    best = min(tidied, key=lambda choices: _badness(problem, jobs, prices, choices))
    counted = _badness(problem, jobs, prices, best)[1]
    gap = max(1 - bound / counted, 0.0) if bound and counted else None if counted else 0.0

    bookings = _booked(problem, jobs, best)
    chosen = dict(zip((job.name for job in jobs), best, strict=True))
    choices = {
        job.name: chosen[job.name] if job.fixed is None else _on(problem, job, job.fixed) for job in problem.jobs
    }
    return Plan(choices, sum(choice.cost for choice in choices.values()) + bookings.outage_costs(), gap, bookings)


def _on(problem: Problem, job: Job, day: float) -> Choice:
    lateness = max(day - job.life.gamma_life(problem.gamma), 0) / problem.period_days
    return Choice(problem.period_of(day), day, float(expected_cost(job, day)), lateness)


def _prices(approved: Bookings, job: Job) -> Prices:
    problem = approved.problem
    move = 0.0 if job.previous is None else STICKINESS * (job.planned_cost + problem.outages[job.outage].cost)
    choices = choices_of(problem, job)
    hastes = cost_of_haste(job, [choice.day for choice in choices], problem.gamma).tolist()
    prices = {
        choice: choice.cost + haste + move * (choice.period != job.previous)
        for choice, haste in zip(choices, hastes, strict=True)
    }
    later = next(reversed(prices))
    if not later.lateness and prices[later] <= min(prices.values()):
        return {later: prices[later]}  # It is cheapest to wait, and waiting takes nothing from any other job.
    return {choice: price for choice, price in prices.items() if not approved.obstacles(job, choice.period)}


def _no_later(prices: Sequence[Prices], lateness: Sequence[float]) -> list[Prices]:
    pairs = zip(prices, lateness, strict=True)
    return [{choice: price for choice, price in priced.items() if choice.lateness <= most} for priced, most in pairs]


def _harm(job: Job, choice: Choice) -> float:
    """Lateness, weighted by what a failure would cost."""
    return max(job.failure_cost, 1.0) * choice.lateness


def _by_lateness(job: Job, priced: Prices) -> Prices:
    least = min(_harm(job, choice) for choice in priced)
    return {choice: _harm(job, choice) - least + _LATENESS_FIRST * price for choice, price in priced.items()}


def _booked(problem: Problem, jobs: Sequence[Job], choices: Sequence[Choice]) -> Bookings:
    bookings = Bookings(problem)
    for job, choice in zip(jobs, choices, strict=True):
        bookings.add(job, choice.period)
    return bookings


def _badness(
    problem: Problem, jobs: Sequence[Job], prices: Sequence[Prices], choices: Sequence[Choice]
) -> tuple[float, float]:
    outages = _booked(problem, jobs, choices).outage_costs() - Bookings(problem).outage_costs()
    price = sum(priced[choice] for priced, choice in zip(prices, choices, strict=True))
    return round(sum(map(_harm, jobs, choices)), 6), price + outages


def _place(bookings: Bookings, job: Job, priced: Prices, held: Choice | None = None) -> Choice:
    """Books the job's best free choice. There always is one, because nothing stands in the way of "later"."""
    ranked = sorted(priced, key=lambda c: (c.lateness, priced[c] + bookings.outage_cost(job, c.period), c is not held))
    choice = next(choice for choice in ranked if choice is held or not bookings.obstacles(job, choice.period))
    bookings.add(job, choice.period)
    return choice


def _most_urgent_first(problem: Problem, jobs: Sequence[Job], prices: Sequence[Prices]) -> list[Choice]:
    bookings = Bookings(problem)
    order = sorted(range(len(jobs)), key=lambda i: (jobs[i].life.gamma_life(problem.gamma), -jobs[i].failure_cost))
    placed = {i: _place(bookings, jobs[i], prices[i]) for i in order}
    return [placed[i] for i in range(len(jobs))]


def _tidied(problem: Problem, jobs: Sequence[Job], prices: Sequence[Prices], choices: Sequence[Choice]) -> list[Choice]:
    """Moves single jobs while that gains, so that a plan cut short has no flaw that a planner would see at once."""
    bookings = _booked(problem, jobs, choices)
    tidy = list(choices)
    for _ in range(5):
        before = list(tidy)
        for i, job in enumerate(jobs):
            bookings.remove(job, tidy[i].period)
            tidy[i] = _place(bookings, job, prices[i], tidy[i])
        if tidy == before:
            break
    return tidy
