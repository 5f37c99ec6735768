"""Fits each law to life data, ranks them, and checks them."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.reliability import laws
from wearline_models.reliability.laws import Law
from wearline_models.reliability.life_data import LifeData
from wearline_models.reliability.likelihood import Likelihood, Plausible
from wearline_models.texts import _, plural

FEWEST_FAILURES = 3
_NEEDS = {"weibull3": 10, "mixture": 30}
_MOST_ROWS = 1000


@dataclass(frozen=True)
class ChiSquare:
    edges: Floats
    observed: Floats
    expected: Floats
    statistic: float
    freedom: int
    p_value: float


@dataclass(frozen=True)
class Fit:
    name: str
    law: Law
    log_likelihood: float
    bic: float  # lower is better; it charges for each parameter
    chi_square: ChiSquare | None
    plausible: Plausible


def fit_laws(data: LifeData, names: Iterable[str], confidence: float) -> tuple[list[Fit], dict[str, str]]:
    """The laws that fit, best first; and for each of the others, why not."""
    fits = []
    declined = {}
    sizes = {name: len(laws.parameter_names(laws.law_named(name))) for name in names}
    if data.failures < FEWEST_FAILURES:
        return [], dict.fromkeys(sizes, plural("It needs {n} failures or more.", FEWEST_FAILURES))
    grouped = Likelihood(data)
    exact = Likelihood(data, grouped=False)
    for name, size in sizes.items():
        try:
            law = _fit(name, size, data, grouped)
        except ModelError as error:
            declined[name] = str(error)
            continue
        height = exact.log(law)
        bic = size * math.log(data.failures) - 2 * height
        fits.append(Fit(name, law, height, bic, chi_square(data, law), Plausible(grouped, law, confidence)))
    return sorted(fits, key=lambda fit: fit.bic), declined


def least_life(data: LifeData, confidence: float, shape: float = 1.0) -> laws.Weibull:
    """A one-sided bound for a Weibull law of known shape. It needs no failure, and allows late entry."""
    oldest = float(data.times.max())
    most_failures = float(scipy.special.gammaincinv(data.failures + 1, confidence))
    return laws.Weibull(oldest * (data.exposure(shape, oldest) / most_failures) ** (1 / shape), shape)


def chi_square(data: LifeData, law: Law) -> ChiSquare | None:
    """Pearson's test, over classes of five failures or more. None if that leaves no degree of freedom.

    With censoring or late entry, a class expects the hazard summed over the time that units spent in it (Akritas).
    """
    ages, group = np.unique(data.times[data.failed], return_inverse=True)
    so_far = np.cumsum(np.bincount(group, data.counts[data.failed]))
    classes = int(min(data.failures // 5, 2 * data.failures**0.4, 30))
    last = np.unique(np.searchsorted(so_far, np.arange(1, classes) * data.failures / max(classes, 1)))
    last = last[last < len(ages) - 1]
    inner = (ages[last] + ages[last + 1]) / 2
    observed = np.diff([0, *so_far[last], data.failures]).astype(float)
    freedom = len(observed) - len(laws.parameter_names(type(law))) - data.complete
    if freedom < 1:
        return None
    with np.errstate(all="ignore"):
        if data.complete:
            expected = -data.failures * np.diff([1, *law.survival(inner), 0])
        else:
            at_end = -law.log_survival(data.times)
            at_entry = np.where(data.entries > 0, -law.log_survival(data.entries), 0)
            below = [data.counts @ (np.clip(edge, at_entry, at_end) - at_entry) for edge in -law.log_survival(inner)]
            expected = np.diff([0, *below, data.counts @ (at_end - at_entry)])
    statistic = float(np.sum((observed - expected) ** 2 / np.maximum(expected, 1e-12)))
    edges = np.array([0, *inner, data.times.max()])
    return ChiSquare(edges, observed, expected, statistic, freedom, float(scipy.special.chdtrc(freedom, statistic)))


def _fit(name: str, size: int, data: LifeData, likelihood: Likelihood) -> Law:
    if data.failures < _NEEDS.get(name, 0):
        raise ModelError(plural("It needs {n} failures or more.", _NEEDS[name]))
    if len(np.unique(data.times[data.failed])) < size:
        raise ModelError(_("It needs failures at {size} different ages or more.", size=size))
    if name == "exponential":
        return laws.Exponential(data.failures / data.exposure())
    if name == "mixture":
        return _fit_mixture(data, likelihood)
    try:
        law = _from_surpyval(name, _sample(data))
    except Exception as error:  # whatever stops one law must not stop the others
        raise ModelError(_("The search for its parameters found no maximum.")) from error
    if isinstance(law, laws.Weibull3) and (law.threshold <= 0 or law.shape <= 1):
        raise ModelError(_("The data show no age before which nothing fails."))
    if not all(0 < getattr(law, field) < math.inf for field in laws.parameter_names(type(law))):
        raise ModelError(_("Its best fit puts most failures before age 0."))
    law = likelihood.climb(law)
    if likelihood.log(law) < -1e99 or not law.gamma_life(50) < 1e4 * data.exposure() or _runaway(law):
        raise ModelError(_("The data put no limit on its parameters."))
    return law


def _from_surpyval(name: str, data: LifeData) -> Law:
    import surpyval

    unit = float(np.median(data.times[data.failed]))  # the search is surest with ages near 1

    def fit(family: Any, **options: Any) -> Any:
        entries = np.where(data.entries > 0, data.entries / unit, -np.inf) if data.entries.any() else None
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return family.fit(data.times / unit, c=1 - data.failed, n=data.counts.astype(int), tl=entries, **options)

    if name == "weibull3":
        found = fit(surpyval.Weibull, offset=True)
        return laws.Weibull3(unit * float(found.params[0]), float(found.params[1]), unit * float(found.gamma))
    family = {"lognormal": "LogNormal"}.get(name, laws.LAWS[name].__name__)
    first, second = map(float, fit(getattr(surpyval, family)).params)
    match name:
        case "weibull":
            return laws.Weibull(unit * first, second)
        case "normal":
            return laws.Normal(unit * first, unit * second)
        case "lognormal":
            return laws.Lognormal(unit * math.exp(first), second)
        case "inverse_gaussian":
            return laws.InverseGaussian(unit * first, math.sqrt(first / second))
    return laws.BirnbaumSaunders(unit * second, first)


def _fit_mixture(data: LifeData, likelihood: Likelihood) -> Law:
    """SurPyval's mixture takes seconds, and lets a part settle on a chance cluster. Here each part has its role."""
    early, middle, late = np.quantile(data.times[data.failed], [0.1, 0.5, 0.8]).tolist()
    mean = data.exposure() / data.failures
    starts = [
        laws.Mixture(0.1, early, 0.7, 0.2, 1 / mean, max(late, mean), 4),
        laws.Mixture(0.2, early / 2, 0.9, 0.5, 1 / mean, late, 8),
        laws.Mixture(0.03, early / 5, 0.5, 0.05, 1 / middle, mean, 2),
    ]
    return max(map(likelihood.climb, starts), key=likelihood.log)


def _sample(data: LifeData) -> LifeData:
    """Enough rows to come near the maximum, which `climb` then reaches on all of them."""
    if len(data.times) <= _MOST_ROWS:
        return data
    rows = []
    counts = []
    for group in (np.flatnonzero(data.failed), np.flatnonzero(~data.failed)):
        if len(group):
            ordered = group[np.argsort(data.times[group])]
            starts = np.unique(np.linspace(0, len(group), _MOST_ROWS // 2, endpoint=False).astype(int))
            rows += ordered[starts].tolist()
            counts += np.add.reduceat(data.counts[ordered], starts).tolist()
    return LifeData(data.times[rows], data.failed[rows], np.array(counts), data.entries[rows])


def _runaway(law: Law) -> bool:
    """The diffusion laws meet heavy censoring by letting their spread grow without end."""
    if isinstance(law, laws.InverseGaussian):
        return law.variation > 100
    return isinstance(law, laws.BirnbaumSaunders) and law.shape > 100
