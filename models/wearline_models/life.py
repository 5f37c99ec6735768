"""The life distribution: what a wear forecast, a fit to failures and a block diagram all give."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _

# Failure probabilities at which a life is tabulated: each percent, and finer in both tails.
_TAIL = np.array([0.0005, 0.001, 0.002, 0.005])
LEVELS: Floats = np.concatenate([_TAIL, np.arange(1, 100) / 100, 1 - _TAIL[::-1]])


class LifeDistribution(ABC):
    """The time T until failure. A new law needs only `survival`; the rest follows from it."""

    @abstractmethod
    def survival(self, time: ArrayLike) -> Floats:
        """P(T > time)."""

    def gamma_life(self, gamma: float) -> float:
        """The time survived with probability gamma percent; infinite if survival never falls so low."""
        wanted = _probability(gamma)
        if self.survival(0.0) <= wanted:
            return 0.0
        # a bracket on the logarithm holds for any unit of time
        low = -100.0
        high = 100.0
        if self.survival(math.exp(high)) > wanted:
            return math.inf
        for _unused in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.survival(math.exp(middle)) > wanted else (low, middle)
        return math.exp(high)

    def mean_life(self) -> float:
        """The area under the survival curve; infinite if failure may never come."""
        end = self.gamma_life(1e-7)
        if math.isinf(end) or end == 0:
            return end
        times = np.concatenate([[0.0], np.geomspace(end * 1e-9, end, 20_000)])
        return float(np.trapezoid(self.survival(times), times))

    def after(self, age: float) -> "LifeDistribution":
        """The residual life of a unit that has survived to this age."""
        return ResidualLife(self, age)


@dataclass(frozen=True)
class WeibullLife(LifeDistribution):
    scale: float
    shape: float

    def survival(self, time: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(-((np.maximum(time, 0.0) / self.scale) ** self.shape)))

    def gamma_life(self, gamma: float) -> float:
        return self.scale * math.pow(-math.log(_probability(gamma)), 1 / self.shape)

    def mean_life(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class TabulatedLife(LifeDistribution):
    """A life given by its quantiles, so that it can be stored.

    `times[i]` is reached with probability `LEVELS[i]`. A shorter table means that the rest of the
    probability never fails; an empty one is a part that is not wearing.
    """

    times: tuple[float, ...]

    @classmethod
    def from_quantiles(cls, quantiles: Floats) -> "TabulatedLife":
        """From one value for each of `LEVELS`, with infinity for "never"."""
        rising = np.maximum.accumulate(np.maximum(quantiles, 0.0))
        return cls(tuple(rising[np.isfinite(rising)].tolist()))

    @classmethod
    def of(cls, life: LifeDistribution) -> "TabulatedLife":
        return cls.from_quantiles(np.array([life.gamma_life(100 * (1 - level)) for level in LEVELS]))

    def survival(self, time: ArrayLike) -> Floats:
        count = len(self.times)
        if not count:
            return np.ones(np.shape(time))
        beyond = 1.0 if count == len(LEVELS) else LEVELS[count - 1]
        at = np.asarray(time, dtype=float)
        return np.asarray(1 - np.interp(at, [0.0, *self.times], [0.0, *LEVELS[:count]], right=beyond))

    def gamma_life(self, gamma: float) -> float:
        level = round(1 - _probability(gamma), 12)
        count = len(self.times)
        if not count or (count < len(LEVELS) and level > LEVELS[count - 1] + 1e-12):
            return math.inf
        return float(np.interp(level, [0.0, *LEVELS[:count]], [0.0, *self.times]))

    def mean_life(self) -> float:
        if len(self.times) < len(LEVELS):
            return math.inf
        return float(np.trapezoid([0.0, *self.times, self.times[-1]], [0.0, *LEVELS, 1.0]))

    def rescaled(self, factor: float, shift: float = 0.0) -> "TabulatedLife":
        """The life of `factor·T + shift`: another unit of time, or counted from another moment."""
        return TabulatedLife(tuple(max(time * factor + shift, 0.0) for time in self.times))


@dataclass(frozen=True)
class ResidualLife(LifeDistribution):
    whole: LifeDistribution
    age: float

    def survival(self, time: ArrayLike) -> Floats:
        survived = float(self.whole.survival(self.age))
        if survived <= 0:
            return np.zeros(np.shape(time))
        return self.whole.survival(self.age + np.maximum(time, 0.0)) / survived


@dataclass(frozen=True)
class FirstFailure(LifeDistribution):
    """Lasts until the first of several independent parts fails."""

    parts: tuple[LifeDistribution, ...]

    def survival(self, time: ArrayLike) -> Floats:
        together = np.ones(np.shape(time))
        for part in self.parts:
            together = together * part.survival(time)
        return together

    def gamma_life(self, gamma: float) -> float:
        """The same search as for any life, but on many times at once: every machine's condition needs several."""
        wanted = _probability(gamma)
        if self.survival(0.0) <= wanted:
            return 0.0
        logs = np.linspace(-100, 100, 257)
        if self.survival(math.exp(logs[-1])) > wanted:
            return math.inf
        for _unused in range(8):
            first_past = max(int((self.survival(np.exp(logs)) <= wanted).argmax()), 1)
            logs = np.linspace(logs[first_past - 1], logs[first_past], len(logs))
        return math.exp(logs[-1])


def _probability(gamma: float) -> float:
    if not 0 < gamma < 100:
        raise ModelError(_("γ is a percentage between 0 and 100, such as 90; {gamma:g} is not.", gamma=gamma))
    return gamma / 100
