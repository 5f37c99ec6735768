"""Running hours and starts, from readings of whether the motor runs."""

import numpy as np

from wearline_models.arrays import Floats


def hours_run(hours: Floats, running: Floats, longest_gap: float) -> Floats:
    """For each step between readings. A state holds until the next reading; a longer gap counts for nothing."""
    steps = np.diff(hours)
    return np.where((running[:-1] > 0) & (steps <= longest_gap), steps, 0.0)


def starts_made(running: Floats) -> Floats:
    """For each step between readings: 1 where the motor stood before it and runs after it."""
    return ((running[:-1] <= 0) & (running[1:] > 0)).astype(float)
