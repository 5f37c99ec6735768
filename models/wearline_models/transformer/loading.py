"""The operator's question: how much load may a transformer carry, and for how long? After IEC 60076-7."""

import math
from dataclasses import dataclass
from typing import Literal

from wearline_models.errors import ModelError
from wearline_models.texts import _
from wearline_models.transformer.thermal import (
    HIGHEST_LOAD_PU,
    Cooling,
    Paper,
    ThermalState,
    ageing_rate,
    difference_steps,
    steady_state,
)

Limit = Literal["hot_spot", "top_oil", "current"]

LONGEST_MIN = 1440  # By then every temperature has settled.
_LOAD_STEP_PU = 0.01


@dataclass(frozen=True)
class LoadingLimits:
    top_oil_c: float
    hot_spot_c: float
    load_pu: float
    large_load_pu: float
    longest_min: float = math.inf

    def __post_init__(self) -> None:
        if not (0 < self.large_load_pu <= HIGHEST_LOAD_PU and 0 < self.load_pu <= HIGHEST_LOAD_PU):
            raise ModelError(
                _(
                    "a cap on the load must be above zero and at most {highest_load_pu} p.u.",
                    highest_load_pu=HIGHEST_LOAD_PU,
                )
            )


@dataclass(frozen=True)
class Heating:
    """What a constant load does in a given time."""

    top_oil_c: float  # the highest
    hot_spot_c: float
    lost_min: float
    limit: Limit | None  # the first that is passed,
    minutes_to_limit: float | None  # and how long the load can last before that


@dataclass(frozen=True)
class Overload:
    """A transformer in a given state, at an ambient temperature that stays the same."""

    start: ThermalState
    ambient_c: float
    cooling: Cooling
    paper: Paper
    large: bool = False

    def heating(self, load_pu: float, minutes: float, limits: LoadingLimits) -> Heating:
        limit: Limit | None = "current" if load_pu > self._cap(limits) else None
        minutes_to_limit = 0.0 if limit else None
        top_oil = -math.inf
        hot_spot = -math.inf
        lost = 0.0
        elapsed = 0.0
        steady = steady_state(load_pu, self.ambient_c, self.cooling)
        for step, oil, rise, flow in difference_steps(self.start, steady, minutes, self.cooling):
            top_oil = max(top_oil, oil)
            hot_spot = max(hot_spot, oil + rise - flow)
            lost += step * ageing_rate(oil + rise - flow, self.paper)
            if limit is None and (hot_spot > limits.hot_spot_c or top_oil > limits.top_oil_c):
                limit = "hot_spot" if hot_spot > limits.hot_spot_c else "top_oil"
                minutes_to_limit = elapsed
            elapsed += step
        return Heating(top_oil, hot_spot, lost, limit, minutes_to_limit)

    def highest_load(self, minutes: float, limits: LoadingLimits) -> tuple[float | None, Limit]:
        """Rounded down to 0.01 p.u., and what limits it. None if the transformer is past a limit already."""
        allowed = -1
        refused = round(self._cap(limits) / _LOAD_STEP_PU) + 1
        limit: Limit = "current"
        while refused - allowed > 1:
            middle = (allowed + refused) // 2
            passed = self.heating(round(middle * _LOAD_STEP_PU, 2), minutes, limits).limit
            if passed:
                refused = middle
                limit = passed
            else:
                allowed = middle
        return (None if allowed < 0 else round(allowed * _LOAD_STEP_PU, 2)), limit

    def _cap(self, limits: LoadingLimits) -> float:
        return limits.large_load_pu if self.large else limits.load_pu
