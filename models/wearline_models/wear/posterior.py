"""The posterior of wear = y0 + v·t^α + a Wiener process in t^α + noise, on a grid of α and the noise's share.

This is the Wiener degradation model with measurement error and a transformed time scale (Whitmore 1995; Whitmore and
Schenkelberg 1997). For a given α and share it is linear and conjugate, so no optimiser is needed. The steps from one
bin to the next have a tridiagonal covariance, so one pass along the bins serves every grid point of every history.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.wear.bins import Bins, range_of

# The prior of log α. Most wear is close to linear: two standard deviations reach from α = 0.5 to 2.5.
_USUAL_LOG_ALPHA = 0.1
_USUAL_LOG_ALPHA_STD = 0.4
KNOWN_LOG_ALPHA_STD = 0.05  # what "α is known" is taken to mean
_STEPS = np.linspace(-1, 1, 15)
_USUAL_GRID = 0.25 + 1.4 * _STEPS  # α from 0.3 to 5
_KNOWN_GRID = 3 * KNOWN_LOG_ALPHA_STD * _STEPS
_AROUND_THE_BEST = np.array([-0.2, -0.05, 0, 0.05, 0.2])  # further grid points, in steps of the grid

NOISE_SHARES = np.array([0.002, 0.04, 0.25, 0.75, 0.9999])  # the last is a path that does not wander at all
_KEEPS_TO_ITS_LAW = NOISE_SHARES > 0.5
_LEAST_FREEDOM = 0.7  # with four bins or fewer the variance has no posterior mean, and this gives a wide stand-in
_FINEST_RESOLUTION = 1e-3  # no reading is trusted to less than this share of the history's range


class _Steps(NamedTuple):
    """The steps from bin to bin, made independent by the factors L·D·Lᵀ of their covariance.

    The axes are step, noise share, α and history: NumPy is fastest with the long axis last.
    """

    carried: Floats  # L: the multiple of each step that is taken off the next
    precisions: Floats  # 1 ÷ D: D is the variance that is left
    run: Floats  # of the clock t^α
    wear: Floats

    def product(self, first: Floats, second: Floats) -> Floats:
        """Through the inverse of the covariance, on the posterior's axes."""
        return _turned(np.einsum("i...,i...,i...->...", first, second, self.precisions))


@dataclass(frozen=True)
class Posterior:
    """The axes are history, α and noise share. Time is in units of the last bin's age."""

    weight: Floats
    alpha: Floats
    drift: Floats
    drift_variance: Floats
    diffusion: Floats  # the Wiener process's variance for each unit of t^α
    level: Floats  # at the last bin, without noise
    level_variance: Floats

    def mean(self, values: Floats) -> Floats:
        """Over the grid, for each history."""
        return np.asarray((self.weight * values).sum(axis=(1, 2)))

    @property
    def p_power_law(self) -> Floats:
        """The probability that the path strays from its law by little more than noise."""
        return self.mean(_KEEPS_TO_ITS_LAW.astype(float))


def fit(bins: Bins, known_alpha: Floats) -> Posterior:
    """`bins` has a row of wear for each history. `known_alpha` is NaN where α is not known."""
    return _fit(bins, known_alpha)[0]


def smooth(bins: Bins) -> Floats:
    """Each history's bins without their noise."""
    posterior, steps = _fit(bins, np.full(len(bins.ages), np.nan))
    size = range_of(bins.values)
    strays = (steps.wear - (posterior.drift / size[:, :, None]).T * steps.run) * steps.precisions
    for step in reversed(range(len(strays) - 1)):
        strays[step] -= steps.carried[step] * strays[step + 1]
    # The steps on its two sides pull each bin, in proportion to the variance of its noise.
    pull = np.zeros((len(size), bins.ages.shape[1] + 1))
    pull[:, -1 - len(strays) : -1] = (_turned(strays) * (posterior.weight * NOISE_SHARES)[..., None]).sum(axis=(1, 2))
    return np.asarray(bins.values + size * _scatter(bins.weights) * (pull[:, 1:] - pull[:, :-1]))


