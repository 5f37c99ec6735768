"""The batched posterior against the same model written out with full matrices."""

import numpy as np
import pytest

from wearline_models.wear.bins import Bins, stack_bins
from wearline_models.wear.posterior import NOISE_SHARES, fit, smooth


def history(count, seed):
    draw = np.random.default_rng(seed)
    ages = np.sort(draw.uniform(1, 50, count))
    wear = 0.1 * ages**1.2 + np.cumsum(draw.normal(0, 0.2, count)) + draw.normal(0, 0.2, count)
    return Bins(ages, wear, draw.integers(1, 5, count).astype(float))


@pytest.mark.parametrize("count", [4, 11, 28])
def test_drift_and_level_are_those_of_generalised_least_squares(count):
    own = history(count, seed=count)
    bins = stack_bins([history(20, seed=0), own])
    posterior = fit(bins, np.array([np.nan, np.nan]))
    for at_alpha, at_share in [(0, 0), (7, 2), (12, 3), (19, 4)]:
        clock = (own.ages / own.ages[-1]) ** posterior.alpha[1, at_alpha, 0]
        share = NOISE_SHARES[at_share]
        wander = (1 - share) * (np.minimum.outer(clock, clock) - clock[0]) / (1 - clock[0])
        inverse = np.linalg.inv(wander + np.diag(share * own.weights.mean() / own.weights))
        design = np.column_stack([np.ones(count), clock])
        start, drift = np.linalg.solve(design.T @ inverse @ design, design.T @ inverse @ own.values)
        level = start + drift + wander[-1] @ inverse @ (own.values - start - drift * clock)
        assert posterior.drift[1, at_alpha, at_share] == pytest.approx(drift, rel=1e-6)
        assert posterior.level[1, at_alpha, at_share] == pytest.approx(level, rel=1e-6)
    assert smooth(bins)[1, -1] == pytest.approx(posterior.mean(posterior.level)[1])


def test_noise_is_told_from_wander():
    ages = np.arange(1.0, 25)
    errors = np.random.default_rng(0).normal(0, 0.5, (40, 24))
    histories = [Bins(ages, ages + each, np.ones(24)) for each in (*errors, *errors.cumsum(axis=1))]
    noisy, wandering = fit(stack_bins(histories), np.full(80, np.nan)).p_power_law.reshape(2, 40)
    assert noisy.mean() > 0.5
    assert wandering.mean() < 0.15
