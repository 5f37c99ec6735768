"""Water in oil as relative saturation, and what that says of the paper."""

import math
from dataclasses import dataclass
from typing import Literal

from wearline_models.errors import ModelError
from wearline_models.texts import _

Wetness = Literal["dry", "moderately wet", "wet", "extremely wet"]

_ZERO_C_K = 273.15


@dataclass(frozen=True)
class MoistureLaws:
    saturation_a: float
    saturation_b: float
    paper_classes_pct: tuple[float, float, float]  # the relative saturation at which each wetter class begins
    equilibrium_c: float  # In colder oil the water is not in balance with that in the paper.
    to_20_c: tuple[float, float]
    fessler: tuple[float, float, float]

    def __post_init__(self) -> None:
        if not (0 < self.saturation_a < 20 and 0 < self.saturation_b < 5000):
            raise ModelError(_("saturation_a must lie between 0 and 20, and saturation_b between 0 and 5000"))


def saturation_ppm(oil_c: float, laws: MoistureLaws) -> float:
    """The water that the oil can hold: log10 Ws = A − B / T, with T in kelvin."""
    return math.pow(10, laws.saturation_a - laws.saturation_b / (oil_c + _ZERO_C_K))


def relative_saturation_pct(water_ppm: float, oil_c: float, laws: MoistureLaws) -> float:
    return 100 * water_ppm / saturation_ppm(oil_c, laws)


def water_at_20_c_ppm(water_ppm: float, oil_c: float, laws: MoistureLaws) -> float | None:
    """IEC 60422's correction, which makes samples of different temperatures comparable. It is not for colder oil."""
    factor, slope = laws.to_20_c
    return water_ppm * factor * math.exp(-slope * oil_c) if oil_c >= 20 else None


def paper_wetness(saturation_pct: float, laws: MoistureLaws) -> Wetness:
    """IEC 60422, table A.1."""
    moderate, wet, extreme = laws.paper_classes_pct
    if saturation_pct < moderate:
        return "dry"
    if saturation_pct <= wet:
        return "moderately wet"
    return "wet" if saturation_pct <= extreme else "extremely wet"


def vapour_pressure_atm(water_c: float) -> float:
    """Of pure water, by Buck's equation (1996)."""
    return 0.61121 * math.exp((18.678 - water_c / 234.5) * water_c / (257.14 + water_c)) / 101.325


def water_in_paper_pct(saturation_pct: float, oil_c: float, laws: MoistureLaws) -> float | None:
    """By mass, from Fessler's isotherm. None where the oil is too cold for it to hold."""
    if oil_c < laws.equilibrium_c:
        return None
    factor, exponent, temperature_k = laws.fessler
    pressure = saturation_pct / 100 * vapour_pressure_atm(oil_c)
    return 100 * factor * math.pow(pressure, exponent) * math.exp(temperature_k / (oil_c + _ZERO_C_K))
