"""How a user describes a kind, an asset and a parameter: the same shapes in TOML and in the API."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wearline.core.fields import COMMAS
from wearline.core.names import Name, SeriesName
from wearline.core.texts import _
from wearline.core.tomlfile import Strict

Level = Literal["normal", "warning", "limit"]
CALENDAR = "calendar"  # as a parameter's clock: it wears whether the machine runs or not
Entry = bool | float | str  # of a nameplate


class Parameter(Strict):
    label: str = Field(default="", max_length=200)
    unit: str = Field(default="", max_length=40)
    relabelled_from: str | None = Field(default=None, max_length=40)  # the wrong unit that its readings were given
    part: str = Field(default="", max_length=200)  # what is repaired when this parameter wears out
    nominal: float | None = None
    warning: float | None = None
    limit: float | None = None
    direction: Literal["above", "below"] | None = None  # needed only where the levels do not show it
    plausible: Annotated[tuple[float, float] | None, COMMAS] = None  # Outside it, a reading is a broken sensor's.
    clock: SeriesName | None = None  # a counter such as running_hours, or "calendar"; running time without it
    while_running: bool = False  # true if a reading taken at standstill means nothing
    forecast: bool = True  # false for a quantity that has a limit but does not wear, such as a temperature
    ends_life: bool = True  # false where reaching the limit is a reason to look, not the end of a part
    dates: bool = True  # false for a quantity whose trend is worth showing, but gives no date that would hold
    levels_at_points: bool = True  # false where a point needs levels of its own, as the gas in a tap changer does
    alpha: float | None = Field(default=None, ge=0.1, le=10)  # the exponent of its wear law, if that is known
    typical_life: float | None = Field(default=None, gt=0, lt=1e15)  # in days, or in the unit of its clock

    @model_validator(mode="after")
    def _levels_are_in_order(self) -> Self:
        levels = [level for level in (self.nominal, self.warning, self.limit) if level is not None]
        if levels != sorted(set(levels), reverse=self.falls):
            raise ValueError(_("nominal, warning and limit must differ, and lie in that order, rising or falling"))
        if self.plausible and self.plausible[0] >= self.plausible[1]:
            raise ValueError(_("plausible takes the lowest value and then the highest, such as [0, 50]"))
        return self

    @property
    def falls(self) -> bool:
        """Whether lower is worse."""
        if self.direction:
            return self.direction == "below"
        levels = [level for level in (self.nominal, self.warning, self.limit) if level is not None]
        return len(levels) > 1 and levels[-1] < levels[0]

    @property
    def known_direction(self) -> bool | None:
        """`falls`, or None where a lone limit leaves it to the readings."""
        levels = sum(level is not None for level in (self.nominal, self.warning, self.limit))
        return self.falls if self.direction or levels > 1 else None

    def level_of(self, value: float) -> Level:
        sign = -1 if self.falls else 1
        if self.limit is not None and sign * (value - self.limit) >= 0:
            return "limit"
        return "warning" if self.warning is not None and sign * (value - self.warning) >= 0 else "normal"

    def at_a_point(self) -> "Parameter":
        """What a measuring point takes over from its asset's parameter."""
        if self.levels_at_points:
            return self
        return Parameter(**self.model_dump(exclude_unset=True, exclude={"nominal", "warning", "limit"}))

    def over(self, default: "Parameter") -> "Parameter":
        """This parameter, with what it leaves unsaid taken from its kind."""
        own = self.model_dump(exclude_unset=True)
        inherited = default.model_dump(exclude_unset=True)
        # The kind's levels belong together, and to its unit: mixing them with a user's would mislead.
        if "limit" in own or own.get("unit", default.unit) != default.unit:
            inherited = {k: v for k, v in inherited.items() if k not in ("nominal", "warning", "limit")}
            if sum(level is not None for level in (self.nominal, self.warning, self.limit)) > 1:
                inherited.pop("direction", None)
            elif default.known_direction is not None:
                inherited["direction"] = "below" if default.falls else "above"
        if own.get("unit", default.unit) != default.unit:
            inherited.pop("plausible", None)
        if own.get("clock", default.clock) != default.clock:
            inherited.pop("typical_life", None)  # it is in the other clock's unit
        return Parameter.model_validate(inherited | own)


class Range(Strict):
    """Numbers over `over`, up to and including `up_to`."""

    over: float | None = None
    up_to: float | None = None

    def holds(self, entry: object) -> bool:
        if isinstance(entry, bool) or not isinstance(entry, int | float):
            return False
        return (self.over is None or entry > self.over) and (self.up_to is None or entry <= self.up_to)


class LevelRule(Strict):
    """Levels that follow from the nameplate. Of a parameter's rules, the first that fits is used."""

    parameter: Name
    when: dict[Name, Range | list[Entry] | Entry]  # each entry lies in a range, is one of a list, or has a value
    nominal: float | None = None
    warning: float | None = None
    limit: float | None = None
    source: str = Field(default="", max_length=200)  # shown beside the levels

    def fits(self, nameplate: Mapping[str, object]) -> bool:
        return all(_is_as_wanted(nameplate.get(name), wanted) for name, wanted in self.when.items())

    def applied_to(self, default: Parameter) -> Parameter:
        """The kind's parameter with these levels. It keeps its nominal value if that lies on their good side."""
        levels = self.model_dump(include={"nominal", "warning", "limit"})
        first = self.limit if self.warning is None else self.warning
        if self.nominal is None and default.nominal is not None and first is not None:
            on_good_side = default.nominal > first if default.falls else default.nominal < first
            levels["nominal"] = default.nominal if on_good_side else None
        return Parameter.model_validate(default.model_dump(exclude_unset=True) | levels)


def _is_as_wanted(entry: object, wanted: Range | list[Entry] | Entry) -> bool:
    if isinstance(wanted, Range):
        return wanted.holds(entry)
    choices = wanted if isinstance(wanted, list) else [wanted]
    return entry is not None and str(entry).casefold() in (str(choice).casefold() for choice in choices)


class Kind(Strict):
    title: str
    lead_time_days: float = Field(default=30, ge=0)  # how long it takes to arrange work on such a machine
    parameters: dict[Name, Parameter] = {}
    levels: list[LevelRule] = []

    @model_validator(mode="after")
    def _rules_fit_their_parameters(self) -> Self:
        for rule in self.levels:
            if rule.parameter not in self.parameters:
                raise ValueError(_("levels: there is no parameter {parameter!r}", parameter=rule.parameter))
            rule.applied_to(self.parameters[rule.parameter])
        return self


class AssetSpec(Strict):
    kind: Name
    site: str = Field(default="", max_length=200)
    area: str = Field(default="", max_length=200)  # a part of the site
    name: str = Field(default="", max_length=200)
    installed: date | None = None  # the first episode counts from here, or else from the first reading
    retired: date | None = None  # out of service since then; its history stays
    nameplate: dict[Name, Entry] = {}
    parameters: dict[SeriesName, Parameter] = {}  # levels without a point hold for every point that has none
