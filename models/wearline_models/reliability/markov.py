"""A state graph with constant rates: for repair, and for rates that change when something has failed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.reliability.laws import SearchedLife
from wearline_models.texts import _

MOST_STATES = 100


@dataclass(frozen=True)
class StateGraph(SearchedLife):
    """As a life, it lasts until it first enters a state that is down."""

    transitions: tuple[tuple[str, str, float], ...]  # from, to, rate
    start: str
    down: frozenset[str]

    def __post_init__(self) -> None:
        if len(self.states) > MOST_STATES:
            raise ModelError(
                _(
                    "A state graph may have {most_states} states; this one has {count}.",
                    most_states=MOST_STATES,
                    count=len(self.states),
                )
            )
        if unknown := sorted({self.start, *self.down} - set(self.states)):
            raise ModelError(_("No transition names the state {unknown!r}. Check its spelling.", unknown=unknown[0]))
        if any(source == target for source, target, _unused in self.transitions):
            raise ModelError(_("A transition must lead to another state."))

    @cached_property
    def states(self) -> list[str]:
        return list(dict.fromkeys(state for transition in self.transitions for state in transition[:2]))

    @property
    def repairable(self) -> bool:
        return any(source in self.down for source, _, _ in self.transitions)

    def survival(self, time: ArrayLike) -> Floats:
        return np.asarray(self._until_down.at(time) @ self._up)

    def availability(self, time: ArrayLike) -> Floats:
        return np.asarray(self._for_ever.at(time) @ self._up)

    def long_run(self) -> dict[str, float]:
        """The share of time spent in each state."""
        return dict(zip(self.states, self._for_ever.at(math.inf).tolist(), strict=True))

    def failure_flow(self) -> float:
        shares = self.long_run()
        return sum(shares[a] * rate for a, b, rate in self.transitions if a not in self.down and b in self.down)

    @cached_property
    def _up(self) -> Floats:
        return np.array([state not in self.down for state in self.states], float)

    @cached_property
    def _rates(self) -> Floats:
        rates = np.zeros((len(self.states),) * 2)
        for source, target, rate in self.transitions:
            rates[self.states.index(source), self.states.index(target)] += rate
        return rates

    @cached_property
    def _for_ever(self) -> "_Chain":
        return _Chain(self._rates, self.states.index(self.start))

    @cached_property
    def _until_down(self) -> "_Chain":
        return _Chain(self._rates * self._up[:, None], self.states.index(self.start))


class _Chain:
    """The chances after 1, 2, 4, ... short steps, from which any time is put together.

    Only positive numbers are added, so a failure a billion times slower than a repair is not lost in rounding.
    """

    def __init__(self, rates: Floats, start: int) -> None:
        self._start = start
        self._step = 1e-4 / max(float(rates.sum(axis=1).max()), 1e-200)
        self._change = change = (rates - np.diag(rates.sum(axis=1))) * self._step
        leap = np.maximum(sum(np.linalg.matrix_power(change, k) / math.factorial(k) for k in range(5)), 0)
        self._leaps = []
        for _unused in range(160):
            leap = leap / leap.sum(axis=1, keepdims=True)
            self._leaps.append(leap)
            leap = leap @ leap

    def at(self, time: ArrayLike) -> Floats:
        steps = np.clip(np.ravel(time), 0, self._step * 2.0**159) / self._step
        part, whole = np.modf(steps)
        first = self._change[self._start]
        chances = np.outer(part, first) + np.outer(part**2 / 2, first @ self._change)
        chances[:, self._start] += 1
        for leap in self._leaps:
            if not whole.any():
                break
            whole, odd = np.divmod(whole, 2)
            chances[odd > 0] = chances[odd > 0] @ leap
        return np.asarray(chances.reshape(*np.shape(time), len(first)))
