"""From one episode's readings to its residual life."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LEVELS, TabulatedLife
from wearline_models.wear.bins import robust_bins
from wearline_models.wear.posterior import Posterior, fit
from wearline_models.wear.power_law import PowerLaw
from wearline_models.wear.result import Status, WearForecast

MIN_READINGS = 3
_NEVER = TabulatedLife(())
_SPENT = TabulatedLife.from_quantiles(np.zeros(len(LEVELS)))
_REACH = np.geomspace(1e-4, 1e3, 160)  # residual lives, in units of the age


def forecast_wear(ages: ArrayLike, values: ArrayLike, limit: float, *, nominal: float | None = None) -> WearForecast:
    """Forecast when `values` reach `limit`. `ages` count from installation or repair, in any unit.

    Whether the parameter rises or falls follows from `nominal`, or else from its first readings.
    """
    age, value = _checked(ages, values, limit)
    count, now = len(age), float(age[-1])
    origin = float(np.median(value[:3])) if nominal is None else nominal
    span = limit - origin
    latest = float(np.median(value[-3:]))
    if (latest - limit) * span >= 0:
        return WearForecast(Status.AT_LIMIT, "The readings have reached the limit.", _SPENT, now, latest, count)
    if len(np.unique(age)) < MIN_READINGS:
        reason = f"A forecast needs readings at {MIN_READINGS} different times or more."
        return WearForecast(Status.TOO_FEW_READINGS, reason, _NEVER, now, float(value[-1]), count)

    bin_age, wear = robust_bins(age, (value - origin) / span)
    posterior = fit(bin_age, wear)
    weight, scale = posterior.weight, float(bin_age[-1])
    if weight @ ndtr(posterior.drift / np.sqrt(posterior.drift_variance)) < 0.9:
        reason = "The readings show no steady move towards the limit."
        return WearForecast(Status.STABLE, reason, _NEVER, now, latest, count)

    alpha = float(np.exp(weight @ np.log(posterior.alpha)))
    v = span * float(weight @ posterior.drift) / math.pow(scale, alpha)
    law = PowerLaw(origin + span * float(weight @ posterior.start), v, alpha)
    life = TabulatedLife.from_quantiles(_with_model_error(_passage(posterior)) * scale - (now - scale))
    level = origin + span * float(weight @ posterior.level)
    reason = f"{count} readings show a steady move towards the limit."
    return WearForecast(Status.WEARING, reason, life, now, level, count, law)


def _checked(ages: ArrayLike, values: ArrayLike, limit: float) -> tuple[Floats, Floats]:
    age, value = np.asarray(ages, dtype=float), np.asarray(values, dtype=float)
    if age.shape != value.shape or age.ndim != 1 or not len(age):
        raise ModelError("A forecast needs one age for each reading, and at least one reading.")
    if not (np.isfinite(age).all() and np.isfinite(value).all() and math.isfinite(limit)):
        raise ModelError("Ages, values and the limit must be finite numbers.")
    if age.min() < 0:
        raise ModelError("Ages count from installation or repair, so none can be below zero.")
    order = np.lexsort((value, age))
    return age[order], value[order]


def _passage(posterior: Posterior) -> Floats:
    """Quantiles of the time to the limit, given that it is reached within the grid's reach."""
    run = (1 + _REACH[:, None]) ** posterior.alpha - 1
    spread = np.sqrt(posterior.diffusion * run + posterior.drift_variance * run**2)
    past = ndtr((posterior.drift * run - (1 - posterior.level)) / spread) @ posterior.weight
    past = np.maximum.accumulate(past)
    return np.asarray(np.exp(np.interp(LEVELS, past / max(past[-1], 1e-12), np.log(_REACH))))


def _with_model_error(quantiles: Floats) -> Floats:
    """Real paths bend away from any one exponent: widen and shorten the further the forecast reaches."""
    median = float(np.interp(0.5, LEVELS, quantiles))
    reach = math.log1p(median)
    normal = ndtri(LEVELS)
    deviation = np.sign(normal) * np.hypot(np.log(quantiles / median), (0.15 + 0.3 * reach) * normal)
    return np.asarray(median * np.exp(deviation - 0.25 * reach))