def _fit(bins: Bins, known_alpha: Floats) -> tuple[Posterior, _Steps]:
    ages, wear, weights = bins
    size = range_of(wear)
    last = wear[:, -1:]
    wear = (wear - last) / size
    time = (ages / ages[:, -1:])[:, None, :]
    log_alpha, log_prior = _alpha_grid(time, wear, weights, known_alpha)
    alpha = np.exp(log_alpha)[:, :, None]

    counts = np.count_nonzero(weights, axis=1)
    scatter = _scatter(weights)
    clock = time**alpha
    whole_run = 1 - clock[:, :, :1]
    wander = (1 - NOISE_SHARES) / whole_run
    used = slice(-counts.max(), None)
    steps = _independent_steps(clock[:, :, used], wear[:, used], wander, scatter[:, used])

    # Generalised least squares of the steps on the clock's run.
    information = steps.product(steps.run, steps.run)
    drift = steps.product(steps.run, steps.wear) / information
    squares = steps.product(steps.wear, steps.wear) - drift**2 * information
    squares = np.maximum(squares, 0) + _FINEST_RESOLUTION**2
    freedom = (counts - 2)[:, None, None]
    determinant = 1 / _turned(steps.precisions.prod(axis=0))
    log_evidence = -0.5 * (np.log(determinant * information / whole_run**2) + freedom * np.log(squares))
    log_weight = log_evidence + log_prior[:, :, None]
    weight = np.exp(log_weight - log_weight.max(axis=(1, 2), keepdims=True))
    weight /= weight.sum(axis=(1, 2), keepdims=True)

    # The mean of the inverse-gamma posterior.
    variance = squares / np.maximum(freedom - 2, _LEAST_FREEDOM) * size[:, :, None] ** 2
    last_noise = NOISE_SHARES * scatter[:, -1, None, None]
    last_precision, last_run, last_wear = (_turned(each[-1]) for each in (steps.precisions, steps.run, steps.wear))
    last_error = last_noise * (last_wear - drift * last_run) * last_precision
    fixed_by_earlier_bins = last_precision - (last_run * last_precision) ** 2 / information
    posterior = Posterior(
        weight=weight,
        alpha=alpha,
        drift=drift * size[:, :, None],
        drift_variance=variance / information,
        diffusion=variance * wander,
        level=last[:, :, None] - last_error * size[:, :, None],
        level_variance=variance * last_noise * np.maximum(1 - last_noise * fixed_by_earlier_bins, 0),
    )
    return posterior, steps


def _scatter(weights: Floats) -> Floats:
    """The variance of each bin's noise, beside that of a usual bin. It is zero where a bin only fills the row."""
    real = weights > 0
    return np.asarray(real * (weights.sum(axis=1) / real.sum(axis=1))[:, None] / np.maximum(weights, 1))


def _turned(values: Floats) -> Floats:
    """With its axes in the opposite order."""
    return np.ascontiguousarray(values.T)


def _independent_steps(clock: Floats, wear: Floats, wander: Floats, scatter: Floats) -> _Steps:
    noise = NOISE_SHARES[:, None, None] * _turned(scatter)[:, None, None, :]
    # A step from a bin that only fills the row has the variance 1 and no neighbour, so it changes nothing.
    real = noise[:-1] > 0
    shared = -noise[1:] * real  # the covariance of a step with the next
    run = _turned(clock[:, :, 1:] - clock[:, :, :-1])[:, None]
    # One block, which the allocator then keeps for the next batch. Four arrays cost as much again in page faults.
    block = np.empty((4, len(run), *wander.T.shape))
    carried, pivots = block[:2]
    sides = block[2:]
    np.multiply(_turned(wander), run, out=pivots)
    pivots += np.where(real, noise[1:] + noise[:-1], 1.0)
    sides[0] = run
    sides[1] = _turned(wear[:, 1:] - wear[:, :-1])[:, None, None]
    for step, multiple in enumerate(carried[:-1]):
        np.divide(shared[step], pivots[step], out=multiple)
        pivots[step + 1] -= multiple * shared[step]
        sides[:, step + 1] -= multiple * sides[:, step]
    return _Steps(carried, np.reciprocal(pivots, out=pivots), *sides)


def _alpha_grid(time: Floats, wear: Floats, weights: Floats, known_alpha: Floats) -> tuple[Floats, Floats]:
    """The values of log α for each history, and the log of the prior probability of each."""
    unknown = np.isnan(known_alpha)[:, None]
    centre = np.where(unknown, _USUAL_LOG_ALPHA, np.log(known_alpha)[:, None])
    std = np.where(unknown, _USUAL_LOG_ALPHA_STD, KNOWN_LOG_ALPHA_STD)
    grid = np.where(unknown, _USUAL_GRID, centre + _KNOWN_GRID)
    # Precise readings would take the grid's own steps for wander, so it is finer around the best fit.
    step = grid[:, 1:2] - grid[:, :1]
    best = grid[:, :1] + step * (_least_squares_place(grid, time, wear, weights)[:, None] + _AROUND_THE_BEST)
    grid = np.sort(np.concatenate([grid, best], axis=1), axis=1)
    edges = np.concatenate([grid[:, :1], grid, grid[:, -1:]], axis=1)
    return grid, np.log(edges[:, 2:] - edges[:, :-2] + 1e-12) - 0.5 * ((grid - centre) / std) ** 2


def _least_squares_place(grid: Floats, time: Floats, wear: Floats, weights: Floats) -> Floats:
    """Where on the grid the power law fits best: the top of a parabola through the best point and its neighbours."""
    weights = (weights / weights.sum(axis=1, keepdims=True))[:, :, None]
    clocks = time ** np.exp(grid)[:, :, None]
    clocks -= clocks @ weights
    explained = ((clocks @ (wear[:, :, None] * weights)) ** 2 / (clocks**2 @ weights + 1e-300))[:, :, 0]
    best = explained.argmax(axis=1).clip(1, grid.shape[1] - 2)
    low, middle, high = explained[np.arange(len(grid)), best + np.array([[-1], [0], [1]])]
    has_top = middle > np.maximum(low, high) * (1 + 1e-9)
    return np.asarray(best + np.where(has_top, (high - low) / np.maximum(4 * middle - 2 * (low + high), 1e-300), 0.5))
