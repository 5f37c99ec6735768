"""What there is to plan. Times are days from now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from wearline_models.life import LifeDistribution

Span = tuple[float, float]  # from its first moment up to, but without, its second

SOLVER_SECONDS = 24.0  # unless the caller is in more of a hurry


@dataclass(frozen=True)
class Job:
    name: str
    life: LifeDistribution  # residual
    hours: float
    planned_cost: float
    failure_cost: float
    typical_life: float
    outage: str = ""
    skill: str = ""
    machine: str = ""
    not_before: float = 0.0  # when its parts arrive
    fixed: float | None = None  # the day for which it is approved
    previous: int | None = None  # its period in the last plan
    next_reading: float = 0.0  # from this day on, the plan will know the part's next routine reading


@dataclass(frozen=True)
class Outage:
    cost: float  # paid once for each period in which it has a job
    days: tuple[float | None, ...]  # on which it can be had in each period; None where it cannot


@dataclass(frozen=True)
class Problem:
    jobs: tuple[Job, ...]
    edges: tuple[float, ...]  # the start of each period, and the end of the last
    period_days: float  # the first period may be shorter, where it has already begun
    crew_hours: tuple[float, ...]  # in each period
    outages: Mapping[str, Outage]  # has each job's outage
    skill_hours: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # other skills have no limit
    redundant: tuple[frozenset[str], ...] = ()  # of each group, one machine at most is out in a period
    budget: float | None = None  # for planned work and outages
    gamma: float = 90.0

    @property
    def periods(self) -> int:
        return len(self.edges) - 1

    @property
    def horizon(self) -> float:
        return self.edges[-1]

    def period_of(self, day: float) -> int | None:
        """None past the horizon. Overdue work falls in the first period."""
        return max(int(np.searchsorted(self.edges, day, side="right")) - 1, 0) if day < self.horizon else None


def open_days(
    edges: Sequence[float], windows: Sequence[Span] = (), blackouts: Sequence[Span] = ()
) -> tuple[float | None, ...]:
    """Each period's first day that is in a window, if there are any, and in no blackout."""
    closed = sorted(blackouts)

    def first(start: float, end: float) -> float | None:
        for opens, closes in sorted(windows) or [(start, end)]:
            day = max(start, opens)
            for begins, ends in closed:
                if begins <= day < ends:
                    day = ends
            if day < min(end, closes):
                return day
        return None

    return tuple(first(start, end) for start, end in pairwise(edges))
