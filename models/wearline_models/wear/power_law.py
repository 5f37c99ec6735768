"""The wear law U(t) = v·t^α and the handbook formulas that follow from it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _


@dataclass(frozen=True)
class PowerLaw:
    """value = start + v·(age − onset)^α. `v` is negative for a parameter that falls as it wears."""

    start: float
    v: float
    alpha: float
    onset: float = 0.0  # the age at which wear set in

    def value_at(self, age: ArrayLike) -> Floats:
        return np.asarray(self.start + self.v * np.maximum(np.subtract(age, self.onset), 0.0) ** self.alpha)


def life_from_one_reading(
    age: float, value: float, *, nominal: float, limit: float, alpha: float, run_in: float = 0.0
) -> float:
    """The residual life from a single reading, for a known exponent.

    >>> round(life_from_one_reading(4000, 22, nominal=32, limit=12, alpha=1.25), 1)
    2964.4
    """
    if age <= 0 or alpha <= 0:
        raise ModelError(_("The age and the exponent α must both be above zero."))
    allowed = abs(limit - nominal) - run_in
    if allowed <= 0:
        raise ModelError(_("The limit must lie further from the nominal value than the run-in allowance."))
    worn = math.copysign(1, limit - nominal) * (value - nominal) - run_in
    if worn <= 0:
        return math.inf
    try:
        return max(age * (math.pow(allowed / worn, 1 / alpha) - 1), 0.0)
    except OverflowError:
        return math.inf


def exponent_from_two_readings(age_1: float, wear_1: float, age_2: float, wear_2: float) -> float:
    """α from the wear, counted from the nominal value, at two ages."""
    if min(age_1, wear_1, age_2, wear_2) <= 0 or age_1 == age_2:
        raise ModelError(_("The exponent needs wear above zero at two different ages above zero."))
    return math.log(wear_2 / wear_1) / math.log(age_2 / age_1)
