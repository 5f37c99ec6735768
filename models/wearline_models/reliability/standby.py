"""Cold, warm and hot standby, with a switch that may fail."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.reliability.laws import Exponential, SearchedLife
from wearline_models.reliability.markov import StateGraph
from wearline_models.texts import _, plural

MOST_UNITS = 8


@dataclass(frozen=True)
class Standby(SearchedLife):
    """The first `need` units run. Spares are tried in order, and the first failed switching is the end."""

    units: tuple[LifeDistribution, ...]
    need: int = 1
    switch: float = 1.0  # the chance that one switching works
    dormancy: float = 0.0  # how fast a spare ages while it waits: 0 is cold, 1 is hot

    def __post_init__(self) -> None:
        if not self.need < len(self.units) <= MOST_UNITS:
            raise ModelError(
                plural("A standby block needs at least one spare, and at most {n} units in all.", MOST_UNITS)
            )

    def survival(self, time: ArrayLike) -> Floats:
        # If the switch works j times and no more, the block is a perfect one with j spares.
        at = np.maximum(np.ravel(time), 0.0)
        spares = len(self.units) - self.need
        total = (1 - self.switch) * np.prod([unit.survival(at) for unit in self.units[: self.need]], axis=0)
        for used in range(1 if self.switch < 1 else spares, spares + 1):
            total = total + self.switch**used * (1 if used == spares else 1 - self.switch) * self._perfect(used, at)
        return np.reshape(total, np.shape(time))

    @cached_property
    def rate(self) -> float | None:
        """The failure rate of every unit, if they share a constant one."""
        first = self.units[0]
        return first.rate if isinstance(first, Exponential) and all(unit == first for unit in self.units) else None

    def repaired(self, repair_rate: float) -> StateGraph | None:
        """For like units with a constant rate. Each failed unit, running or waiting, is put under repair at once."""
        if self.rate is None:
            return None
        spares = len(self.units) - self.need
        running = self.rate * self.need
        moves = []
        for lost in range(spares):
            waiting = self.rate * (spares - lost) * self.dormancy
            for state, rate in (
                (f"{lost + 1}", running * self.switch + waiting),
                (f"stuck {lost}", running * (1 - self.switch)),
            ):
                moves += [(f"{lost}", state, rate), (state, f"{lost}", (lost + 1) * repair_rate)]
        moves += [(f"{spares}", "none", running), ("none", f"{spares}", (spares + 1) * repair_rate)]
        return StateGraph(tuple(moves), "0", frozenset({"none", *(f"stuck {lost}" for lost in range(spares))}))

    def _perfect(self, spares: int, at: Floats) -> Floats:
        if self.rate is None:
            may_end, model = self._models[spares]
            return 1 - may_end * (1 - np.clip(model.sf(at), 0, 1)) if model else np.ones(len(at))
        # A closed form, which also holds for warm spares behind several running units.
        load = self.need * self.rate * at
        if self.dormancy < 1e-6:
            return np.asarray(scipy.special.gammaincc(spares + 1, load))
        intact = np.exp(-self.dormancy * self.rate * at)
        return np.asarray(scipy.special.betainc(self.need / self.dormancy, spares + 1, intact))

    @cached_property
    def _models(self) -> dict[int, tuple[float, Any]]:
        """By the number of spares: the chance that all those units can fail at all, and RePyability's model."""
        from repyability import StandbyModel

        spares = len(self.units) - self.need
        models = {}
        for used in range(1 if self.switch < 1 else spares, spares + 1):
            units = [_Unit(life, whole=self.dormancy == 1) for life in self.units[: self.need + used]]
            may_end = math.prod(unit.may_end for unit in units)
            if self.need > 1 and may_end < 1 - 1e-9:
                raise ModelError(_("With need above 1, every unit must be wearing out. Otherwise set dormancy = 1."))
            model = StandbyModel(units, self.need, dormancy_factor=self.dormancy) if may_end > 1e-12 else None
            if model and model.is_simulated:
                raise ModelError(
                    _(
                        "With need above 1, unlike or ageing units can be solved hot, or cold with need = 2. Change "
                        "dormancy, or write the block as a state graph."
                    )
                )
            models[used] = (may_end, model)
        return models


class _Unit(SearchedLife):
    """A life as RePyability takes it. It cannot add lives that may never end, so those are given that they do."""

    def __init__(self, life: LifeDistribution, whole: bool) -> None:
        self._life = life
        self.may_end = 1.0 if whole else 1 - float(life.survival(1e43))

    def survival(self, time: ArrayLike) -> Floats:
        return np.maximum(self._life.survival(time) - (1 - self.may_end), 0) / self.may_end

    def sf(self, time: ArrayLike) -> Floats:
        return self.survival(time)

    def ff(self, time: ArrayLike) -> Floats:
        return 1 - self.survival(time)

    def mean(self) -> float:
        return self.mean_life()
