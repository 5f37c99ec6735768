"""A system of parts and blocks, as a life distribution."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.reliability.decisions import FAILS, WORKS, Builder, Diagram, TooLarge
from wearline_models.reliability.laws import Exponential, SearchedLife
from wearline_models.reliability.markov import StateGraph
from wearline_models.reliability.standby import Standby
from wearline_models.texts import _

IN = "in"
OUT = "out"
MOST_PARTS = 500
DEEPEST = 30


@dataclass(frozen=True)
class Chance(SearchedLife):
    """Works or fails on demand, whatever the time: an operator, a relay."""

    reliability: float

    def survival(self, time: ArrayLike) -> Floats:
        return np.full(np.shape(time), self.reliability)


@dataclass(frozen=True)
class Part:
    """What fails independently of all else: an element, a standby block or a state graph."""

    life: LifeDistribution
    repair_time: float | None = None
    cost: float | None = None  # of one more


@dataclass(frozen=True)
class AtLeast:
    """Series needs all its members, and parallel needs one."""

    need: int
    members: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    links: tuple[tuple[str, str], ...]  # each runs one way; they may form loops

    @cached_property
    def onward(self) -> dict[str, list[str]]:
        onward: dict[str, list[str]] = {name: [] for link in self.links for name in link}
        for source, target in self.links:
            onward[source].append(target)
        return onward

    @cached_property
    def distances(self) -> dict[str, int]:
        """The fewest links from IN to each place that it reaches, nearest first."""
        distances = {IN: 0}
        queue = [IN]
        for place in queue:
            for target in self.onward.get(place, []):
                if target not in distances:
                    distances[target] = distances[place] + 1
                    queue.append(target)
        return distances

    @cached_property
    def members(self) -> tuple[str, ...]:
        return tuple(name for name in self.distances if name not in (IN, OUT))


@dataclass(frozen=True)
class Importance:
    name: str
    reliability: float
    birnbaum: float
    criticality: float  # given that the system has failed, the chance that mending this part alone restores it
    gain: float  # in the system's reliability, if this part could not fail


@dataclass(frozen=True)
class Availability:
    long_run: float
    failure_flow: float


@dataclass(frozen=True, eq=False)
class System(SearchedLife):
    top: str
    parts: Mapping[str, Part]
    blocks: Mapping[str, AtLeast | Network]

    def survival(self, time: ArrayLike) -> Floats:
        return self.diagram.chance(self.chances(np.ravel(time))).reshape(np.shape(time))

    def chances(self, times: Floats) -> Floats:
        """Each part's survival, in the order of `names`. Like parts are worked out once."""
        distinct, place = self._lives
        return np.array([life.survival(times) for life in distinct])[place]

    def block(self, name: str) -> "System":
        return replace(self, top=name)

    def with_lives(self, lives: Mapping[str, LifeDistribution]) -> "System":
        changed = replace(self, parts={**self.parts, **{n: replace(self.parts[n], life=lives[n]) for n in lives}})
        changed.__dict__["diagram"] = self.diagram  # the structure is the same
        return changed

    @cached_property
    def names(self) -> list[str]:
        """The parts under the top, in the order in which they are met."""
        return parts_under(self.top, {name: block.members for name, block in self.blocks.items()})

    @cached_property
    def diagram(self) -> Diagram:
        builder = Builder(len(self.names))
        built = {name: builder.node(number, FAILS, WORKS) for number, name in enumerate(self.names)}

        def build(name: str) -> int:
            if name not in built:
                block = self.blocks[name]
                members = {member: build(member) for member in block.members}
                if isinstance(block, AtLeast):
                    built[name] = builder.at_least(block.need, list(members.values()))
                else:
                    built[name] = _connected(builder, block, members)
            return built[name]

        return Diagram(builder, build(self.top))

    def importance(self, time: float) -> list[Importance]:
        """The part that matters most comes first."""
        works = self.chances(np.array([time]))
        fails = 1 - float(self.diagram.chance(works)[0])
        birnbaum = self.diagram.importance(works[:, 0])
        found = [
            Importance(name, p, b, min(b * (1 - p) / fails, 1.0) if fails > 0 else 0.0, b * (1 - p))
            for name, p, b in zip(self.names, works[:, 0].tolist(), birnbaum.tolist(), strict=True)
        ]
        return sorted(found, key=lambda part: (-round(part.criticality, 9), part.reliability))

    def minimal_sets(self, *, cuts: bool, listed: int = 200) -> tuple[int, list[list[str]]] | None:
        """How many minimal cuts or paths there are, and the smallest. None if they cannot be counted in time."""
        try:
            total, smallest = self.diagram.minimal_sets(FAILS if cuts else WORKS, listed)
        except TooLarge:
            return None
        return total, [[self.names[number] for number in members] for members in smallest]

    def bounds(self, time: float, paths: list[list[str]], cuts: list[list[str]]) -> tuple[float, float]:
        """Esary and Proschan's, from all the minimal cuts and all the minimal paths."""
        works = dict(zip(self.names, self.chances(np.array([time]))[:, 0].tolist(), strict=True))
        lower = math.prod(1 - math.prod(1 - works[name] for name in cut) for cut in cuts)
        return lower, 1 - math.prod(1 - math.prod(works[name] for name in path) for path in paths)

    def availability(self) -> Availability:
        """In the long run, with a crew for each part. A ModelError says which part has no repair."""
        works, flows = np.array([_long_run(name, self.parts[name]) for name in self.names]).T
        return Availability(
            float(self.diagram.chance(works[:, None])[0]), float(self.diagram.importance(works) @ flows)
        )

    def availability_at(self, times: Floats) -> Floats | None:
        """From a start with everything working. None unless all rates are constant."""
        rows = []
        for part in (self.parts[name] for name in self.names):
            if isinstance(part.life, Exponential) and part.repair_time:
                both = part.life.rate + 1 / part.repair_time
                rows.append(1 + part.life.rate / both * np.expm1(-both * times))
            elif isinstance(part.life, Chance):
                rows.append(part.life.survival(times))
            elif graph := _graph(part):
                rows.append(graph.availability(times))
            else:
                return None
        return self.diagram.chance(np.array(rows))

    @cached_property
    def _lives(self) -> tuple[list[LifeDistribution], list[int]]:
        numbers: dict[LifeDistribution, int] = {}
        place = [numbers.setdefault(self.parts[name].life, len(numbers)) for name in self.names]
        return list(numbers), place


