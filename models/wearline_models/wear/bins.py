"""Reduces a history to a few dozen robust points, so that cost does not grow with the sampling rate."""

import numpy as np

from wearline_models.arrays import Floats


def robust_bins(ages: Floats, values: Floats, count: int = 32) -> tuple[Floats, Floats]:
    """The median age and value of each of `count` runs of readings. `ages` must be sorted."""
    if len(ages) <= count:
        return ages, values
    runs = np.array_split(np.arange(len(ages)), count)
    return np.array([np.median(ages[run]) for run in runs]), np.array([np.median(values[run]) for run in runs])
