"""From raw readings to clean margins, cut at the repairs that they show."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.screening.noise import median, noise_of
from wearline_models.texts import _
from wearline_models.wear.cleaning import believable
from wearline_models.wear.part import LARGEST, Part
from wearline_models.wear.repairs import repair_points


@dataclass(frozen=True)
class Readings:
    """Sorted, without spikes and dropouts. The margin is the distance to the limit, whichever way wear goes."""

    part: Part
    sign: float  # 1 where wear raises the value
    ages: Floats
    margin: Floats
    now: float  # the age at the last reading, even if that was set aside
    count: int  # with those set aside
    set_aside: tuple[float, ...] = ()  # the ages of spikes and dropouts

    @classmethod
    def of(cls, ages: ArrayLike, values: ArrayLike, part: Part, *, screened: bool = False) -> "Readings":
        """Readings that are `screened` have been judged already, perhaps by a person, and none is set aside here."""
        age = np.asarray(ages, dtype=float)
        value = np.asarray(values, dtype=float)
        if age.shape != value.shape or age.ndim != 1 or not len(age):
            raise ModelError(_("A forecast needs one age for each reading, and at least one reading."))
        if not (np.abs(age).max() < LARGEST and np.abs(value).max() < LARGEST):
            raise ModelError(_("Ages and values must be finite numbers, below 1e60."))
        if age.min() < 0:
            raise ModelError(_("Ages count from installation or repair, so none can be below zero."))
        count = len(age)
        if not (age[1:] > age[:-1]).all():
            age, value = _one_for_each_age(age, value)
        kept = np.ones(len(age), dtype=bool) if screened else believable(age, value)
        limit = part.limit
        falls = part.falls
        if falls is None:
            first = value[kept][: 3 if kept.sum() > 4 else 1]
            falls = limit < (median(first) if part.nominal is None else part.nominal)
        sign = -1.0 if falls else 1.0
        return cls(
            part, sign, age[kept], sign * (limit - value[kept]), float(age[-1]), count, tuple(age[~kept].tolist())
        )

    @property
    def new(self) -> float | None:
        """The margin of a new part, if it is known."""
        return None if self.part.nominal is None else self.sign * (self.part.limit - self.part.nominal)

    @cached_property
    def noise(self) -> float:
        """The standard deviation of one reading."""
        return noise_of(self.margin)

    def repairs(self) -> list[float]:
        """The age at each: halfway between the readings on either side."""
        points = repair_points(self.ages, self.margin, self.new, self.noise)
        return [float(self.ages[at - 1 : at + 1].mean()) for at in points]

    def cut(self, repairs: list[float]) -> list["Readings"]:
        """One for each episode, with ages counted from its start."""
        if not repairs:
            return [self]
        episodes = []
        for start, end in zip([0.0, *repairs], [*repairs, math.inf], strict=True):
            own = (self.ages >= start) & (self.ages < end)
            ages = self.ages[own] - start
            now = min(end, self.now) - start
            aside = tuple(age - start for age in self.set_aside if start <= age < end)
            episodes.append(Readings(self.part, self.sign, ages, self.margin[own], now, len(ages) + len(aside), aside))
        return episodes

    def until(self, age: float) -> "Readings | None":
        """As they stood at that age; None before the first."""
        count = int(np.searchsorted(self.ages, age, side="right"))
        if not count:
            return None
        return Readings(
            self.part, self.sign, self.ages[:count], self.margin[:count], float(self.ages[count - 1]), count
        )

    def limit_reached(self) -> float | None:
        """The age at which the limit was passed for good: for three readings in a row, or until the last."""
        past = np.append(self.margin <= 0, [True, True])
        lasting = np.flatnonzero(past[:-2] & past[1:-1] & past[2:])
        if not len(lasting):
            return None
        at = lasting[0]
        return float(np.interp(0, self.margin[[at, at - 1]], self.ages[[at, at - 1]]) if at else self.ages[0])


def _one_for_each_age(ages: Floats, values: Floats) -> tuple[Floats, Floats]:
    """In order, with the median of readings that share an age, as they do while a counter stands still."""
    order = np.lexsort((values, ages))
    distinct, first, counts = np.unique(ages[order], return_index=True, return_counts=True)
    return distinct, (values[order][first + counts // 2] + values[order][first + (counts - 1) // 2]) / 2
