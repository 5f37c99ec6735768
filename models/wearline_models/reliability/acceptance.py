"""Plans acceptance tests that keep both risks: single-stage, two-stage and truncated sequential."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wearline_models.errors import ModelError
from wearline_models.reliability.lattice import Borders, Process
from wearline_models.texts import plural

MOST_FAILURES = 60  # that a single-stage plan may allow
MOST_IN_PRIOR = 5000
_AIM = 0.96  # of each planned risk, so that a check by simulation, with its own scatter, also stays inside it


@dataclass(frozen=True)
class Demand:
    process: Process
    required_rate: float  # equipment this bad passes with the consumer's risk at most
    good_rate: float  # equipment this good is rejected with the producer's risk at most
    consumer_risk: float
    producer_risk: float
    prior: float = 0.0  # exposure in the latest interval of service

    def risks(self, borders: Borders) -> tuple[float, float]:
        return borders.outcome(self.required_rate).accepted, 1 - borders.outcome(self.good_rate).accepted

    def mean_length(self, borders: Borders) -> float:
        """Over both levels."""
        return (borders.outcome(self.required_rate).mean_length + borders.outcome(self.good_rate).mean_length) / 2


@lru_cache(maxsize=64)
def single_stage(demand: Demand) -> Borders:
    """The shortest test of a set length. It still stops at the failure that makes passing impossible."""
    process = demand.process
    prior = demand.prior
    if prior * demand.required_rate > MOST_IN_PRIOR:
        raise ModelError(
            plural("The prior may be as long as {n:,} failures take. Use a shorter interval.", MOST_IN_PRIOR)
        )
    counts = np.arange(MOST_FAILURES + int(prior * demand.required_rate) + 1, dtype=float)
    lengths = np.maximum(process.exposure_for(counts, demand.consumer_risk * (1 - 1e-9), demand.required_rate), prior)
    fair = process.at_most(counts, lengths, demand.good_rate) >= 1 - demand.producer_risk
    allowed = int(np.flatnonzero(lengths == lengths[fair].min())[-1]) if fair.any() else None
    if allowed is None or (allowed > MOST_FAILURES and lengths[allowed] > prior):
        raise ModelError(
            plural(
                "To tell these two levels apart takes a test with more than {n} failures. Set `good` further from "
                "`required`, or allow greater risks.",
                MOST_FAILURES,
            )
        )
    return Borders(process, np.full(allowed + 1, lengths[allowed]), np.full(allowed + 1, -1.0), prior)


@lru_cache(maxsize=64)
def two_stage(demand: Demand) -> Borders:
    """Looks once on the way. The search is over a grid, so a slightly shorter plan may exist."""
    single = single_stage(demand)
    allowed = len(single.accept) - 1
    length = float(single.accept[-1])
    plans = [single]
    if length <= demand.prior:
        return single
    for more, share, slack in itertools.product((0, 1, 2, 3), (0.45, 0.6, 0.75), (0.3, 0.6)):
        counts = np.arange(allowed + more + 1, dtype=float)
        first = _whole(demand, demand.prior + share * (length - demand.prior))
        early = demand.process.at_most(counts, first, demand.required_rate) <= slack * demand.consumer_risk
        hopeless = 1 - demand.process.at_most(counts - 1, first, demand.good_rate) <= slack * demand.producer_risk
        reject = np.where(hopeless & ~early & (counts > 0), first, -1.0)

        def plan(end: float, early: np.ndarray = early, first: float = first, reject: np.ndarray = reject) -> Borders:
            return Borders(demand.process, np.where(early, first, _whole(demand, end)), reject, demand.prior)

        plans.append(_furthest(plan, 3 * length, first, lambda borders: _keeps_consumer_risk(demand, borders)))
    return _shortest(demand, plans)


@lru_cache(maxsize=64)
def sequential(demand: Demand) -> Borders:
    """Accepts once the posterior shows the required level, and rejects once the upper bound is below it.

    The upper bound may be held against the good level instead, where that gives the shorter test.

    Looking all the time raises the real risks above those of one look. So the confidence that each border asks for
    is moved until the exact risks are the planned ones.
    """
    single = single_stage(demand)
    allowed = len(single.accept) - 1
    if single.accept[-1] <= demand.prior:
        return single
    sizes = {allowed + math.ceil(share * (allowed + 1)) + 1 for share in (0.15, 0.45)}
    aim = replace(demand, consumer_risk=_AIM * demand.consumer_risk, producer_risk=_AIM * demand.producer_risk)
    tuned = [_tuned(aim, size, rate) for size in sorted(sizes) for rate in (demand.required_rate, demand.good_rate)]
    return _shortest(demand, [single, *tuned])


def _tuned(demand: Demand, size: int, rejected_rate: float) -> Borders:
    process = demand.process
    rate = demand.required_rate
    counts = np.arange(size, dtype=float)
    # The truncation lies between the two lengths at which one look would just keep each risk.
    shortest = process.exposure_for(counts[-1:], demand.consumer_risk, rate)[0]
    longest = process.exposure_for(counts[-1:], 1 - demand.producer_risk, demand.good_rate)[0]
    end = _whole(demand, max(shortest, (shortest + longest) / 2, demand.prior))

    def with_rejection(doubt: float) -> Borders:
        soonest = process.exposure_for(counts[:-1], 1 - doubt, rejected_rate) - process.by_starts

        def plan(log_risk: float) -> Borders:
            accept = np.minimum(process.exposure_for(counts, math.exp(log_risk), rate), end)
            reject = np.concatenate([[-1.0], np.minimum(soonest, accept[:-1])])
            return Borders(process, accept, reject, demand.prior)

        return _furthest(plan, -12, math.log(0.6), lambda borders: _keeps_consumer_risk(demand, borders), 11)

    return _furthest(
        lambda logit: with_rejection(1 / (1 + math.exp(-logit))),
        -12,
        2,
        lambda borders: 1 - borders.outcome(demand.good_rate).accepted <= demand.producer_risk,
        10,
    )


def _furthest(
    plan: Callable[[float], Borders], safe: float, bold: float, keeps: Callable[[Borders], bool], halvings: int = 14
) -> Borders:
    """The plan nearest the bold end that still keeps a risk."""
    best = None
    for _ in range(halvings):
        middle = (safe + bold) / 2
        if keeps(borders := plan(middle)):
            safe = middle
            best = borders
        else:
            bold = middle
    return best or plan(safe)


def _keeps_consumer_risk(demand: Demand, borders: Borders) -> bool:
    return borders.outcome(demand.required_rate).accepted <= demand.consumer_risk


def _shortest(demand: Demand, plans: list[Borders]) -> Borders:
    def fair(borders: Borders) -> bool:
        consumer, producer = demand.risks(borders)
        return consumer <= demand.consumer_risk and producer <= demand.producer_risk

    return min([plans[0], *filter(fair, plans[1:])], key=demand.mean_length)


def _whole(demand: Demand, exposure: float) -> float:
    return float(math.ceil(exposure)) if demand.process.by_starts else float(exposure)


PLANNERS = {"sequential": sequential, "two_stage": two_stage, "single_stage": single_stage}
