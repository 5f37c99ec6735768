"""What screening knows of each series' sensor: from rules.toml, the parameter's settings and the nameplate."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from wearline.core import tomlfile
from wearline.core.names import split_series
from wearline.core.specs import Parameter
from wearline.core.tomlfile import Strict
from wearline_models.screening import Sensor, StandstillLevel

if TYPE_CHECKING:  # An analysis of a file uses these rules, and must not load the database.
    from wearline.assets import Asset

HOUR_METER = "running_hours"

_SPIKE_SHARE = 0.1  # of the way from nominal to limit: a smaller jump is not worth a mark
_OFF_SHARE = 0.1  # of the rated current
_NOTABLE_NOISE = 6  # standard deviations of one reading


class Rule(Strict):
    unit: str = ""
    plausible: tuple[float, float] | None = None
    zero: Literal["dropout", "possible", "normal"] = "possible"
    can_stick: bool = True
    least_spike: float | None = None
    spike_above: float = 0.0
    counter: bool = False
    most_per_day: float | None = None  # that a counter can gain
    standstill: StandstillLevel | None = None
    phase: bool = False  # One phase of three shows standstill, but its own zero may be a real loss of that phase.
    calculated: bool = False
    is_duty: bool = False  # It says how hard the machine works, so its trend is that of the running machine.
    follows_duty: bool = True  # False where speed, load and temperature cannot move it.
    swing: float | None = None  # Seasons alone can raise it by this share of its lowest level.
    notable_share: float = 0.05  # of the way from nominal to limit, or else of the value: see notable_move
    notable_move: float | None = None  # in place of that share


class _Rules(Strict):
    units: dict[str, Rule]
    parameters: dict[str, Rule]


@cache
def rule_for(name: str, unit: str) -> Rule:
    rules = _shipped_rules()
    rule = rules.units.get(unit, Rule())
    named = rules.parameters.get(split_series(name)[1])
    if named is None or named.unit != unit:
        return rule
    return rule.model_copy(update={key: getattr(named, key) for key in named.model_fields_set})


def sensor_for(name: str, parameter: Parameter) -> Sensor:
    """Without an asset, as for the readings in a file."""
    rule = rule_for(name, parameter.unit)
    low, high = parameter.plausible or _around_levels(rule.plausible, parameter)
    if rule.calculated:
        return as_calculated(Sensor(low, high))
    if rule.counter:
        return as_counter(Sensor(low, high))
    return Sensor(
        low,
        high,
        zero=rule.zero,
        zero_is_bad=parameter.level_of(0) != "normal",
        can_stick=rule.can_stick,
        least_spike=_least_spike(rule, parameter),
        spike_above=rule.spike_above,
        while_running=parameter.while_running or rule.standstill is not None,
        standstill=None if rule.phase else rule.standstill,
    )


def sensor_of(asset: "Asset", name: str) -> Sensor:
    """A series that is not set up has no rule but the error codes."""
    parameter = asset.parameter(name)
    if parameter is None:
        return as_calculated(Sensor())
    sensor = sensor_for(name, parameter)
    if any(other.clock == name for other in asset.parameters.values()):
        return as_counter(sensor)
    if rule_for(name, parameter.unit).phase or (level := standstill_level(asset, name)) is None:
        return sensor
    return replace(sensor, while_running=True, standstill=level)


def standstill_level(asset: "Asset", name: str) -> StandstillLevel | None:
    """None for a series that does not show whether the machine runs."""
    parameter = asset.parameter(name)
    if parameter is None:
        return None
    level = rule_for(name, parameter.unit).standstill
    if level is None:
        return _level_from_nominal(name, parameter)
    stated = asset.spec.nameplate.get("standstill_mm_s")
    if level.kind == "vibration" and isinstance(stated, int | float) and stated > 0:
        return replace(level, lowest=stated, highest=stated)
    if parameter.unit == "A" and (rated := asset.plate.rated_current_a):
        return replace(level, lowest=_OFF_SHARE * rated, highest=_OFF_SHARE * rated)
    return level


def notable_move(name: str, parameter: Parameter | None, value: float, noise: float) -> float:
    """How far a series must move from this value before the analyses hear of it at once."""
    rule = rule_for(name, parameter.unit if parameter else "")
    size = (
        abs(value) if parameter is None or parameter.limit is None else abs(parameter.limit - (parameter.nominal or 0))
    )
    return max(rule.notable_move or rule.notable_share * size, _NOTABLE_NOISE * noise)


def as_calculated(sensor: Sensor) -> Sensor:
    """No sensor stands behind the series, so nothing can stick or drop out."""
    return Sensor(sensor.low, sensor.high, zero="normal", can_stick=False, counter=sensor.counter)


def as_counter(sensor: Sensor) -> Sensor:
    return Sensor(sensor.low, sensor.high, zero="dropout", can_stick=False, least_spike=100, counter=True)


def _level_from_nominal(name: str, parameter: Parameter) -> StandstillLevel | None:
    """For vibration in another unit than mm/s. Its nominal value stands for that of the shipped motor."""
    if split_series(name)[1] != "vibration_mm_s" or not parameter.nominal:
        return None
    return StandstillLevel(0.08 * parameter.nominal, 0.4 * parameter.nominal, 0.2, "vibration")


def _around_levels(plausible: tuple[float, float] | None, parameter: Parameter) -> tuple[float, float]:
    """A shipped range gives way if the user's own levels lie outside it."""
    low, high = plausible or (-math.inf, math.inf)
    levels = [level for level in (parameter.nominal, parameter.warning, parameter.limit) if level is not None]
    if min(levels, default=low) < low:
        low = -math.inf
    if max(levels, default=low) >= high:
        high = math.inf
    return low, high


def _least_spike(rule: Rule, parameter: Parameter) -> float | None:
    worst = parameter.warning if parameter.limit is None else parameter.limit
    if rule.least_spike is not None or worst is None:
        return rule.least_spike
    return _SPIKE_SHARE * abs(worst - (parameter.nominal or 0))


@cache
def _shipped_rules() -> _Rules:
    return tomlfile.load(Path(__file__).with_name("rules.toml"), _Rules)
