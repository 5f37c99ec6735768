"""What moves a reading without being wear. Sizes are shares of the way from new to the limit; times are in lives."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from wearline_models.arrays import Floats


def log_uniform(draw: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** draw.random())


def with_memory(draw: Generator, count: int, memory: float) -> Floats:
    """An Ornstein–Uhlenbeck process with the variance 1. The memory is in steps."""
    kept = math.exp(-1 / memory)
    shocks = draw.standard_normal(count)
    shocks[1:] *= math.sqrt(1 - kept**2)
    return np.asarray(lfilter([1.0], [1.0, -kept], shocks))


def load(draw: Generator, times: Floats, memory: float) -> Floats:
    """The duty, the speed or the weather changes, and changes back."""
    return with_memory(draw, len(times), memory / times[1])


def seasons(draw: Generator, times: Floats, period: float) -> Floats:
    return np.asarray(np.sin(2 * math.pi * (times / period + draw.random())))


def slow_drift(draw: Generator, times: Floats, _: float) -> Floats:
    """A random walk, of the sensor or of the part."""
    return np.asarray(np.cumsum(draw.standard_normal(len(times))) * math.sqrt(times[1]))


def steps(draw: Generator, times: Floats, interval: float) -> Floats:
    """Another sensor, mounting or operating point. Each holds for a while, at a level of its own."""
    changes = np.cumsum(draw.random(len(times)) < times[1] / interval)
    return np.asarray(draw.normal(0, 0.7, changes[-1] + 1)[changes])


def recoveries(draw: Generator, times: Floats, interval: float) -> Floats:
    """After a rest or fresh grease the part reads better, and soon falls back."""
    rests = (draw.random(len(times)) < times[1] / interval) * draw.exponential(1, len(times))
    return np.asarray(-lfilter([1.0], [1.0, -math.exp(-4 * times[1] / interval)], rests))


def settling(draw: Generator, times: Floats, duration: float) -> Floats:
    """A new part beds in, and its level moves up or down to where it then stays."""
    return np.asarray(draw.normal(0.3, 1) * np.exp(-times / duration))


def improving(draw: Generator, times: Floats, _: float) -> Floats:
    """The level moves steadily away from the limit, as when gas escapes or oil dries."""
    return -times


class Disturbance(NamedTuple):
    make: Callable[[Generator, Floats, float], Floats]
    chance_with_wear: float  # that a kind of part that wears shows it
    chance_without_wear: float
    sizes: tuple[float, float]
    times: tuple[float, float] = (1, 1)


DISTURBANCES = (
    Disturbance(load, 0.35, 0.4, sizes=(0.003, 0.1), times=(0.003, 0.12)),
    Disturbance(seasons, 0.07, 0.35, sizes=(0.015, 0.3), times=(0.08, 2)),
    Disturbance(slow_drift, 0.25, 0.2, sizes=(0.008, 0.12)),
    Disturbance(steps, 0.05, 0.35, sizes=(0.02, 0.25), times=(0.06, 0.8)),
    Disturbance(recoveries, 0.07, 0.03, sizes=(0.01, 0.1), times=(0.04, 0.25)),
    Disturbance(settling, 0.18, 0.15, sizes=(0.015, 0.2), times=(0.01, 0.15)),
    Disturbance(improving, 0.0, 0.1, sizes=(0.02, 0.6)),
)
