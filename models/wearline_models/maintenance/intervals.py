"""When to renew a part that has no sensor, and which of several courses is cheapest."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import gammainc, gammaln

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import WeibullLife
from wearline_models.texts import _


@dataclass(frozen=True)
class AgeReplacement:
    age: float  # infinite: run to failure
    cost_rate: float  # for each unit of time
    run_to_failure_rate: float


@dataclass(frozen=True)
class Overhaul:
    interval: float  # infinite: never
    cost_rate: float | None
    window: tuple[float, float] | None  # the intervals that cost at most 5 % more


def weibull_of(mean_life: float, variation: float) -> WeibullLife:
    """The Weibull law with this mean, and this ratio of standard deviation to mean."""
    if not 0.01 <= variation <= 10:
        raise ModelError(_("The coefficient of variation must lie between 0.01 and 10. Wear gives about 0.2 to 0.4."))
    shape = scipy.optimize.brentq(
        lambda b: gammaln(1 + 2 / b) - 2 * gammaln(1 + 1 / b) - math.log1p(variation**2), 0.1, 200
    )
    return WeibullLife(mean_life / math.gamma(1 + 1 / shape), shape)


def age_replacement(life: WeibullLife, planned_cost: float, failure_cost: float) -> AgeReplacement:
    """Renew at this age or at failure, whichever comes first, for the least cost in the long run."""
    shape = life.shape
    mean = life.mean_life()
    never = AgeReplacement(math.inf, failure_cost / mean, failure_cost / mean)
    if shape <= 1 or failure_cost <= planned_cost:
        return never

    # Both take the logarithm of the cumulative hazard, on which one bracket holds for any law.
    def service(log_hazard: float) -> float:
        return mean * float(gammainc(1 / shape, math.exp(log_hazard)))

    def slope(log_hazard: float) -> float:
        hazard_rate = shape / life.scale * math.exp(log_hazard * (1 - 1 / shape))
        failed = -math.expm1(-math.exp(log_hazard))
        return hazard_rate * service(log_hazard) - failed - planned_cost / (failure_cost - planned_cost)

    if slope(3.0) <= 0:  # the best age is one that only two parts in a billion reach
        return never
    best = scipy.optimize.brentq(slope, -200, 3.0)
    cost = failure_cost - (failure_cost - planned_cost) * math.exp(-math.exp(best))
    return AgeReplacement(life.scale * math.exp(best / shape), cost / service(best), never.cost_rate)


def overhaul(life: WeibullLife, overhaul_cost: float, repair_cost: float) -> Overhaul:
    """An overhaul makes the unit new; a repair in between leaves it as old as it was."""
    b = life.shape
    if b <= 1:
        return Overhaul(math.inf, None, None)
    best = life.scale * math.pow(overhaul_cost / (repair_cost * (b - 1)), 1 / b)

    def beyond_5_percent(x: float) -> float:
        return (b - 1 + math.pow(x, b)) / (b * x) - 1.05

    # Just above b = 1 the cost is so flat that the window has no end worth naming.
    last = next((x for x in (2.0, 1e3, 1e9) if beyond_5_percent(x) > 0), None)
    longest = scipy.optimize.brentq(beyond_5_percent, 1, last) if last else math.inf
    shortest = scipy.optimize.brentq(beyond_5_percent, (b - 1) / (2 * b), 1)
    return Overhaul(best, overhaul_cost * b / ((b - 1) * best), (best * shortest, best * longest))


def age_cost_rate(life: WeibullLife, planned_cost: float, failure_cost: float, ages: Floats) -> Floats:
    """The long-run cost of renewal at each age: the mean cost of one life over its mean length."""
    hazard = (ages / life.scale) ** life.shape
    cost = failure_cost - (failure_cost - planned_cost) * np.exp(-hazard)
    return np.asarray(cost / (life.mean_life() * gammainc(1 / life.shape, hazard)))


def overhaul_cost_rate(life: WeibullLife, overhaul_cost: float, repair_cost: float, intervals: Floats) -> Floats:
    """The long-run cost of each interval: one overhaul and the expected repairs, over the interval."""
    repairs = (intervals / life.scale) ** life.shape
    return np.asarray((overhaul_cost + repair_cost * repairs) / intervals)


def capital_charge_rate(interest: float, years: float) -> float:
    """The share of an investment that pays it back, with interest, in equal yearly sums."""
    return 1 / years if interest < 1e-9 else interest / -math.expm1(-years * math.log1p(interest))
