"""Puts a user's model together, with the present forecast of each monitored asset in it."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.reliability.system_file import Block, Element, SystemModel
from wearline_models.errors import ModelError
from wearline_models.life import FirstFailure, LifeDistribution
from wearline_models.reliability.laws import Exponential, make_law
from wearline_models.reliability.markov import StateGraph
from wearline_models.reliability.standby import Standby
from wearline_models.reliability.system import AtLeast, Chance, Network, Part, System, parts_under

if TYPE_CHECKING:
    from wearline.core.backend import Backend

_DAYS = {"h": 1 / 24, "hours": 1 / 24, "d": 1.0, "days": 1.0, "months": 30.4375, "y": 365.25, "years": 365.25}


@dataclass(frozen=True)
class Assembled:
    model: SystemModel
    system: System
    as_of: datetime | None  # set if any element is a monitored asset
    notes: list[str]

    @property
    def days_per_unit(self) -> float | None:
        return _DAYS.get(self.model.time_unit)


def assemble(model: SystemModel, backend: "Backend | None") -> Assembled:
    """The backend is needed only if the model names assets."""
    notes: list[str] = []
    now = backend.clock() if backend and model.assets else None
    forecasts: dict[str, LifeDistribution] = {}
    if backend and now:
        from wearline.reliability.live import asset_lives

        if model.time_unit not in _DAYS:
            raise InputError(_("With monitored assets, time_unit must be one of: {days}.", days=", ".join(_DAYS)))
        forecasts, notes = asset_lives(backend, model.assets, now, _DAYS[model.time_unit])
    parts = {name: _element(name, element, forecasts) for name, element in model.elements.items()}
    parts_under(model.top, {name: block.members for name, block in model.blocks.items()})  # refuses loops
    used = _under(model, model.top)
    blocks: dict[str, AtLeast | Network] = {}

    def add(name: str) -> None:
        if name in parts or name in blocks:
            return
        block = model.blocks[name]
        for member in block.members:
            add(member)
        try:
            if block.transitions:
                start = block.start or block.transitions[0][0]
                parts[name] = Part(StateGraph(tuple(block.transitions), start, frozenset(block.down)))
            elif block.standby:
                units = [_under(model, member) for member in block.members]
                if shared := [inner for unit in units for inner in unit if used[inner] > unit[inner]]:
                    raise ModelError(
                        _("{shared} is in standby here, so it cannot also work in another place.", shared=shared[0])
                    )
                parts[name] = _standby(block, System(name, dict(parts), dict(blocks)))
            elif block.network is not None:
                blocks[name] = block.links
            else:
                blocks[name] = AtLeast(len(block.series) if block.series else block.at_least or 1, tuple(block.members))
        except ModelError as error:
            raise InputError(_("blocks.{name}: {error}", name=name, error=error)) from error

    add(model.top)
    system = System(model.top, parts, blocks)
    if unused := [name for name in (*model.elements, *model.blocks) if name not in used]:
        notes.append(_("Not part of {top}, and so left out: {unused}.", top=model.top, unused=", ".join(unused)))
    if idle := [name for row, name in enumerate(system.names) if row not in system.diagram.elements]:
        notes.append(
            _(
                "Whether these work never decides whether the system does; check the links: {idle}.",
                idle=", ".join(idle),
            )
        )
    return Assembled(model, system, now, notes)


def _under(model: SystemModel, top: str) -> Counter[str]:
    """Each name from the top down, and how many blocks have it as a member."""
    named = Counter({top: 1})
    queue = [top]
    for name in queue:
        for member in model.blocks[name].members if name in model.blocks else ():
            if member not in named:
                queue.append(member)
            named[member] += 1
    return named


def _element(name: str, element: Element, forecasts: dict[str, LifeDistribution]) -> Part:
    lives = [forecasts[element.asset]] if element.asset else []
    if element.life is not None:
        numbers = {key: value if isinstance(value, float) else 0 for key, value in element.life.items() if key != "law"}
        try:
            law = make_law(str(element.life.get("law", "")), numbers)
        except ModelError as error:
            raise InputError(_("elements.{name}.life: {error}", name=name, error=error)) from error
        lives.append(law.after(element.age) if element.age else law)
    elif rate := 1 / element.mean_life if element.mean_life else element.failure_rate:
        lives.append(Exponential(max(rate, 1e-30)))
    elif element.reliability is not None or not lives:
        lives.append(Chance(1.0 if element.reliability is None else element.reliability))
    life = lives[0] if len(lives) == 1 else FirstFailure(tuple(lives))
    # What a machine has left says nothing of how long it runs between repairs.
    return Part(life, None if element.asset else element.repair_time, element.cost)


def _standby(block: Block, around: System) -> Part:
    units = [around.parts.get(name) or Part(around.block(name)) for name in block.members]
    life = Standby(tuple(unit.life for unit in units), block.need, block.switch, block.dormancy)
    life.survival(1.0)  # a block that cannot be solved says so here, under its name
    repair_times = {unit.repair_time for unit in units}
    return Part(life, repair_times.pop() if len(repair_times) == 1 else None)
