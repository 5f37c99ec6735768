"""The laws of life, as life distributions. A field's name is the name that users see."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.texts import _

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class SearchedLife(LifeDistribution):
    """For a survival that costs as much at one time as at many: it is asked for whole grids."""

    def gamma_life(self, gamma: float) -> float:
        if not 0 < gamma < 100:
            return super().gamma_life(gamma)  # which refuses it
        low = -100.0
        high = 100.0
        for _unused in range(9):
            grid = np.linspace(low, high, 65)
            ended = self.survival(np.exp(grid)) <= gamma / 100
            if ended[0] or not ended[-1]:
                break
            first = int(ended.argmax())
            low = grid[first - 1]
            high = grid[first]
        if high - low == 200:
            return 0.0 if ended[0] else math.inf
        return math.exp(high)

    def mean_life(self) -> float:
        end = self.gamma_life(1e-9)
        if math.isinf(end) or end == 0:
            return end
        start = max(self.gamma_life(100 - 1e-7), min(end, self.gamma_life(1) or end) * 1e-8)
        times = np.geomspace(start, end, 1201)
        alive = self.survival(times)
        simpson = np.array([1, *[4, 2] * 599, 4, 1]) * math.log(end / start) / 3600  # SciPy's is slow to import
        return float(start * alive[0] + simpson @ (alive * times))


class Law(SearchedLife):
    """A life with a density, so that it has a likelihood."""

    @abstractmethod
    def log_survival(self, time: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, time: Floats) -> Floats: ...

    def survival(self, time: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.exp(self.log_survival(np.maximum(time, 1e-300))))

    def after(self, age: float) -> LifeDistribution:
        return Aged(self, age)


@dataclass(frozen=True)
class Aged(SearchedLife):
    """Works in logarithms, so that it holds at an age that few units reach."""

    law: Law
    age: float

    def survival(self, time: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            now = np.array(max(self.age, 1e-300))
            lost = self.law.log_survival(now + np.maximum(time, 0.0)) - self.law.log_survival(now)
            return np.asarray(np.exp(np.minimum(np.nan_to_num(lost, nan=-np.inf), 0.0)))


@dataclass(frozen=True)
class Exponential(Law):
    rate: float

    def log_survival(self, time: Floats) -> Floats:
        return -self.rate * time

    def log_density(self, time: Floats) -> Floats:
        return math.log(self.rate) - self.rate * time

    def mean_life(self) -> float:
        return 1 / self.rate

    def after(self, age: float) -> LifeDistribution:
        return self


@dataclass(frozen=True)
class Weibull(Law):
    scale: float
    shape: float

    def log_survival(self, time: Floats) -> Floats:
        return -((time / self.scale) ** self.shape)

    def log_density(self, time: Floats) -> Floats:
        rising = (self.shape - 1) * np.log(time / self.scale)
        return np.asarray(math.log(self.shape / self.scale) + rising + self.log_survival(time))

    def mean_life(self) -> float:
        return self.scale * float(scipy.special.gamma(1 + 1 / self.shape))


@dataclass(frozen=True)
class Weibull3(Law):
    scale: float
    shape: float
    threshold: float  # nothing fails before this age

    def log_survival(self, time: Floats) -> Floats:
        return Weibull(self.scale, self.shape).log_survival(np.maximum(time - self.threshold, 0.0))

    def log_density(self, time: Floats) -> Floats:
        return Weibull(self.scale, self.shape).log_density(np.maximum(time - self.threshold, 1e-300))

    def mean_life(self) -> float:
        return self.threshold + Weibull(self.scale, self.shape).mean_life()


@dataclass(frozen=True)
class Normal(Law):
    """What the law puts before age 0 fails at once."""

    mean: float
    deviation: float

    def log_survival(self, time: Floats) -> Floats:
        return _log_above((time - self.mean) / self.deviation)

    def log_density(self, time: Floats) -> Floats:
        return _log_bell((time - self.mean) / self.deviation) - math.log(self.deviation)

    def mean_life(self) -> float:
        z = np.array(self.mean / self.deviation)
        return float(self.mean * scipy.special.ndtr(z) + self.deviation * np.exp(_log_bell(z)))


@dataclass(frozen=True)
class Lognormal(Law):
    median: float
    sigma: float  # the standard deviation of the logarithm

    def log_survival(self, time: Floats) -> Floats:
        return _log_above(np.log(time / self.median) / self.sigma)

    def log_density(self, time: Floats) -> Floats:
        return _log_bell(np.log(time / self.median) / self.sigma) - np.log(time * self.sigma)

    def mean_life(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2) if self.sigma < 25 else math.inf


@dataclass(frozen=True)
class InverseGaussian(Law):
    """Wear that wanders up and down on its way to a limit."""

    mean: float
    variation: float

    def log_survival(self, time: Floats) -> Floats:
        root = np.sqrt(time / self.mean)
        below = _log_above((root - 1 / root) / self.variation)
        came_back = 2 / self.variation**2 + _log_above((root + 1 / root) / self.variation)
        return np.asarray(below + np.log1p(-np.exp(np.fmin(came_back - below, -1e-16))))

    def log_density(self, time: Floats) -> Floats:
        root = np.sqrt(time / self.mean)
        return _log_bell((root - 1 / root) / self.variation) - np.log(self.variation * time * root)

    def mean_life(self) -> float:
        return self.mean


@dataclass(frozen=True)
class BirnbaumSaunders(Law):
    """Wear that only grows, by random steps."""

    median: float
    shape: float

    def log_survival(self, time: Floats) -> Floats:
        root = np.sqrt(time / self.median)
        return _log_above((root - 1 / root) / self.shape)

    def log_density(self, time: Floats) -> Floats:
        root = np.sqrt(time / self.median)
        return _log_bell((root - 1 / root) / self.shape) + np.log((root + 1 / root) / (2 * self.shape * time))

    def mean_life(self) -> float:
        return self.median * (1 + self.shape**2 / 2)


@dataclass(frozen=True)
class Mixture(Law):
    """Three kinds of unit: those that fail early, those that fail at random, and the rest, which wear out."""

    early_share: float
    early_scale: float
    early_shape: float
    random_share: float
    random_rate: float
    wear_scale: float
    wear_shape: float

    def parts(self) -> list[tuple[float, Law]]:
        return [
            (self.early_share, Weibull(self.early_scale, self.early_shape)),
            (self.random_share, Exponential(self.random_rate)),
            (max(1 - self.early_share - self.random_share, 1e-300), Weibull(self.wear_scale, self.wear_shape)),
        ]

    def log_survival(self, time: Floats) -> Floats:
        early, random, wear = (math.log(share) + law.log_survival(time) for share, law in self.parts())
        return np.asarray(np.logaddexp(np.logaddexp(early, random), wear))

    def log_density(self, time: Floats) -> Floats:
        early, random, wear = (math.log(share) + law.log_density(time) for share, law in self.parts())
        return np.asarray(np.logaddexp(np.logaddexp(early, random), wear))

    def mean_life(self) -> float:
        return sum(share * law.mean_life() for share, law in self.parts())


LAWS: dict[str, type[Law]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "weibull3": Weibull3,
    "normal": Normal,
    "lognormal": Lognormal,
    "inverse_gaussian": InverseGaussian,
    "birnbaum_saunders": BirnbaumSaunders,
    "mixture": Mixture,
}


def law_named(name: str) -> type[Law]:
    if name not in LAWS:
        raise ModelError(_("There is no law {name!r}. Choose from: {laws}.", name=name, laws=", ".join(LAWS)))
    return LAWS[name]


def parameter_names(law: type[Law]) -> list[str]:
    return [field.name for field in fields(law)]  # type: ignore[arg-type]


def make_law(name: str, parameters: Mapping[str, float]) -> Law:
    names = parameter_names(law_named(name))
    if set(parameters) != set(names) or not all(1e-30 <= value <= 1e30 for value in parameters.values()):
        raise ModelError(_("The {name} law takes {names}, each a number above 0.", name=name, names=", ".join(names)))
    law = LAWS[name](**parameters)
    if isinstance(law, Mixture) and law.early_share + law.random_share > 1:
        raise ModelError(_("early_share and random_share must add up to 1 or less."))
    return law


def _log_above(z: Floats) -> Floats:
    return np.asarray(scipy.special.log_ndtr(-z))


def _log_bell(z: Floats) -> Floats:
    return -(z**2) / 2 - _LOG_ROOT_TWO_PI
