"""A system's life, availability, weak points and remedies."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from wearline.core.errors import InputError
from wearline.core.numbers import finite
from wearline.core.texts import _
from wearline.core.times import days_after
from wearline.reliability.assembly import Assembled
from wearline.reliability.options import SystemOptions
from wearline.reliability.schemas.systems import (
    Allocation,
    BetterElements,
    DesignStep,
    ImprovementAdvice,
    LeadingPart,
    MinimalSets,
    MoreElements,
    PartImportance,
    PartRequirement,
    RedundancyAdvice,
    ReliabilityLevel,
    SectionAdvice,
    SystemAvailability,
    SystemOutlook,
    SystemResult,
)
from wearline_models.errors import ModelError
from wearline_models.reliability.allocation import redundancy, sections, share_requirement
from wearline_models.reliability.improving import Improvement, improve, life_if_perfect
from wearline_models.reliability.laws import Exponential
from wearline_models.reliability.markov import StateGraph
from wearline_models.reliability.system import System

_LEADERS = 3  # parts for which the life without their failure is worked out


@dataclass(frozen=True)
class SystemAnalysis:
    result: SystemResult
    assembled: Assembled
    improvement: Improvement | None


def system_outlook(assembled: Assembled, gammas: Sequence[float], time: float | None = None) -> SystemOutlook:
    """The lives, and the parts by importance: quick enough for a list of systems."""
    system = assembled.system
    model = assembled.model
    as_of = assembled.as_of
    lives = {f"{gamma:g}": system.gamma_life(gamma) for gamma in gammas}
    time = time or _comparison_time(system, list(lives.values()))
    outlook = SystemOutlook(
        title=model.title or model.top,
        time_unit=model.time_unit,
        gamma_life={name: finite(life) for name, life in lives.items()},
        time=time,
        reliability=float(system.survival(time)),
        importance=[
            PartImportance(**asdict(part), asset=getattr(model.elements.get(part.name), "asset", None))
            for part in system.importance(time)
        ],
        notes=list(assembled.notes),
    )
    if as_of and (days := assembled.days_per_unit):
        outlook.as_of = as_of
        outlook.gamma_date = {name: days_after(as_of, life * days) for name, life in lives.items()}
    return outlook


def analyse_system(assembled: Assembled, options: SystemOptions) -> SystemAnalysis:
    outlook = system_outlook(assembled, options.gammas, options.time)
    system = assembled.system
    gamma = options.gammas[0]
    time = outlook.time
    outlook.importance[:_LEADERS] = [
        LeadingPart(**dict(part), gamma_life_if_perfect=finite(life_if_perfect(system, part.name, gamma)))
        for part in outlook.importance[:_LEADERS]
    ]
    sets = _sets(system, time, outlook.notes)
    availability = _availability(system, time, outlook.notes)
    graphs = {name: part.life.long_run() for name, part in system.parts.items() if isinstance(part.life, StateGraph)}
    result = SystemResult(
        **dict(outlook), **sets, mean_life=finite(system.mean_life()), availability=availability, states=graphs or None
    )
    improvement = improve(system, gamma, options.improve) if options.improve else None
    if improvement:
        result.improve = _improvement(system, improvement, gamma)
    if options.budget or options.target:
        spared = redundancy(system, time, budget=options.budget, target=options.target)
        result.redundancy = RedundancyAdvice.model_validate(spared)
    if options.switch_failure:
        cut = sections(1 - result.reliability, options.switch_failure, options.spares)
        result.sections = SectionAdvice(**asdict(cut), spares=options.spares)
    if options.require:
        if options.time is None:
            raise InputError(_("A required reliability holds for a mission time. Give the time too."))
        result.allocation = Allocation(required=options.require, parts=_shares(system, time, options.require))
    return SystemAnalysis(result, assembled, improvement)


def _comparison_time(system: System, lives: list[float]) -> float:
    """A time at which the system may work or not, so that its parts can be compared."""
    if reached := [life for life in lives if 0 < life < math.inf]:
        return reached[0]
    first, last = system.survival([0.0, 1e43]).tolist()
    return (system.gamma_life(50 * (first + last)) if first - last > 1e-9 else 0) or 1.0


def _sets(system: System, time: float, notes: list[str]) -> dict[str, Any]:
    paths = system.minimal_sets(cuts=False)
    cuts = system.minimal_sets(cuts=True)
    if not (paths and cuts):
        notes.append(
            _("The structure is too meshed to count all its minimal paths and cuts. The other figures are exact.")
        )
    whole = paths and cuts and all(total == len(listed) for total, listed in (paths, cuts))
    return {
        "minimal_paths": paths and MinimalSets(total=paths[0], smallest=paths[1]),
        "minimal_cuts": cuts and MinimalSets(total=cuts[0], smallest=cuts[1]),
        "bounds": system.bounds(time, paths[1], cuts[1]) if paths and cuts and whole else None,
    }


def _availability(system: System, time: float, notes: list[str]) -> SystemAvailability | None:
    if not any(p.repair_time or (isinstance(p.life, StateGraph) and p.life.repairable) for p in system.parts.values()):
        return None
    try:
        found = system.availability()
    except ModelError as error:
        notes.append(_("No availability is given. {error}", error=error))
        return None
    at_time = system.availability_at(np.array([time]))
    flow = found.failure_flow
    return SystemAvailability(
        long_run=found.long_run,
        at_time=None if at_time is None else float(at_time[0]),
        mtbf=finite(found.long_run / flow) if flow > 0 else None,
        mean_down_time=finite((1 - found.long_run) / flow) if flow > 0 else None,
    )


def _improvement(system: System, found: Improvement, gamma: float) -> ImprovementAdvice:
    better = None
    if factor := found.rate_factor:
        lives = {name: system.parts[name].life for block in found.weakest for name in system.block(block).names}
        rates = {name: life.rate * factor for name, life in lives.items() if isinstance(life, Exponential)}
        better = BetterElements(rate_factor=factor, failure_rates=rates)
    return ImprovementAdvice(
        gamma=gamma,
        life=found.life,
        new_life=found.new_life,
        blocks=found.blocks,
        weakest=found.weakest,
        better_elements=better,
        more_elements=MoreElements(
            enough=found.more is not None, steps=[DesignStep.model_validate(step) for step in found.steps]
        ),
    )


def _shares(system: System, time: float, required: float) -> list[PartRequirement]:
    def level(reliability: float | None) -> ReliabilityLevel:
        return ReliabilityLevel(
            reliability=reliability, failure_rate=abs(math.log(reliability)) / time if reliability else None
        )

    return [
        PartRequirement(
            name=part.name, now=level(part.now), equal=level(part.equal), proportional=level(part.proportional)
        )
        for part in share_requirement(system, time, required)
    ]
