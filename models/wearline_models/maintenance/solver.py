"""Solves the programme with HiGHS: a small one outright, a large one in stages."""

import math
import time
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wearline_models.maintenance.costs import Choice
from wearline_models.maintenance.programme import Programme

# In columns. Past the second, HiGHS alone spends all its time on cuts and ends some 20 % off.
_SMALL = 600
_LARGE = 5000
_NEAR_ENOUGH = 1e-4
_INFEASIBLE = 2


@dataclass(frozen=True)
class Solution:
    choices: list[Choice] | None  # one for each job; None if there is no plan, or none was found in time
    bound: float  # no plan counts less


def solve(programme: Programme, deadline: float) -> Solution:
    """`deadline` is on the clock of time.monotonic."""
    search = _Search(programme, deadline)
    size = len(programme.cost)
    if size > _SMALL and not search.in_stages():
        return Solution(None, 0.0)
    if size <= _LARGE or search.best is None:
        whole = search.run(gap=0 if size <= _SMALL else _NEAR_ENOUGH)
        search.keep(whole)
        search.bound = max(search.bound, whole.get("mip_dual_bound") or 0.0)
    if search.best is None:
        return Solution(None, search.bound)
    return Solution([c for column, c in programme.choices.items() if search.best.x[column] > 0.5], search.bound)


class _Search:
    def __init__(self, programme: Programme, deadline: float) -> None:
        self.best: scipy.optimize.OptimizeResult | None = None
        self.bound = 0.0
        self._cost = np.array(programme.cost)
        self._constraints = programme.constraints()
        self._deadline = deadline
        self._is_outage = np.isin(np.arange(len(self._cost)), programme.outages)

    def in_stages(self) -> bool:
        """False if there is no plan. The relaxation gives the bound, and the few outages that are worth a look."""
        relaxed = self._relaxed()
        if relaxed.status != 0:
            return bool(relaxed.status != _INFEASIBLE)
        self.bound = relaxed.fun
        outage = self._is_outage
        # First settle the doubtful outages while jobs may still be split; then fit whole jobs into them.
        sure = outage & (relaxed.x > 0.85)
        likely = ~outage | (relaxed.x > 0.05)
        settled = self.run(sure, likely, whole=outage, gap=0.002, share=0.5)
        taken = np.zeros_like(outage)
        if settled.x is not None:
            taken = outage & (settled.x > 0.5)
            self.keep(self.run(taken, ~outage | taken, gap=0.001, share=0.9))
        if self.best is None:  # they do not fit whole, so allow more outages
            self.keep(self.run(taken, ~outage | (relaxed.x > 1e-6), gap=0.002, share=0.7))
        return True

    def run(
        self, low: ArrayLike = 0, high: ArrayLike = 1, *, whole: ArrayLike = True, gap: float = 0, share: float = 1
    ) -> "scipy.optimize.OptimizeResult":
        """One call of HiGHS, with a `share` of the time that is left."""
        seconds = share * (self._deadline - time.monotonic())
        if seconds <= 0:
            return scipy.optimize.OptimizeResult(x=None, status=1)
        return scipy.optimize.milp(
            self._cost,
            constraints=self._constraints,
            integrality=np.asarray(whole, dtype=int),
            bounds=scipy.optimize.Bounds(np.asarray(low, dtype=float), np.asarray(high, dtype=float)),
            options={"mip_rel_gap": gap, "time_limit": seconds},
        )

    def _relaxed(self) -> "scipy.optimize.OptimizeResult":
        """By the interior-point method, which `milp` does not offer. It takes a third less time than the simplex."""
        rows = self._constraints.A
        limits = self._constraints.ub
        exact = self._constraints.lb == limits
        options = {"time_limit": max(self._deadline - time.monotonic(), 0)}
        sides = rows[~exact], limits[~exact], rows[exact], limits[exact]
        return scipy.optimize.linprog(self._cost, *sides, bounds=(0, 1), method="highs-ipm", options=options)

    def keep(self, result: "scipy.optimize.OptimizeResult") -> None:
        if result.x is not None and result.fun < (math.inf if self.best is None else self.best.fun):
            self.best = result
