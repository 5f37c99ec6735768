"""Design at one mission time: redundancy under a cost, sections, and sharing out a requirement."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.reliability.system import System
from wearline_models.texts import _

MOST_SPARES = 5  # beside one element
_MOST_WORK = 2e7
_MOST_IN_SERIES = 40


@dataclass(frozen=True)
class Redundancy:
    spares: dict[str, int]  # hot, each in parallel with its element
    cost: float  # of the spares
    reliability: float
    optimal: bool


def redundancy(system: System, time: float, *, budget: float | None, target: float | None) -> Redundancy:
    """The cheapest spares that reach the target; without one, the most reliable within the budget."""
    priced = {row: cost for row, name in enumerate(system.names) if (cost := system.parts[name].cost)}
    if not priced:
        raise ModelError(
            _("No element has a cost, so there is nothing to choose. Add cost = ... to those you can buy.")
        )
    rows = list(priced)
    costs = np.array(list(priced.values()))
    works = system.chances(np.array([time]))
    most = math.inf if budget is None else budget * (1 + 1e-12)

    def reliability(designs: Floats) -> Floats:
        cases = np.repeat(works, len(designs), axis=1)
        cases[rows] = 1 - (1 - works[rows]) ** (1 + designs.T)
        return system.diagram.chance(cases)

    # A part is in series with the rest if the system fails whenever it does.
    alone = np.ones((len(works), len(rows)))
    alone[rows, range(len(rows))] = 0
    optimal = True
    if len(rows) <= _MOST_IN_SERIES and not system.diagram.chance(alone).any():
        designs = _series_designs(works[rows, 0], costs, budget)
    elif (MOST_SPARES + 1) ** min(len(rows), 20) * (system.diagram.size + len(works)) <= _MOST_WORK:
        designs = np.array(list(itertools.product(range(MOST_SPARES + 1), repeat=len(rows))), float)
    else:
        designs = _greedy_designs(system, works[:, 0], rows, costs, most)
        optimal = False
    designs = designs[designs @ costs <= most]
    spent = designs @ costs
    reached = reliability(designs)
    if target is None:
        best = np.lexsort((spent, -reached.round(14)))[0]
    elif reached.max() >= target:
        best = np.lexsort((-reached, np.where(reached >= target, spent, np.inf)))[0]
    else:
        raise ModelError(
            _(
                "Spares reach a reliability of {highest:.6g} at most, with up to {most_spares} for each element. Lower "
                "the target, raise the budget, or give more elements a cost.",
                highest=reached.max(),
                most_spares=MOST_SPARES,
            )
        )
    spares = {system.names[row]: int(count) for row, count in zip(rows, designs[best], strict=True) if count}
    return Redundancy(spares, float(spent[best]), float(reached[best]), optimal)


def _series_designs(works: Floats, costs: Floats, budget: float | None) -> Floats:
    """Every design that no other beats in both cost and reliability."""
    from repyability.rbd.redundancy_allocation import series_front

    choices = [
        [(spares * cost, math.log(max(1 - (1 - p) ** (1 + spares), 1e-300))) for spares in range(MOST_SPARES + 1)]
        for p, cost in zip(works.tolist(), costs.tolist(), strict=True)
    ]
    try:
        return np.array([picks for _unused, _other, picks in series_front(choices, budget=budget)], float)
    except ValueError as error:
        raise ModelError(_("There are over 2,000,000 designs to weigh. Give fewer elements a cost.")) from error


def _greedy_designs(system: System, works: Floats, rows: list[int], costs: Floats, budget: float) -> Floats:
    """One spare after another, each where it buys the most."""
    designs = [np.zeros(len(rows))]
    now = works.copy()
    while True:
        spares = designs[-1].copy()
        worth = system.diagram.importance(now)[rows] * (1 - now[rows]) * works[rows] / costs
        worth[(spares >= MOST_SPARES) | (spares @ costs + costs > budget)] = 0
        if worth.max() <= 0:
            return np.array(designs)
        spares[worth.argmax()] += 1
        now[rows] = 1 - (1 - works[rows]) ** (1 + spares)
        designs.append(spares)


@dataclass(frozen=True)
class Sections:
    by_rule: float  # k·Q/q
    best: int
    failure_probability: float  # with the best number
    in_one_piece: float


def sections(failure_probability: float, switch_failure: float, spares: int) -> Sections:
    """Into how many equal sections to cut a series system, if each gets spares and every branch has a switch."""
    rule = spares * failure_probability / switch_failure
    counts = np.arange(1, 10_001)
    branch_fails = 1 - (1 - failure_probability) ** (1 / counts) * (1 - switch_failure)
    with np.errstate(divide="ignore"):
        fails = -np.expm1(counts * np.log1p(-(branch_fails ** (spares + 1))))
    return Sections(rule, int(counts[fails.argmin()]), float(fails.min()), float(fails[0]))


@dataclass(frozen=True)
class Requirement:
    name: str
    now: float
    equal: float  # all parts are as reliable as each other
    proportional: float | None  # all rates change by one factor; None if no factor is enough


def share_requirement(system: System, time: float, required: float) -> list[Requirement]:
    works = system.chances(np.array([time]))

    def scaled(base: Floats) -> Floats | None:
        def spare(log_factor: float) -> float:
            return float(system.diagram.chance(base ** math.exp(log_factor))[0]) - required

        if not spare(-40) > 0 > spare(40):
            return None
        return np.asarray(base[:, 0] ** math.exp(scipy.optimize.brentq(spare, -40, 40, xtol=1e-12)))

    equal = scaled(np.full_like(works, 0.5))
    proportional = scaled(works)
    if equal is None:
        raise ModelError(_("No element decides whether this system works, so there is nothing to share out."))
    return [
        Requirement(
            name, float(works[row, 0]), float(equal[row]), None if proportional is None else float(proportional[row])
        )
        for row, name in enumerate(system.names)
    ]
