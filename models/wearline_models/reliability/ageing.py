"""The trend of a failure rate with age, and the life that is left until it reaches a permitted level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.reliability.laws import SearchedLife
from wearline_models.texts import _

FEWEST_INTERVALS = 3


@dataclass(frozen=True)
class Interval:
    age: float  # at its middle
    exposure: float
    failures: int


@dataclass(frozen=True)
class RateTrend:
    """The rate's logarithm is a straight line in age; for starts, that of the odds of a failure."""

    by_starts: bool
    centre: float
    level: float  # at the centre
    slope: float
    covariance: tuple[float, float, float]  # of the level, of both, of the slope
    dispersion: float  # 1 if chance explains the scatter between intervals

    def rate(self, age: ArrayLike, confidence: float = 0.5) -> Floats:
        """What the rate is below, with this confidence."""
        line, error = self.line(age)
        bound = np.minimum(line + scipy.special.ndtri(confidence) * error, 600)
        return np.asarray(scipy.special.expit(bound) if self.by_starts else np.exp(bound))

    def line(self, age: ArrayLike) -> tuple[Floats, Floats]:
        """The line, and its standard error."""
        away = np.asarray(age, float) - self.centre
        (level, both, slope) = self.covariance
        return self.level + self.slope * away, np.sqrt(level + 2 * both * away + slope * away**2)

    def residual_life(self, age: float, permitted_rate: float) -> LifeDistribution:
        limit = scipy.special.logit(permitted_rate) if self.by_starts else np.log(permitted_rate)
        return _UntilLimit(self, age, float(limit))


@dataclass(frozen=True)
class _UntilLimit(SearchedLife):
    """Its γ-percent life ends where the trend's γ-percent bound first meets the limit."""

    trend: RateTrend
    age: float
    limit: float

    def survival(self, time: ArrayLike) -> Floats:
        def margin(age: ArrayLike) -> Floats:
            line, error = self.trend.line(age)
            return (self.limit - line) / error

        # The margin turns once at most, so its least value so far is now, then, or at the turn.
        (level, both, slope) = self.trend.covariance
        room = self.limit - self.trend.level
        with np.errstate(all="ignore"):
            turn = -np.divide(self.trend.slope * level + room * both, self.trend.slope * both + room * slope)
        then = self.age + np.maximum(time, 0.0)
        between = np.clip(self.trend.centre + np.nan_to_num(turn), self.age, then)
        return np.asarray(scipy.special.ndtr(np.minimum(np.minimum(margin(self.age), margin(then)), margin(between))))


def rate_trend(intervals: Sequence[Interval], by_starts: bool) -> RateTrend:
    """Weighted least squares, repeated, with each interval's variance taken from the line.

    Weights from the counts themselves would trust the lucky intervals most. Firth's correction keeps the line
    finite when intervals have no failures.
    """
    ages, exposure, failures = np.array([(i.age, i.exposure, i.failures) for i in intervals], float).reshape(-1, 3).T
    if len(np.unique(ages)) < FEWEST_INTERVALS:
        raise ModelError(
            _(
                "A trend needs intervals of service at {fewest_intervals} different ages or more.",
                fewest_intervals=FEWEST_INTERVALS,
            )
        )
    centre = float(ages.mean())
    span = float(np.ptp(ages))
    design = np.column_stack([np.ones(len(ages)), (ages - centre) / span])
    mean = (failures.sum() + 0.5) / (exposure.sum() + by_starts)
    line = np.array([scipy.special.logit(mean) if by_starts else np.log(mean), 0.0])
    for _unused in range(300):
        rate = scipy.special.expit(design @ line) if by_starts else np.exp(design @ line)
        variance = np.maximum(exposure * rate * (1 - rate * by_starts), 1e-12)
        covariance = np.linalg.pinv(design.T @ (variance[:, None] * design))
        leverage = variance * np.sum(design @ covariance * design, axis=1)
        step = covariance @ design.T @ (failures - exposure * rate + leverage * (0.5 - rate * by_starts))
        line += 0.7 * step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-9:
            break
    else:
        raise ModelError(_("No trend fits these intervals of service. Check their figures."))
    dispersion = max(float(np.sum((failures - exposure * rate) ** 2 / variance)) / (len(ages) - 2), 1.0)
    level, both, slope = (dispersion * covariance[[0, 0, 1], [0, 1, 1]] / [1, span, span**2]).tolist()
    return RateTrend(by_starts, centre, float(line[0]), float(line[1] / span), (level, both, slope), dispersion)
