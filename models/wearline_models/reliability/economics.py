"""Chooses a single-stage test by its total cost, or by the information that it gains.

A plan is an exposure and an acceptance number. An exposure of 0 is the choice not to test.
"""

import bisect
import heapq
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.reliability.beliefs import Belief, BetaBelief, information_gain, possible_counts
from wearline_models.reliability.lattice import Borders, Process

MOST_EXPECTED = 2000  # failures in the longest test that is considered
_FEWEST_EXPECTED = 1e-4  # and in the shortest


@dataclass(frozen=True)
class Losses:
    accept: float  # if equipment below the requirement is accepted
    reject: float  # if equipment that meets it is rejected


@dataclass(frozen=True)
class Plan:
    exposure: float
    allowed: int  # the most failures that accept; -1 if no result does
    accepted: float  # this and the next two are chances, averaged over the prior
    wrong_accept: float
    wrong_reject: float
    test_cost: float
    expected_loss: float  # 0 if the losses are not known

    @property
    def total_cost(self) -> float:
        return self.test_cost + self.expected_loss


@dataclass(frozen=True)
class Economics:
    belief: Belief
    required_rate: float
    fixed_cost: float  # of testing at all
    unit_cost: float  # of each unit of exposure
    losses: Losses | None = None
    budget: float | None = None
    risk: float = 0.1  # without losses, accept if the chance of being below the requirement is at most this

    @property
    def process(self) -> Process:
        return Process(by_starts=isinstance(self.belief, BetaBelief))

    @property
    def longest(self) -> float:
        """The longest test that is considered, whatever the budget."""
        return MOST_EXPECTED / max(self.required_rate, self.belief.mean)

    @cached_property
    def exposures(self) -> list[float]:
        """The lengths to choose from: every number of three figures, and the longest that the budget pays for."""
        affordable = math.inf if self.budget is None else (self.budget - self.fixed_cost) / self.unit_cost
        top = min(self.longest, affordable) * (1 + 1e-12)
        bottom = 1 if self.process.by_starts else _FEWEST_EXPECTED * self.longest / MOST_EXPECTED
        if top < bottom:
            return []
        decades = range(math.floor(math.log10(bottom)) - 2, math.floor(math.log10(top)) - 1)
        lengths = np.concatenate([_three_figures(decade) for decade in decades])
        lengths = np.append(lengths, math.floor(top))
        lengths = np.floor(lengths) if self.process.by_starts else lengths
        return [float(length) for length in np.unique(lengths[(lengths >= bottom) & (lengths <= top)])]

    def test_cost(self, exposure: float) -> float:
        """The test is costed at its full length, although the failure that rejects may end it sooner."""
        return self.fixed_cost + self.unit_cost * exposure if exposure else 0.0

    def plan(self, exposure: float, allowed: int | None = None) -> Plan:
        """Without `allowed`, it takes the best acceptance number for this exposure."""
        allowed = self._acceptance_number(exposure) if allowed is None else allowed
        counts = np.arange(allowed + 1, dtype=float)
        chances = self.belief.count_chances(counts, exposure)
        accepted = min(float(chances.sum()), 1.0)
        wrong_accept = float(chances @ self.belief.chance_worse(self.required_rate, counts, exposure))
        right_accept = accepted - wrong_accept
        wrong_reject = max(self.chance_of_required - right_accept, 0.0)
        loss = self.losses.accept * wrong_accept + self.losses.reject * wrong_reject if self.losses else 0.0
        return Plan(exposure, allowed, accepted, wrong_accept, wrong_reject, self.test_cost(exposure), loss)

    @cached_property
    def chance_of_required(self) -> float:
        """Before the test."""
        return 1 - float(self.belief.chance_worse(self.required_rate, np.zeros(1), 0)[0])

    def information(self, exposure: float) -> float:
        return information_gain(self.belief, exposure)

    def chance_to_pass(self, plan: Plan, rate: float) -> float:
        """For equipment with exactly this rate."""
        return float(self.process.at_most(plan.allowed, plan.exposure, rate)) if plan.allowed >= 0 else 0.0

    def borders(self, plan: Plan) -> Borders:
        """They count the test alone. The prior has done its work in choosing them."""
        rows = plan.allowed + 1
        return Borders(self.process, np.full(rows, plan.exposure, dtype=float), np.full(rows, -1.0))

    def least_cost(self) -> Plan:
        """Branch and bound, because the cost has a dip for every acceptance number.

        A longer test never has a greater expected loss. So no length in a range can cost less than the test at its
        short end plus the loss at its long end.
        """
        lengths = self.exposures
        if not lengths:
            return self.plan(0)
        longest = self.plan(lengths[-1])
        best = min(self.plan(0), longest, key=lambda plan: plan.total_cost)
        # Each range holds its lower bound, its first place, the place after its last, and the loss at that place.
        ranges = [(0.0, 0, len(lengths) - 1, longest.expected_loss)]
        while ranges and ranges[0][0] < best.total_cost:
            _, first, end, loss_at_end = heapq.heappop(ranges)
            middle = (first + end) // 2
            tried = self.plan(lengths[middle])
            best = min(best, tried, key=lambda plan: plan.total_cost)
            for low, high, loss in ((first, middle, tried.expected_loss), (middle + 1, end, loss_at_end)):
                if low < high:
                    heapq.heappush(ranges, (self.test_cost(lengths[low]) + loss, low, high, loss))
        return best

    def most_information(self) -> Plan:
        """A longer test always tells more, so this is the longest that the budget pays for."""
        return self.plan(max(self.exposures, default=0))

    def most_information_for_cost(self) -> Plan:
        """Information is concave in the exposure and cost is linear, so their ratio has one peak."""
        lengths = self.exposures
        if not lengths:
            return self.plan(0)

        def bits_for_cost(place: int) -> float:
            return self.information(lengths[place]) / self.test_cost(lengths[place])

        low = 0
        high = len(lengths) - 1
        while high - low > 2:
            third = (high - low) // 3
            if bits_for_cost(low + third) < bits_for_cost(high - third):
                low += third
            else:
                high -= third
        return self.plan(lengths[max(range(low, high + 1), key=bits_for_cost)])

    def _acceptance_number(self, exposure: float) -> int:
        """Bayes's rule: accept while accepting has the smaller expected loss."""
        losses = self.losses
        doubt_allowed = losses.reject / (losses.accept + losses.reject) if losses else self.risk
        counts = possible_counts(self.belief, exposure) if exposure else np.zeros(1)

        def doubt(count: int) -> float:
            return float(self.belief.chance_worse(self.required_rate, counts[count : count + 1], exposure)[0])

        return bisect.bisect_right(range(len(counts)), doubt_allowed, key=doubt) - 1


def _three_figures(decade: int) -> Floats:
    """100 to 999 times ten to this power. Dividing keeps 0.3 from becoming 0.30000000000000004."""
    figures = np.arange(100.0, 1000.0)
    return figures * 10.0**decade if decade >= 0 else figures / 10.0**-decade
