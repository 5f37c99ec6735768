"""Lives that only the planner needs, and the test of whether a forecast is sharp enough to act on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.life import LifeDistribution
from wearline_models.maintenance.costs import life_at_stake
from wearline_models.maintenance.problem import Job


@dataclass(frozen=True)
class Due(LifeDistribution):
    """Work at a fixed interval: in order up to its day, and overdue after it."""

    day: float

    def survival(self, time: ArrayLike) -> Floats:
        return np.asarray(np.less_equal(time, self.day), dtype=float)

    def gamma_life(self, gamma: float) -> float:
        return self.mean_life()

    def mean_life(self) -> float:
        return max(self.day, 0.0)


@dataclass(frozen=True)
class Unwatched(LifeDistribution):
    """What is left of a life after days in which nobody saw whether it had ended."""

    life: LifeDistribution
    days: float

    def survival(self, time: ArrayLike) -> Floats:
        return self.life.survival(np.add(time, self.days))


@dataclass(frozen=True)
class Possible(LifeDistribution):
    """A life that ends only if the part is wearing at all, which has the probability `chance`."""

    life: LifeDistribution
    chance: float

    def survival(self, time: ArrayLike) -> Floats:
        return 1 - self.chance * (1 - self.life.survival(time))


def too_wide(job: Job, gamma: float, period_days: float, inspection_cost: float, worn: float, just_seen: bool) -> bool:
    """Whether to look again before renewing. `worn` is the share of the way from new to the limit."""
    safe = job.life.gamma_life(gamma)
    likely = job.life.gamma_life(50)
    if worn < 0.5 and likely > 1.5 * safe:
        return True  # a young part's forecast is short for want of history, not for wear
    if just_seen and safe < 2 * period_days:
        return False  # another look would leave no time to act
    return likely > 2 * safe and likely - safe > 4 * period_days and life_at_stake(job, gamma) > inspection_cost
