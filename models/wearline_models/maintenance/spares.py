"""How many spares cover the demand until the next delivery."""

from collections.abc import Iterable

import numpy as np
from scipy.special import pdtr

from wearline_models.errors import ModelError
from wearline_models.texts import plural

_MOST = 1e6


def stock_for_rate(mean_demand: float, probability: float) -> int:
    """For failures that come at a steady rate, so that demand is Poisson."""
    if mean_demand > _MOST:
        raise ModelError(
            plural("That is a demand of more than {n:,.0f} parts. Check that rate and time share a unit.", _MOST)
        )
    stocks = np.arange(int(mean_demand + 10 * mean_demand**0.5) + 30)
    return int(np.searchsorted(pdtr(stocks, mean_demand), probability))


def stock_for_units(chances: Iterable[float], probability: float) -> int:
    """For units that each have their own chance of needing one."""
    demand = np.ones(1)
    for chance in chances:
        if chance > 0:
            demand = np.convolve(demand, [1 - chance, chance])
    return min(int(np.searchsorted(np.cumsum(demand), probability - 1e-12)), len(demand) - 1)
