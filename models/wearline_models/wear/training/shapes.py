"""The ways in which things wear. Each is a curve from 0 when new to 1 at the limit, over the share of life used.

This file and `simulator.py` state what Wearline believes about wear. Change a belief here, and train again.
"""

import math
from collections.abc import Callable

import numpy as np

from wearline_models.arrays import Floats


class Traits:
    """What sets one part apart, as standard normal numbers. Like parts have nearly the same ones."""

    COUNT = 20

    def __init__(self, scores: Floats) -> None:
        self._scores = iter(scores.tolist())

    def normal(self, mean: float = 0.0, std: float = 1.0) -> float:
        return mean + std * float(next(self._scores))

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * (1 + math.erf(self.normal() / math.sqrt(2))) / 2

    def log_between(self, low: float, high: float) -> float:
        return math.exp(self.between(math.log(low), math.log(high)))


Shape = Callable[[Floats, Traits], Floats]

_CRACK_STEPS = np.linspace(0, 1, 400, endpoint=False)  # from the first length to the far edge, in the logarithm


def steady(used: Floats, traits: Traits) -> Floats:
    """Sliding wear at a constant load: brushes, belts, liners. Also the ageing of paper at a steady temperature."""
    return used


def power_law(used: Floats, traits: Traits) -> Floats:
    """The handbook's law. α is below 1 where a layer protects, as in corrosion, and above 1 for fatigue and impact."""
    return np.asarray(used ** math.exp(traits.normal(0.3, 0.45)))


def exponential(used: Floats, traits: Traits) -> Floats:
    """Damage that grows in proportion to itself: clogging, leakage, loss of efficiency."""
    return _growth(used, traits.log_between(0.8, 7))


def crack(used: Floats, traits: Traits) -> Floats:
    """Paris's law: a crack grows at a rate of its stress intensity to the power m, and so runs away in a finite time.

    The intensity goes with the root of the length, and rises more steeply near the far edge (the secant formula).
    """
    exponent = traits.between(2.2, 4.2)
    final_length = traits.log_between(1.6, 12)  # in first lengths
    width = final_length / traits.between(0.1, 0.8)
    lengths = width**_CRACK_STEPS
    intensity = np.sqrt(lengths / np.cos(np.pi / 2 * lengths / width))
    waits = lengths / intensity**exponent  # for each step, which is in proportion to the length
    cycles = np.cumsum(waits) - waits / 2 - waits[0] / 2
    reached = np.interp(used * np.interp(final_length, lengths, cycles), cycles, lengths)
    return np.asarray((reached - 1) / (final_length - 1))


def knee(used: Floats, traits: Traits) -> Floats:
    """A slow law, overtaken late by a second mechanism: battery cells, insulation, a coating that wears through."""
    slow_share = traits.between(0.1, 0.7)
    slow = used ** traits.between(0.5, 1.15)
    return np.asarray(slow_share * slow + (1 - slow_share) * _growth(used, traits.log_between(3.5, 16)))


def two_slopes(used: Floats, traits: Traits) -> Floats:
    """A knee after which the wear is steady again, but faster: a hard layer has worn through, or a seal has opened."""
    knee_at = traits.between(0.35, 0.92)
    rounding = traits.log_between(0.015, 0.12)
    faster = traits.log_between(1.8, 14)

    def wear(share: Floats) -> Floats:
        return np.asarray(share + (faster - 1) * rounding * np.logaddexp(0, (share - knee_at) / rounding))

    new, worn_out = wear(np.array([0.0, 1.0]))
    return np.asarray((wear(used) - new) / (worn_out - new))


def late_onset(used: Floats, traits: Traits) -> Floats:
    """Quiet until a defect forms: rolling bearings, gears. The level may creep a little before that."""
    wearing_share = traits.log_between(0.02, 0.8)
    since = np.maximum(used - 1, -wearing_share) / wearing_share + 1
    creep = max(traits.normal(0, 0.1), 0)
    return np.asarray(creep * used + (1 - creep) * since ** traits.log_between(0.8, 3.5))


def spall(used: Floats, traits: Traits) -> Floats:
    """A quiet bearing whose level jumps when a spall forms, rests while its edges are rolled smooth, and runs away."""
    wearing_share = traits.log_between(0.03, 0.6)
    since = np.maximum(used - 1, -wearing_share) / wearing_share + 1
    jump = traits.between(0.08, 0.55)
    forming = -np.expm1(-since / traits.log_between(0.02, 0.3))
    return np.asarray(jump * forming + (1 - jump) * _growth(np.minimum(since, 2), traits.log_between(2, 12)))


def run_in(used: Floats, traits: Traits) -> Floats:
    """The handbook's run-in allowance, and then steady wear to the end: brushes, piston rings, gear flanks."""
    run_in_share = traits.between(0.08, 0.45)
    return np.asarray(run_in_share * -np.expm1(-used / traits.log_between(0.01, 0.12)) + (1 - run_in_share) * used)


def bathtub(used: Floats, traits: Traits) -> Floats:
    """Run-in, a long time of slow wear, and wear-out: cutting tools, plain bearings, seals."""
    run_in_share = traits.between(0.08, 0.5)
    running_in = -np.expm1(-used / traits.log_between(0.015, 0.15))
    onset = traits.between(0.3, 0.85)
    wear_out = (np.maximum(used - onset, 0) / (1 - onset)) ** traits.between(1.1, 2.6)
    wear_out_share = traits.between(0.05, 0.8)
    later = (1 - wear_out_share) * used + wear_out_share * wear_out
    return np.asarray(run_in_share * running_in + (1 - run_in_share) * later)


def saturating(used: Floats, traits: Traits) -> Floats:
    """A reaction that uses up what feeds it, and reaches the limit on its way to a plateau."""
    return _growth(used, -traits.between(0.4, 2.5))


def s_curve(used: Floats, traits: Traits) -> Floats:
    """Slow to start, then fast, then slower again, on top of some steady wear."""
    middle = traits.between(0.35, 0.95)
    width = traits.between(0.15, 0.5)
    start = math.tanh(-middle / width)
    rise = (np.tanh((used - middle) / width) - start) / (math.tanh((1 - middle) / width) - start)
    steady_share = traits.between(0.15, 0.6)
    return np.asarray(steady_share * used + (1 - steady_share) * rise)


def _growth(used: Floats, rate: float) -> Floats:
    return np.asarray(np.expm1(rate * used) / math.expm1(rate))


# How often a kind of part has each shape, in percent. Most of them end faster than they began.
SHAPES: dict[Shape, float] = {
    steady: 14,
    power_law: 16,
    exponential: 7,
    crack: 12,
    knee: 11,
    two_slopes: 4,
    late_onset: 11,
    spall: 3,
    run_in: 7,
    bathtub: 9,
    saturating: 3,
    s_curve: 3,
}
# Whoever states α has seen how such parts end, and is seldom wrong about the shape.
SHAPES_WITH_KNOWN_ALPHA: dict[Shape, float] = {steady: 35, power_law: 57, exponential: 3, knee: 2, bathtub: 3}
