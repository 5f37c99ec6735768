"""The posterior of y = y0 + v·t^α + a Wiener process in t^α + noise, on a grid of α and the noise share.

For a given α and share the model is linear and conjugate, so no optimiser is needed.
"""

from dataclasses import dataclass

import numpy as np

from wearline_models.arrays import Floats

ALPHAS = np.geomspace(0.4, 5.0, 23)
_LOG_ALPHA_SPREAD = 0.5  # of the prior, centred on linear wear
_NOISE_SHARES = np.array([1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99])


@dataclass(frozen=True)
class Posterior:
    """One entry for each grid point. Time is in units of the last age."""

    weight: Floats
    alpha: Floats
    start: Floats
    drift: Floats
    drift_variance: Floats
    diffusion: Floats  # the Wiener process's variance for each unit of t^α
    level: Floats


def fit(ages: Floats, wear: Floats) -> Posterior:
    count = len(ages)
    alpha, share = (grid.ravel() for grid in np.meshgrid(ALPHAS, _NOISE_SHARES, indexing="ij"))
    clock = (ages / ages[-1]) ** alpha[:, None]
    wander = (1 - share)[:, None, None] * np.minimum(clock[:, :, None], clock[:, None, :])
    covariance = wander + share[:, None, None] * np.eye(count)
    precision = np.linalg.inv(covariance)
    design = np.stack([np.ones_like(clock), clock], axis=2)
    weighted = design.transpose(0, 2, 1) @ precision
    spread = np.linalg.inv(weighted @ design)
    line = spread @ (weighted @ wear)[:, :, None]
    residual = wear - (design @ line)[:, :, 0]
    pull = (precision @ residual[:, :, None])[:, :, 0]
    squares = (residual * pull).sum(axis=1) + 1e-10
    log_weight = -0.5 * (
        np.linalg.slogdet(covariance)[1]
        - np.linalg.slogdet(spread)[1]
        + (count - 2) * np.log(squares)
        + (np.log(alpha) / _LOG_ALPHA_SPREAD) ** 2
    )
    weight = np.exp(log_weight - log_weight.max())
    variance = squares / max(count - 4, 0.5)  # the mean of its inverse-gamma posterior, where that exists
    return Posterior(
        weight=weight / weight.sum(),
        alpha=alpha,
        start=line[:, 0, 0],
        drift=line[:, 1, 0],
        drift_variance=variance * spread[:, 1, 1],
        diffusion=variance * (1 - share),
        level=wear[-1] - share * pull[:, -1],
    )
