"""How many spares cover the demand until the next delivery."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import plural

_MOST = 1e6
_NEGLIGIBLE = 1e-20


def stock_for_rate(mean_demand: float, probability: float) -> int:
    """For failures that come at a steady rate, so that demand is Poisson."""
    if mean_demand > _MOST:
        raise ModelError(
            plural("That is a demand of more than {n:,.0f} parts. Check that rate and time share a unit.", _MOST)
        )
    stocks = np.arange(int(mean_demand + 10 * mean_demand**0.5) + 30)
    return int(np.searchsorted(pdtr(stocks, mean_demand), probability))


def stock_for_units(chances: ArrayLike, probability: float) -> int:
    """For units that each have their own chance of needing one."""
    own = np.asarray(chances, dtype=float)
    doubtful = own[(own > 0) & (own < 1)]
    least = int(np.count_nonzero(own >= 1))
    demand = np.ones(1)  # Entry i is the probability that the demand is least + i.
    for of_group in _demand_of_groups(doubtful):
        demand = np.convolve(demand, of_group)
        possible = np.flatnonzero(demand > _NEGLIGIBLE)
        least += int(possible[0])
        demand = demand[possible[0] : possible[-1] + 1]
    return least + min(int(np.searchsorted(np.cumsum(demand), probability - 1e-12)), len(demand) - 1)


def _demand_of_groups(chances: Floats) -> Floats:
    """A row for each group of √n units: the probabilities of a demand of 0, 1 and so on. It takes √n steps, not n."""
    size = math.isqrt(len(chances)) + 1
    groups = np.pad(chances, (0, size * size - len(chances))).reshape(size, size)
    demand = np.zeros((size, size + 1))
    demand[:, 0] = 1
    for chance in groups.T:
        one_more = demand[:, :-1] * chance[:, None]
        demand *= 1 - chance[:, None]
        demand[:, 1:] += one_more
    return demand
