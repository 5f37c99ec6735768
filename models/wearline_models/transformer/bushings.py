"""A bushing's capacitance and dissipation factor (C1), against its first test."""

from dataclasses import dataclass
from typing import Literal

from wearline_models.errors import ModelError
from wearline_models.texts import _

BushingJob = Literal["replace", "retest", "tap_connection"]


@dataclass(frozen=True)
class BushingLimits:
    capacitance_rise_pct: tuple[float, float]  # from the first: investigate; above the second: critical
    capacitance_fall_pct: float
    dissipation_ratio: tuple[float, float]
    high_voltage_kv: float
    high_voltage_rise_pct: float  # One shorted layer out of many adds less, so it replaces the first limit.

    def __post_init__(self) -> None:
        if not all(0 < first <= second for first, second in (self.capacitance_rise_pct, self.dissipation_ratio)):
            raise ModelError(_("a bushing's first limit must be above zero, and not above its second"))


def capacitance_change_pct(latest_pf: float, reference_pf: float) -> float:
    return round(100 * (latest_pf / reference_pf - 1), 9)  # rounded, so that 5 % is not 4.999… %


def dissipation_ratio(latest_pct: float, reference_pct: float) -> float:
    return round(latest_pct / reference_pct, 9)


def bushing_job(
    change_pct: float | None, ratio: float | None, limits: BushingLimits, rated_kv: float | None
) -> BushingJob | None:
    """None for a bushing in order. A rise in capacitance means shorted layers; a fall, a bad connection to the tap."""
    investigate_pct, critical_pct = limits.capacitance_rise_pct
    if rated_kv is not None and rated_kv > limits.high_voltage_kv:
        investigate_pct = limits.high_voltage_rise_pct
    investigate_ratio, critical_ratio = limits.dissipation_ratio
    change = change_pct or 0
    times = ratio or 0
    if change > critical_pct or times > critical_ratio:
        return "replace"
    if change >= investigate_pct or times >= investigate_ratio:
        return "retest"
    return "tap_connection" if -change >= limits.capacitance_fall_pct else None
