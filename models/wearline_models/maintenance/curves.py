"""The chance of failure by each day, in a form that is small to store and quick to read for a whole fleet."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearline_models.arrays import Floats
from wearline_models.life import LEVELS, LifeDistribution

LAST_DAY = 3650
KNOT = np.dtype([("day", "<u2"), ("chance", "<f4")])  # Between two knots, the chance rises in a straight line.
Knots = NDArray[np.void]

_DAYS = np.arange(LAST_DAY + 1)
_EXACT_KNOT = np.dtype([("day", "<u2"), ("chance", "<f8")])
_USUAL_HORIZONS = (0, 30, 90, 180, 365, LAST_DAY)
_KNOTS = 48


def daily_chances(life: LifeDistribution) -> Floats:
    """Entry i is the chance of failure within i days."""
    return 1 - life.survival(_DAYS)


def first_day_at_risk(chances: Floats) -> int | None:
    """The first on which the chance is large enough to count."""
    return int(np.argmax(chances >= LEVELS[0])) if chances[-1] >= LEVELS[0] else None


def all_knots(chances: Floats) -> Knots:
    """Nothing is lost."""
    return _knots(_DAYS if chances[-1] else _DAYS[[0, -1]], chances, _EXACT_KNOT)


def few_knots(chances: Floats) -> Knots:
    """A straight line errs by the curvature times the square of its length, so knots crowd where the curve bends.

    They also crowd where the chance is small, because people read a small chance to more places.
    """
    bend = np.abs(np.diff(chances, 2)) / np.sqrt(chances[1:-1] + 0.001)
    crowding = np.cumsum(np.sqrt(bend))
    days = 1 + np.searchsorted(crowding, crowding[-1] * (np.arange(_KNOTS) + 0.5) / _KNOTS)
    return _knots(np.union1d(days, _USUAL_HORIZONS) if chances[-1] else _DAYS[[0, -1]], chances, KNOT)


class FailureCurves:
    """The curves of many parts, numbered in the order given. Each begins with a knot on day 0."""

    def __init__(self, knots: Sequence[Knots]) -> None:
        days = np.concatenate([own["day"] for own in knots])
        # The curves lie end to end on one axis, so that one interpolation reads them all.
        self._axis = days + (LAST_DAY + 1.0) * (np.cumsum(days == 0) - 1)
        self._chances = np.concatenate([own["chance"] for own in knots], dtype=float)

    def chances(self, curves: NDArray[np.int_], days: ArrayLike) -> Floats:
        """Of failure within those days, which may be one number for all the curves."""
        if not len(curves):
            return np.zeros(0)
        places = (LAST_DAY + 1.0) * curves + np.clip(days, 0, LAST_DAY)
        return np.asarray(np.interp(places, self._axis, self._chances))


def _knots(days: NDArray[np.int_], chances: Floats, form: np.dtype[np.void]) -> Knots:
    knots = np.empty(len(days), form)
    knots["day"] = days
    knots["chance"] = chances[days]
    return knots
