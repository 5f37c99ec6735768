"""What a job is expected to cost on a given day, and the days among which the planner chooses."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.life import LifeDistribution
from wearline_models.maintenance.problem import Job, Problem

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_LONGEST = 5  # typical lives: how long a part that may never fail is taken to last
# Of the life at stake. On simulated wear, a half costs about the same as the whole, and fewer parts fail.
_SETTLED_BY_ONE_READING = 0.5


class Choice(NamedTuple):
    period: int | None  # None: after the horizon
    day: float
    cost: float  # expected, without the outage
    lateness: float  # periods past the γ-percent life


def expected_cost(job: Job, days: ArrayLike) -> Floats:
    """The work or the failure, whichever comes first, and the life thrown away."""
    at = np.maximum(np.asarray(days, dtype=float), 0.0)
    survives = job.life.survival(at)
    whole = job.life.mean_life()
    if math.isinf(whole):
        whole = float(_lived(job.life, np.array(_LONGEST * job.typical_life)))
    thrown_away = np.maximum(whole - _lived(job.life, at), 0.0)
    return job.planned_cost * (survives + thrown_away / job.typical_life) + job.failure_cost * (1 - survives)


def life_at_stake(job: Job, gamma: float) -> float:
    """The worth of the time from the γ-percent life to the median. A sharper forecast might let the part serve it."""
    safe = job.life.gamma_life(gamma)
    likely = job.life.gamma_life(50)
    return job.planned_cost * min((likely - safe) / job.typical_life, _LONGEST) if likely > safe else 0.0


def cost_of_haste(job: Job, days: ArrayLike, gamma: float) -> Floats:
    """Work before the next routine reading gives up the life that this reading might have shown to be safe.

    `expected_cost` takes a date to be final. So by that alone, one high reading of a noisy series would end a life.
    """
    early = np.less(days, job.next_reading)
    comes_in_time = early.any() and job.next_reading <= job.life.gamma_life(gamma)
    return np.asarray(early * (_SETTLED_BY_ONE_READING * life_at_stake(job, gamma) if comes_in_time else 0.0))


def choices_of(problem: Problem, job: Job) -> list[Choice]:
    """Each period that has the job's outage and its parts; and last, its best time after the horizon."""
    safe = job.life.gamma_life(problem.gamma)
    length = problem.period_days
    days = enumerate(problem.outages[job.outage].days)
    within = [(period, day) for period, day in days if day is not None and day >= job.not_before]
    later = _later_days(problem, job, safe)
    costs = expected_cost(job, [*(day for _, day in within), *later]).tolist()
    choices = [Choice(p, day, costs[i], max(day - safe, 0) / length) for i, (p, day) in enumerate(within)]
    cost, day = min(zip(costs[len(within) :], later, strict=True))
    # Work that is both late and off the plan counts a period more, so that any date is preferred to none.
    return [*choices, Choice(None, day, cost, (day - safe) / length + 1 if day > safe else 0.0)]


def _later_days(problem: Problem, job: Job, safe: float) -> list[float]:
    """The starts of the periods that would follow, as far as the γ-percent life."""
    first = max(math.ceil((job.not_before - problem.horizon) / problem.period_days), 0)
    end = safe if math.isfinite(safe) else _LONGEST * job.typical_life
    last = max(math.floor((end - problem.horizon) / problem.period_days), first)
    steps = np.unique(np.linspace(first, last, min(last - first + 1, 200)).round())
    return [problem.horizon + step * problem.period_days for step in steps.tolist()]


def _lived(life: LifeDistribution, days: Floats) -> Floats:
    """E[min(T, day)]: the area under the survival curve up to each day."""
    edges = np.union1d(days, np.linspace(0, days.max(initial=0.0), 33))
    half = np.diff(edges) / 2
    pieces = half * (life.survival(edges[:-1, None] + half[:, None] * (_NODES + 1)) @ _WEIGHTS)
    return np.asarray(np.concatenate([[0.0], np.cumsum(pieces)])[np.searchsorted(edges, days)])
