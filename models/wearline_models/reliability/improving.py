"""Making a system last longer: its weakest block, and the two remedies."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.reliability.laws import SearchedLife
from wearline_models.reliability.system import AtLeast, Chance, Part, System
from wearline_models.texts import _

MOST_ADDED = 30


@dataclass(frozen=True)
class Step:
    block: str
    need: int
    of: int
    like: str | None  # the member that the new ones are like; None for copies of the whole block, side by side
    reliability: float  # of the system, at the new life


@dataclass(frozen=True)
class Improvement:
    life: float
    new_life: float
    blocks: dict[str, float]  # each one's reliability at the new life, weakest first
    weakest: list[str]  # one block, unless even a perfect one would not be enough
    rate_factor: float | None  # better elements: multiply their rates by this. None: no factor is enough
    better: System | None
    steps: list[Step]  # more elements, one at a time
    more: System | None  # None: MOST_ADDED are not enough


@dataclass(frozen=True)
class _Slower(SearchedLife):
    life: LifeDistribution
    factor: float

    def survival(self, time: ArrayLike) -> Floats:
        return self.life.survival(np.asarray(time) * self.factor)


def improve(system: System, gamma: float, factor: float) -> Improvement:
    life = system.gamma_life(gamma)
    wanted = gamma / 100
    if not 0 < life < math.inf:
        raise ModelError(
            _("The {gamma:g} % life has already ended, so it cannot be made longer. Choose another γ.", gamma=gamma)
            if life == 0
            else _("The {gamma:g} % life never ends, so it cannot be made longer. Choose another γ.", gamma=gamma)
        )
    time = life * factor
    top = system.blocks.get(system.top)
    is_group = isinstance(top, AtLeast) and top.need < len(top.members)
    inside = {name: system.block(name) for name in ([system.top] if top is None or is_group else top.members)}
    works = system.chances(np.array([time]))
    row = {name: number for number, name in enumerate(system.names)}

    def if_perfect(*blocks: str) -> float:
        perfect = works.copy()
        perfect[[row[name] for block in blocks for name in inside[block].names]] = 1
        return float(system.diagram.chance(perfect)[0])

    own = {name: float(block.survival(time)) for name, block in inside.items()}
    ranked = sorted(own, key=lambda name: (-round(if_perfect(name), 12), own[name]))
    count = next((n for n in range(1, len(ranked)) if if_perfect(*ranked[:n]) > wanted + 1e-9), len(ranked))
    weakest = ranked[:count]
    lives = {name: system.parts[name].life for block in weakest for name in inside[block].names}

    def slowed(by: float) -> System:
        return system.with_lives({name: _Slower(life, by) for name, life in lives.items()})

    def spare(log_factor: float) -> float:
        return float(slowed(math.exp(log_factor)).survival(time)) - wanted

    rate_factor = math.exp(scipy.optimize.brentq(spare, -30, 0, xtol=1e-10)) if spare(-30) > 0 > spare(0) else None
    better = slowed(rate_factor) if rate_factor else None
    steps, more = _add_elements(system, weakest, time, wanted)
    return Improvement(life, time, {name: own[name] for name in ranked}, weakest, rate_factor, better, steps, more)


def _add_elements(system: System, weakest: list[str], time: float, wanted: float) -> tuple[list[Step], System | None]:
    """One at a time, each in the block that it helps most."""
    added = dict.fromkeys(weakest, 0)
    steps = list[Step]()
    grown = system

    def gain(name: str) -> float:
        after = _grow(grown, system, name, added[name] + 1, time)[0].block(name).survival(time)
        return float(after / max(float(grown.block(name).survival(time)), 1e-300))

    gains = {name: gain(name) for name in weakest}
    # Each step solves the whole structure again, so a large one gets fewer.
    for _unused in range(min(MOST_ADDED, max(200_000 // system.diagram.size, 3))):
        block = max(gains, key=gains.__getitem__)
        if gains[block] < 1 + 1e-9:
            break
        added[block] += 1
        grown, need, size, like = _grow(grown, system, block, added[block], time)
        steps.append(Step(block, need, size, like, float(grown.survival(time))))
        if steps[-1].reliability >= wanted:
            return steps, grown
        gains[block] = gain(block)
    return steps, None


def _grow(grown: System, first: System, name: str, added: int, time: float) -> tuple[System, int, int, str | None]:
    """`grown`, with `added` more in the block than `first` has. A slash keeps new names apart from users'."""
    block = first.blocks.get(name)
    parts = dict(grown.parts)
    blocks = dict(grown.blocks)
    if isinstance(block, AtLeast) and block.need < len(block.members):
        need = block.need
        members = block.members
        like = max(members, key=lambda member: float(first.block(member).survival(time)))
    else:
        need = 1
        members = (f"{name}/0",)
        like = name
        if block is None:
            parts[members[0]] = first.parts[name]
            parts.pop(name, None)
        else:
            blocks[members[0]] = block
    extra = dict.fromkeys((f"{name}/{number + 1}" for number in range(added)), Part(first.block(like)))
    blocks[name] = AtLeast(need, (*members, *extra))
    return System(grown.top, parts | extra, blocks), need, len(members) + added, None if like == name else like


def life_if_perfect(system: System, name: str, gamma: float) -> float:
    return system.with_lives({name: Chance(1.0)}).gamma_life(gamma)
