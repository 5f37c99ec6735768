"""The shapes of the standards' gas tables. Their values are in a data file, so that a user can replace them."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _

# The columns of every array of gases, in ppm. NaN is "not measured"; zero is "not detected".
GASES = ("h2", "ch4", "c2h6", "c2h4", "c2h2", "co", "co2", "o2", "n2")
H2, CH4, C2H6, C2H4, C2H2, CO, CO2, O2, N2 = range(len(GASES))
OIL_GASES = GASES[:CO]  # what a fault makes of oil
JUDGED = GASES[:O2]  # those, and what it makes of paper

Zone = Literal["PD", "D1", "D2", "DT", "T1", "T2", "T3", "S", "normal", "N", "X1", "X3"]
Family = Literal["D", "T"]  # electrical or thermal
Severity = Literal["info", "warning", "critical"]
Confidence = Literal["low", "medium", "high"]
TapChangerType = Literal["resistive", "diverter", "vacuum"]
Quantity = Literal["ch4_pct", "c2h4_pct", "c2h2_pct", "c2h2_c2h4", "ch4_h2", "c2h4_c2h6"]


@dataclass(frozen=True)
class Range:
    """`min` and `max` belong to the range; `above` and `below` do not."""

    min: float = -math.inf
    max: float = math.inf
    above: float = -math.inf
    below: float = math.inf

    def holds(self, values: Floats) -> NDArray[np.bool_]:
        return (values >= self.min) & (values <= self.max) & (values > self.above) & (values < self.below)


@dataclass(frozen=True)
class Rule:
    zone: Zone
    when: dict[Quantity, Range]


@dataclass(frozen=True)
class Polygon:
    zone: Zone
    corners: list[tuple[float, float]]

    def __post_init__(self) -> None:
        if len(self.corners) < 3:
            raise ModelError(_("a zone needs at least three corners"))


@dataclass(frozen=True)
class Levels:
    typical: tuple[float, float, float, float]  # the 90th percentile, for age unknown, 1–9, 10–30 and over 30 years
    high: tuple[float, float, float, float]  # the 95th
    rise: float  # between two samples
    rate: tuple[float, float]  # a year, over 4–9 and over 10–24 months


@dataclass(frozen=True)
class SamplingDays:
    """How soon the next sample is due, by the severity of this one."""

    routine: float
    steady: float  # the gas is above its usual level, but it has stopped growing
    info: float
    warning: float
    critical: float

    def __post_init__(self) -> None:
        if not all(0 <= days <= 3650 for days in vars(self).values()):
            raise ModelError(_("the days until the next sample must lie between 0 and 3650"))


@dataclass(frozen=True)
class TapChangerTables:
    least_ppm: float  # of CH4 + C2H4 + C2H2. With less, a zone of the triangle means nothing.
    alert_ppm: dict[TapChangerType, dict[str, float]]
    duval_triangle_2: list[Rule]

    def __post_init__(self) -> None:
        gases = {frozenset(self.alert_ppm.get(name, ())) for name in get_args(TapChangerType)}
        if gases != {frozenset(OIL_GASES[1:])}:
            raise ModelError(_("alert_ppm must give ch4, c2h6, c2h4 and c2h2 for resistive, diverter and vacuum"))


@dataclass(frozen=True)
class GasTables:
    accuracy: float  # of one laboratory measurement, as a share of its value
    monitor_accuracy: float  # of a monitor's smoothed level, against its own earlier ones
    laboratory_floor: dict[str, float]  # a result up to this may be only the laboratory's detection limit
    sampling_days: SamplingDays
    tap_changer: TapChangerTables
    sealed_o2_n2: float
    co2_co: tuple[float, float]
    detection: dict[str, float]
    sealed: dict[str, Levels]
    breathing: dict[str, Levels]
    duval_triangle: list[Rule]
    duval_pentagon: list[Polygon]
    iec_ratios: list[Rule]
    rogers_ratios: list[Rule]
    three_ratio_code: list[Rule]

    def __post_init__(self) -> None:
        for name in ("detection", "laboratory_floor", "sealed", "breathing"):
            if set(getattr(self, name)) != set(JUDGED):
                raise ModelError(
                    _("{name} must give exactly these gases: {judged}", name=name, judged=", ".join(JUDGED))
                )
        if min(self.detection.values()) <= 0 or not (0 <= self.accuracy < 1 and 0 <= self.monitor_accuracy < 1):
            raise ModelError(_("detection limits must be above zero, and accuracy between 0 and 1"))

    @property
    def detection_limits(self) -> Floats:
        return np.array([self.detection[gas] for gas in JUDGED])