def parts_under(top: str, members: Mapping[str, Sequence[str]]) -> list[str]:
    depths: dict[str, int] = {}

    def visit(name: str, above: tuple[str, ...]) -> int:
        if name in above:
            raise ModelError(
                _("The block {name!r} contains itself: {names}.", name=name, names=" > ".join([*above, name]))
            )
        if name not in depths and len(above) <= DEEPEST:
            depths[name] = max((1 + visit(member, (*above, name)) for member in members.get(name, ())), default=0)
        if len(above) + depths.get(name, 0) > DEEPEST:
            raise ModelError(_("Blocks may lie {deepest} deep inside each other. Join some of them.", deepest=DEEPEST))
        return depths[name]

    visit(top, ())
    return [name for name in depths if name not in members]


def _connected(builder: Builder, network: Network, works: Mapping[str, int]) -> int:
    """Grows "this place leads out" backwards from OUT until nothing changes. Without loops one pass does it."""
    leads_out = dict.fromkeys(network.distances, FAILS) | {OUT: WORKS}
    works = {**works, IN: WORKS}
    changed = True
    while changed:
        changed = False
        for place in [*reversed(network.members), IN]:
            onward = FAILS
            for target in network.onward[place]:
                builder.step()
                onward = builder.either(onward, leads_out[target])
            found = builder.both(works[place], onward)
            changed = changed or found != leads_out[place]
            leads_out[place] = found
    return leads_out[IN]


def _graph(part: Part) -> StateGraph | None:
    if isinstance(part.life, Standby) and part.repair_time:
        return part.life.repaired(1 / part.repair_time)
    return part.life if isinstance(part.life, StateGraph) and part.life.repairable else None


def _long_run(name: str, part: Part) -> tuple[float, float]:
    """The share of time that a part works, and how often it fails."""
    if isinstance(part.life, Chance):
        return part.life.reliability, 0.0
    if graph := _graph(part):
        return float(graph.availability(math.inf)), graph.failure_flow()
    if isinstance(part.life, StateGraph):
        raise ModelError(_("{name} has no transition out of a state that is down.", name=name))
    if isinstance(part.life, Standby):
        raise ModelError(_("The units of {name} need one constant failure rate and one repair_time.", name=name))
    if part.repair_time is None:
        raise ModelError(_("{name} has no repair_time, or is a monitored asset.", name=name))
    life = getattr(part.life, "law", part.life).mean_life()  # a repair renews a part, whatever its age now
    return 1 - part.repair_time / (life + part.repair_time), 1 / (life + part.repair_time)
