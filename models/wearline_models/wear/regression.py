"""A Bayesian regression that stays honest with one point or three, and sums on its quantiles."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from wearline_models.arrays import Floats
from wearline_models.life import LEVELS

_SCATTER_STEPS = np.linspace(-3.5, 2.5, 28)  # in standard deviations of its prior
_PLACES = np.sinh(np.linspace(-4, 4, 61))
_LOW, _MIDDLE, _HIGH = (int(np.abs(LEVELS - level).argmin()) for level in (0.1, 0.5, 0.9))


class Slope(NamedTuple):
    mean: float
    spread: float


def predict(seen: Floats, intercept: float, scatter: float, doubt: float, feature: Floats | None = None) -> Floats:
    """Quantiles, at `LEVELS`, of a new point whose feature is zero.

    The priors: the intercept is normal about zero with the standard deviation `intercept`, the slope is standard
    normal, and the log of the scatter is normal about that of `scatter` with the standard deviation `doubt`.
    """
    design = np.zeros((len(seen), 2))
    design[:, 0], design[:, 1] = intercept, 0 if feature is None else feature
    strengths, axes = np.linalg.eigh(design.T @ design)
    along = (seen @ design) @ axes
    variance = (scatter * np.exp(doubt * _SCATTER_STEPS)) ** 2
    total = np.maximum(strengths, 0) + variance[:, None]
    misfit = np.maximum(seen @ seen - (along**2 / total).sum(axis=1), 0) / variance
    log_weight = -0.5 * (misfit + np.log(total).sum(axis=1) + (len(seen) - 2) * np.log(variance) + _SCATTER_STEPS**2)
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    mean = intercept * (along / total) @ axes[0]
    deviation = np.sqrt(variance * (1 + intercept**2 * (axes[0] ** 2 / total).sum(axis=1)))
    places = weight @ mean + np.exp(weight @ np.log(deviation)) * _PLACES
    return np.asarray(np.interp(LEVELS, ndtr((places[:, None] - mean) / deviation) @ weight, places))


def centre_and_spread(quantiles: Floats) -> tuple[float, float]:
    """The median, and the standard deviation of the normal law with the same 80 % range."""
    return float(quantiles[_MIDDLE]), max(float(quantiles[_HIGH] - quantiles[_LOW]) / 2.563, 1e-6)


def widened(quantiles: Floats, extra: float) -> Floats:
    """With a further, independent error."""
    centre, spread = centre_and_spread(quantiles)
    return centre + (quantiles - centre) * math.hypot(1, extra / spread)
