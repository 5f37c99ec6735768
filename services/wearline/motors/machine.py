"""What is known of one motor: its nameplate, and the tables that it is judged by."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field, ValidationError

from wearline.assets import Asset
from wearline.core import tomlfile
from wearline.core.errors import explain
from wearline.core.kinds import SHIPPED_KINDS, Kinds
from wearline.core.names import series_name
from wearline.core.specs import Level, Parameter
from wearline.core.texts import _
from wearline.core.tomlfile import Strict

SHIPPED = SHIPPED_KINDS / "motor"
TABLES = "motor_tables.toml"

Winding = Literal["form_wound", "random_wound", "before_1970"]
Zone = Literal["A", "B", "C", "D"]
Positive = Annotated[float, Field(gt=0, lt=1e6)]


def _rising(borders: tuple[float, float, float]) -> tuple[float, float, float]:
    if not borders[0] < borders[1] < borders[2]:
        raise ValueError(_("the three borders must rise"))
    return borders


Borders = Annotated[tuple[Positive, Positive, Positive], AfterValidator(_rising)]


class Nameplate(Strict):
    power_kw: Positive | None = None
    mounting: Literal["rigid", "flexible"] | None = None
    rated_current_a: Positive | None = None
    rated_kv: Positive | None = None
    insulation_class: str | None = Field(default=None, max_length=20)
    winding: Winding | None = None
    standstill_mm_s: Positive | None = None  # vibration below this means that it stands, where nothing else tells


class _Group(Strict):
    over_kw: float
    rigid: Borders
    flexible: Borders


class _Supply(Strict):
    derate_pct: Positive
    stop_pct: Positive


class _Current(Strict):
    negative_sequence_gain: Positive
    assumed_unbalance_pct: Positive
    rotor_suspect_db: Positive
    rotor_severe_db: Positive


class InsulationClass(Strict):
    class_c: Positive
    hot_spot_k: float
    least_index: Positive


class _Insulation(Strict):
    life_hours: Positive
    life_halves_k: Positive
    resistance_halves_k: Positive
    index_void_mohm: Positive
    least_mohm: dict[Winding, Positive] = Field(min_length=3)
    classes: dict[str, InsulationClass] = Field(min_length=1)


class Tables(Strict):
    vibration: list[_Group] = Field(min_length=1)
    supply: _Supply
    current: _Current
    insulation: _Insulation


@dataclass(frozen=True)
class Machine:
    plate: Nameplate
    tables: Tables
    vibration: Parameter | None = None  # the asset's own levels, which stand in where there are no zones
    problems: list[str] = field(default_factory=list)  # with the nameplate

    @property
    def borders(self) -> tuple[float, float, float] | None:
        """Between the vibration zones A, B, C and D."""
        groups = [group for group in self.tables.vibration if (self.plate.power_kw or 0) > group.over_kw]
        if not groups or not self.plate.mounting:
            return None
        group = max(groups, key=lambda group: group.over_kw)
        return group.rigid if self.plate.mounting == "rigid" else group.flexible

    @property
    def widest_borders(self) -> tuple[float, float, float]:
        """Those that allow the most. Past them, vibration is too high for a machine of any size and mounting."""
        return max(borders for group in self.tables.vibration for borders in (group.rigid, group.flexible))

    def zone(self, velocity: float | None) -> Zone | None:
        if velocity is None or not self.borders:
            return None
        zones: tuple[Zone, ...] = get_args(Zone)
        return zones[sum(velocity >= border for border in self.borders)]

    def level_of(self, velocity: float | None) -> Level:
        """Zone C is the warning level, and zone D the limit."""
        if velocity is None:
            return "normal"
        levels = Parameter(warning=self.borders[1], limit=self.borders[2]) if self.borders else self.vibration
        return levels.level_of(velocity) if levels else "normal"

    def is_rough(self, velocity: float | None) -> bool:
        return self.level_of(velocity) != "normal"

    @property
    def insulation(self) -> InsulationClass | None:
        return self.tables.insulation.classes.get(self.plate.insulation_class or "")

    @property
    def least_mohm(self) -> float | None:
        winding = self.plate.winding
        least = self.tables.insulation.least_mohm
        if winding == "before_1970":
            return least[winding] + self.plate.rated_kv if self.plate.rated_kv else None
        return least[winding] if winding else None

    @property
    def class_problem(self) -> str | None:
        if self.plate.insulation_class and not self.insulation:
            return _("insulation_class: should be one of {classes}.", classes=", ".join(self.tables.insulation.classes))
        return None


def machine_of(kinds: Kinds, asset: Asset, point: str = "") -> Machine | None:
    """None if the asset is no motor. A nameplate takes any entry, so a wrong one is set aside and reported."""
    path = kinds.file(asset.spec.kind, TABLES)
    if path is None:
        return None
    entries = {name: value for name, value in asset.spec.nameplate.items() if name in Nameplate.model_fields}
    problems = []
    try:
        plate = Nameplate.model_validate(entries)
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors()}
        plate = Nameplate.model_validate({name: value for name, value in entries.items() if name not in wrong})
        problems.append(explain(error.errors()))
    vibration = asset.parameter(series_name(point, "vibration_mm_s"))
    return Machine(plate, _load(path, path.stat().st_mtime_ns), vibration, problems)


def machine_from_flags(tables: Path | None, **entries: object) -> Machine:
    """For a file, with the shipped tables unless others are named."""
    return Machine(
        tomlfile.check(entries, Nameplate, _("The nameplate")), tomlfile.load(tables or SHIPPED / TABLES, Tables)
    )


@functools.lru_cache(maxsize=16)
def _load(path: Path, _changed: int) -> Tables:
    return tomlfile.load(path, Tables)
