"""The posterior of wear = y0 + v·t^α + a Wiener process in t^α + noise, on a grid of α and the noise share.

For a given α and share the model is linear and conjugate, so no optimiser is needed. The steps from one bin to the
next have a tridiagonal covariance, so the whole grid is one banded solve.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dptsv

from wearline_models.arrays import Floats

_ALPHA_STEPS = np.linspace(-1, 1, 25)
_CLOSER = np.array([-0.3, -0.1, -0.03, 0, 0.03, 0.1, 0.3])  # in steps of the grid
_USUAL_LOG_ALPHA, _USUAL_DOUBT, _KNOWN_DOUBT = 0.1, 0.4, 0.05  # of the prior: most wear is close to linear
_NOISE_SHARES = np.array([1e-3, 0.02, 0.1, 0.4, 0.85, 0.9999])  # the last is a path that does not wander at all


@dataclass(frozen=True)
class Posterior:
    """One entry for each grid point. Time is in units of the last age."""

    weight: Floats
    alpha: Floats
    drift: Floats
    drift_variance: Floats
    diffusion: Floats  # the Wiener process's variance for each unit of t^α
    level: Floats  # at the last age, without noise
    level_variance: Floats
    smooth: Floats  # the path without its noise, over the whole grid
    wanders: float  # the probability that the path strays from its law by more than noise


def fit(ages: Floats, wear: Floats, weights: Floats, known_alpha: float | None) -> Posterior:
    centre, doubt, grid = _USUAL_LOG_ALPHA, _USUAL_DOUBT, 0.25 + 1.4 * _ALPHA_STEPS
    if known_alpha:
        centre, doubt, grid = math.log(known_alpha), _KNOWN_DOUBT, math.log(known_alpha) + 0.15 * _ALPHA_STEPS
    log_alpha = _refined(grid, ages, wear, weights)
    widths = np.concatenate([log_alpha[1:], log_alpha[-1:]]) - np.concatenate([log_alpha[:1], log_alpha[:-1]])
    prior = ((log_alpha - centre) / doubt) ** 2 - 2 * np.log(widths)
    alphas, shares = np.exp(log_alpha), len(_NOISE_SHARES)
    clock = (ages / ages[-1]) ** alphas[:, None]
    run = np.repeat(clock[:, 1:] - clock[:, :-1], shares, axis=0)
    whole_run = np.repeat(clock[:, -1] - clock[:, 0], shares)
    share = np.tile(_NOISE_SHARES, len(alphas))
    wander = (1 - share) / whole_run
    noise = share[:, None] * (weights.mean() / weights)
    steps = wear[1:] - wear[:-1]

    beside = -noise[:, 1:]
    beside[:, -1] = 0  # parts one grid point from the next
    sides = np.empty((2, *run.shape))
    sides[0], sides[1] = run, steps
    diagonal = wander[:, None] * run + noise[:, 1:] + noise[:, :-1]
    pivots, _, solved, _ = dptsv(diagonal.ravel(), beside.ravel()[:-1], sides.reshape(2, -1).T)
    per_run, per_step = solved.T.reshape(sides.shape)
    pivots, last_noise = pivots.reshape(run.shape), noise[:, -1]

    information = np.einsum("ij,ij->i", per_run, run)
    drift = per_run @ steps / information
    squares = np.maximum(per_step @ steps - drift**2 * information, 0) + (1e-3 * np.ptp(wear)) ** 2
    log_weight = -0.5 * (
        np.log(pivots).sum(axis=1)
        + np.log(information / whole_run**2)
        + (len(steps) - 1) * np.log(squares)
        + np.repeat(prior, shares)
    )
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    variance = squares / max(len(steps) - 3, 0.7)  # the mean of its inverse-gamma posterior, where that exists
    pull = per_step - drift[:, None] * per_run
    smooth = wear.copy()
    smooth[1:] -= weight @ (noise[:, 1:] * pull)
    smooth[:-1] += weight @ (noise[:, :-1] * pull)
    return Posterior(
        weight=weight,
        alpha=np.repeat(alphas, shares),
        drift=drift,
        drift_variance=variance / information,
        diffusion=variance * wander,
        level=wear[-1] - last_noise * pull[:, -1],
        level_variance=variance
        * last_noise
        * (1 - last_noise / pivots[:, -1] + last_noise * per_run[:, -1] ** 2 / information),
        smooth=smooth,
        wanders=float(weight @ (share < 0.3)),
    )


def _refined(grid: Floats, ages: Floats, wear: Floats, weights: Floats) -> Floats:
    """With more points around the least-squares log α. Precise readings would take the grid's steps for wander."""
    weights, clocks = weights / weights.sum(), (ages / ages[-1]) ** np.exp(grid)[:, None]
    clocks -= (clocks @ weights)[:, None]
    explained = (clocks @ (wear * weights)) ** 2 / (clocks**2 @ weights)
    best = min(max(int(explained.argmax()), 1), len(grid) - 2)
    low, middle, high = explained[best - 1 : best + 2].tolist()
    shift = (high - low) / (2 * middle - low - high) / 2 if middle > max(low, high) * (1 + 1e-9) else 0.5
    return np.sort(np.concatenate([grid, grid[best] + (shift + _CLOSER) * (grid[1] - grid[0])]))
