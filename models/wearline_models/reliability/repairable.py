"""Whether units that are repaired and run on fail more often as they age."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.reliability.laws import Weibull
from wearline_models.texts import _, plural

FEWEST_FAILURES = 4


@dataclass(frozen=True)
class History:
    failures: tuple[float, ...]  # ages, rising
    start: float
    end: float | None  # None: watched until its last failure

    @property
    def until(self) -> float:
        return self.failures[-1] if self.end is None else self.end


@dataclass(frozen=True)
class Trend:
    laplace: float
    p_value: float
    first_failure: Weibull  # by age t a unit has (t / scale) ** shape failures; `after(age)` is the time to the next
    shape_bounds: tuple[float, float]

    def mtbf(self, age: float) -> float:
        """One over the rate of failures at this age."""
        law = self.first_failure
        with np.errstate(over="ignore"):
            return float(law.scale / law.shape * np.power(age / law.scale, 1 - law.shape))


def failure_trend(histories: Sequence[History], confidence: float) -> Trend:
    """Laplace's test, and the power-law process of Crow and AMSAA."""
    from surpyval import recurrent

    # A failure that ended the observation says nothing about where in it failures fall.
    free = sum(len(history.failures) - (history.end is None) for history in histories)
    if free < FEWEST_FAILURES:
        raise ModelError(plural("A trend needs {n} failures or more before the end of observation.", FEWEST_FAILURES))
    oldest = max(history.until for history in histories)
    rows = [(age, unit, 0, h.start) for unit, h in enumerate(histories) for age in h.failures]
    rows += [(h.end, unit, 1, h.start) for unit, h in enumerate(histories) if h.end is not None]
    ages, units, ended, starts = np.array(rows).T
    given = {"x": ages / oldest, "i": units.astype(int), "c": ended.astype(int), "tl": starts / oldest}
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            scale, shape = map(float, recurrent.CrowAMSAA.fit(**given).params)
    except Exception as error:
        raise ModelError(_("No power law fits these failures. Check their ages.")) from error
    if not (0.01 < shape < 100 and 1e-30 < scale < 1e30):
        raise ModelError(_("No power law fits these failures: they crowd at one end of the observation."))
    laplace = _laplace(histories)
    spread = math.exp(float(scipy.special.ndtri((1 + confidence) / 2)) * _shape_error(histories, shape, oldest))
    p_value = 2 * float(scipy.special.ndtr(-abs(laplace)))
    return Trend(laplace, p_value, Weibull(scale * oldest, shape), (shape / spread, shape * spread))


def mean_failures(histories: Sequence[History]) -> tuple[Floats, Floats]:
    """Ages, and the mean number of failures that a unit has had by each."""
    ages = np.sort([age for history in histories for age in history.failures])
    starts = np.sort([h.start for h in histories])
    ends = np.sort([h.until for h in histories])
    return ages, np.cumsum(1 / (np.searchsorted(starts, ages) - np.searchsorted(ends, ages)))


def _laplace(histories: Sequence[History]) -> float:
    """Failure ages against the ages at which units were watched, pooled over the fleet.

    For one unit this is the usual statistic. Pooling also sees a trend between young units and old ones.
    """
    ages = np.array([age for h in histories for age in (h.failures[:-1] if h.end is None else h.failures)])
    starts, ends = np.array([(h.start, h.until) for h in histories]).T
    shares = (ends - starts) / np.sum(ends - starts)
    middles = (starts + ends) / 2
    mean = shares @ middles
    variance = shares @ ((middles - mean) ** 2 + (ends - starts) ** 2 / 12)
    return float((ages.mean() - mean) / math.sqrt(variance / len(ages)))


def _shape_error(histories: Sequence[History], shape: float, oldest: float) -> float:
    """The standard error of the shape's logarithm, from the curvature of its profile likelihood."""
    starts, ends = np.array([(h.start, h.until) for h in histories]).T / oldest
    low, middle, high = (math.log(np.sum(ends**b - starts**b)) for b in shape * np.array([0.99, 1, 1.01]))
    information = sum(len(h.failures) for h in histories) * (1 + (low - 2 * middle + high) / 1e-4)
    return 1 / math.sqrt(max(information, 0.01))
