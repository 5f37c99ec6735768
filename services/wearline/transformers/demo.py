"""A hard-worked transformer with a gas monitor. A bad contact began to overheat its oil five months ago."""

import math
from datetime import UTC, datetime, timedelta

from wearline.core.backend import Backend
from wearline.core.names import series_name
from wearline.core.reading_store import Reading
from wearline.core.specs import AssetSpec
from wearline.core.story import HISTORY_DAYS, Story
from wearline.core.times import to_micros
from wearline.readings import record
from wearline_edge.sources.simulator import Life, Signal

ASSET = "T-4"

_AGE_YEARS = 24
_FAULT_DAYS = 150
# Each gas when healthy and today, and how steeply it grows: ethylene takes over as the contact gets hotter.
_GASES = {
    "h2": (18, 85, 1.6),
    "ch4": (22, 128, 1.5),
    "c2h6": (14, 38, 1.2),
    "c2h4": (3, 165, 2.8),
    "c2h2": (0.1, 0.5, 4),
    "co": (310, 340, 1),
    "co2": (2600, 2750, 1),
}
_PLATE: dict[str, bool | float | str] = {
    "rated_kv": 110,
    "rated_mva": 25,
    "criticality": "A",
    "tap_changer": "oil",
}


def story() -> Story:
    fault = [Life(from_day=-HISTORY_DAYS, days=HISTORY_DAYS, quiet_days=HISTORY_DAYS - _FAULT_DAYS)]
    signals = [
        Signal(asset=ASSET, parameter=gas, base=base, worn=today, alpha=alpha, noise=0.02 * base, lives=fault)
        for gas, (base, today, alpha) in _GASES.items()
    ]
    signals += [
        Signal(asset=ASSET, parameter="load_pu", base=0.92, swing=0.14, noise=0.01),
        Signal(asset=ASSET, parameter="ambient_c", base=22, swing=5, noise=0.3),
    ]
    spec = AssetSpec(
        kind="transformer",
        name="Furnace supply, 25 MVA",
        site="North works",
        area="Utilities",
        installed=(datetime.now(UTC) - timedelta(days=365.25 * _AGE_YEARS)).date(),
        nameplate={"cooling": "ONAF", "paper": "kraft", "sealed": True, "paper_used_pct": 38} | _PLATE,
    )
    return Story({ASSET: spec}, signals, _laboratory_and_logger)


def _laboratory_and_logger(backend: Backend, origin: datetime) -> None:
    """Yearly oil tests; and hourly load for two weeks, between the simulator's daily readings."""
    readings: list[Reading] = []
    for age in range(8, _AGE_YEARS + 1):
        dp = 1 / (1 / 1000 + 0.0000675 * age)
        furfural = 10 ** (1.51 - 0.0035 * dp) * (1 + 0.04 * math.sin(5 * age))
        time = to_micros(origin - timedelta(days=365.25 * (_AGE_YEARS - age) + 40))
        readings.append((ASSET, "furan_mg_kg", time, round(furfural, 3)))
        readings += [(ASSET, name, time, round(value, 3)) for name, value in _routine_tests(age).items()]
    for hour in range(1, 14 * 24):
        if hour % 24:
            time = to_micros(origin - timedelta(hours=hour))
            cycle = -math.sin(2 * math.pi * hour / 24)
            swing = 0.14 + 0.04 * math.sin(hour // 24 * 2)
            readings += [(ASSET, "load_pu", time, 0.92 + swing * cycle), (ASSET, "ambient_c", time, 22 + 5 * cycle)]
    record(backend, {None: readings})


def _routine_tests(age: int) -> dict[str, float]:
    """The oil is ageing, and is fair by now. The bushings and the tap changer are sound."""
    scatter = 1 + 0.03 * math.sin(7 * age)
    tests = {
        "breakdown_kv": (74 - 0.7 * age) * scatter,
        "moisture_ppm": (6 + 0.45 * age) * scatter,
        "oil_sample_c": 55 + 6 * math.sin(3 * age),
        "acidity_mg_koh_g": 0.0052 * age * scatter,
        "interfacial_tension_mn_m": 42 - 0.62 * age,
    }
    for gas, ppm in {"h2": 640, "ch4": 150, "c2h6": 25, "c2h4": 210, "c2h2": 1700}.items():
        tests[series_name("tap changer", gas)] = ppm * (1 + 0.2 * math.sin(age + ppm))
    for bushing, picofarads in {"H1": 402, "H2": 398, "H3": 405}.items():
        tests[series_name(bushing, "bushing_capacitance_pf")] = picofarads * (1 + 0.003 * math.sin(age + picofarads))
    return tests
