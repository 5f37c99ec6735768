"""A system as a user writes it: elements, and the blocks that join them."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from wearline.core.errors import InputError
from wearline.core.names import Name, Tag
from wearline.core.texts import _, plural
from wearline.core.tomlfile import Strict, check, parse
from wearline_models.reliability.system import IN, MOST_PARTS, OUT, Network

LONGEST_TEXT = 300_000
MOST_IN_STANDBY = 100

Size = Annotated[float, Field(ge=1e-15, le=1e15)]
Probability = Annotated[float, Field(ge=0, le=1)]
Members = Annotated[list[Name], Field(min_length=1, max_length=MOST_PARTS)]


class Element(Strict):
    failure_rate: Annotated[float, Field(ge=0, le=1e15)] | None = None
    mean_life: Size | None = None
    life: dict[str, str | float] | None = None  # a law and its parameters, as `wearline life` names them
    reliability: Probability | None = None
    asset: Tag | None = None  # brings its forecast; any of the above then adds sudden failures
    age: Annotated[float, Field(ge=0, le=1e15)] = 0
    repair_time: Size | None = None
    cost: Size | None = None

    @model_validator(mode="after")
    def _has_one_life(self) -> Self:
        given = sum(value is not None for value in (self.failure_rate, self.mean_life, self.life, self.reliability))
        if given > 1 or not (given or self.asset):
            raise ValueError(_("give one of failure_rate, mean_life, life and reliability; or an asset"))
        return self


class Block(Strict):
    series: Members | None = None
    parallel: Members | None = None
    of: Members | None = None
    at_least: int | None = Field(default=None, ge=1, le=MOST_PARTS)
    network: list[tuple[Name, Name]] | None = Field(default=None, max_length=5000)
    two_way: list[tuple[Name, Name]] = Field(default=[], max_length=5000)
    standby: Members | None = None
    need: int = Field(default=1, ge=1, le=MOST_PARTS)
    switch: Probability = 1
    dormancy: Probability = 0
    transitions: list[tuple[Name, Name, Size]] | None = Field(default=None, min_length=1, max_length=5000)
    start: Name | None = None
    down: list[Name] = Field(default=[], max_length=MOST_PARTS)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = {
            "series": set(),
            "parallel": set(),
            "of": {"at_least"},
            "network": {"two_way"},
            "standby": {"need", "switch", "dormancy"},
            "transitions": {"start", "down"},
        }
        chosen = [kind for kind in kinds if getattr(self, kind) is not None]
        if len(chosen) != 1:
            raise ValueError(_("give one of series, parallel, at_least with of, network, standby and transitions"))
        if stray := sorted(self.model_fields_set - kinds[chosen[0]] - {chosen[0]}):
            raise ValueError(_("{stray} does not go with {chosen}", stray=stray[0], chosen=chosen[0]))
        if self.of and not 1 <= (self.at_least or 0) <= len(self.of):
            raise ValueError(_("at_least must say how many of the {count} must work", count=len(self.of)))
        if self.transitions and not self.down:
            raise ValueError(_("list under down the states in which the block has failed"))
        if len(set(self.members)) < len(self.members):
            raise ValueError(_("a member is named twice; like units each need a name of their own"))
        if self.network is not None:
            _check_network(self.links)
        return self

    @property
    def links(self) -> Network:
        return Network((*(self.network or []), *self.two_way, *((b, a) for a, b in self.two_way)))

    @property
    def members(self) -> list[str]:
        return self.series or self.parallel or self.of or self.standby or list(self.links.members)


class SystemModel(Strict):
    title: str = Field(default="", max_length=200)
    time_unit: str = Field(default="h", min_length=1, max_length=40)
    top: Name
    elements: dict[Name, Element] = {}
    blocks: dict[Name, Block] = {}

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if max(len(self.elements), len(self.blocks)) > MOST_PARTS:
            raise ValueError(
                plural(
                    "a model may have {n} elements and {n} blocks; this one has {count:,} and {other_count:,}. "
                    "Write elements in series as one",
                    MOST_PARTS,
                    count=len(self.elements),
                    other_count=len(self.blocks),
                )
            )
        known = {*self.elements, *self.blocks}
        if clash := sorted({*self.elements} & {*self.blocks} | known & {IN, OUT}):
            raise ValueError(_("the name {clash!r} is taken; choose another", clash=clash[0]))
        for place, name in [
            ("top", self.top),
            *((f"blocks.{b}", m) for b, v in self.blocks.items() for m in v.members),
        ]:
            if name not in known:
                raise ValueError(
                    _("{place} names {name!r}, which is neither an element nor a block", place=place, name=name)
                )
        if sum(len(block.standby or ()) for block in self.blocks.values()) > MOST_IN_STANDBY:
            raise ValueError(plural("a model may have {n} units in standby blocks", MOST_IN_STANDBY))
        if sum(len(block.transitions or ()) for block in self.blocks.values()) > 2000:
            raise ValueError(_("a model may have 2,000 transitions in all"))
        if twice := [asset for asset, count in Counter(self.assets).items() if count > 1]:
            raise ValueError(
                _("{twice} stands behind two elements. Keep one, and name it in both places", twice=twice[0])
            )
        return self

    @property
    def assets(self) -> list[str]:
        return [element.asset for element in self.elements.values() if element.asset]


def read_system(content: bytes, where: str) -> SystemModel:
    if len(content) > LONGEST_TEXT:
        raise InputError(
            plural(
                "{where} is too large: a model may have {longest_text:,} bytes and {n} elements.",
                MOST_PARTS,
                where=where,
                longest_text=LONGEST_TEXT,
            )
        )
    return check(parse(content, where), SystemModel, where)


def _check_network(network: Network) -> None:
    if OUT not in network.distances:
        raise ValueError(_("no chain of links leads from {value!r} to {out!r}", value=IN, out=OUT))
    if OUT in network.onward[IN]:
        raise ValueError(_("a link straight from {value!r} to {out!r} can never fail; remove it", value=IN, out=OUT))
    if lost := [name for name in network.onward if name not in network.distances]:
        raise ValueError(
            _(
                "no chain of links leads from {value!r} to {lost!r}. Links run one way, unless in two_way",
                value=IN,
                lost=lost[0],
            )
        )
