"""Ordinary wear: three transformers and thirteen motors on two sites, at all stages of life."""

from datetime import datetime

from wearline.assets import repairs_of
from wearline.core.backend import Backend
from wearline.core.specs import AssetSpec, Parameter
from wearline.core.story import HISTORY_DAYS, Story, lives
from wearline_edge.sources.simulator import Life, Signal

# Name, site, and the bearings' age, life and earlier lives in days.
_INDUCTION_MOTORS = {
    "M-1": ("Cooling water pump A", "Pump house", (262, 290, 338)),
    "M-2": ("Cooling water pump B", "Pump house", (120, 330, 310, 295)),
    "M-3": ("Boiler feed pump", "Pump house", (255, 340, 345)),
    "M-4": ("Sump pump", "Pump house", (60, 310, 280, 325)),
    "M-5": ("Induced draught fan", "North works", (205, 365, 395)),
    "M-6": ("Air compressor", "North works", (600, 2400)),
    "M-11": ("Conveyor drive", "North works", (310, 305, 290)),
    "M-12": ("Extraction fan", "North works", (150, 350, 320, 300)),
}
# Name, running hours a day, and the brushes' lives.
_DC_MOTORS = {
    "M-7": ("Rolling mill drive", 20, (150, 205, 215, 235)),
    "M-8": ("Coiler", 18, (70, 220, 190, 210, 200)),
    "M-9": ("Crane hoist", 9, (215, 420, 385)),
    "M-10": ("Winder", 16, (125, 250, 240, 235)),
}
# Name, site, the oil's lives, and the tap changer contacts' lives.
_TRANSFORMERS = {
    "T-1": ("Main incomer, 40 MVA", "North works", (600, 1500), (480, 610, 560)),
    "T-2": ("Mill supply, 16 MVA", "North works", (230, 1100, 900), (250, 640, 590)),
    "T-3": ("Pump house supply, 6.3 MVA", "Pump house", (600, 800), (110, 700, 620)),
}
_NAMEPLATES: dict[str, dict[str, bool | float | str]] = {
    "T-1": {"rated_kv": 110, "rated_mva": 40, "year_built": 2011, "criticality": "A"},
    "T-2": {"rated_kv": 33, "rated_mva": 16, "year_built": 1992, "criticality": "B"},
    "T-3": {"rated_kv": 33, "rated_mva": 6.3, "year_built": 1974, "criticality": "C"},
}
# Rated power in kW, and the number of the bearings.
_RATINGS = {
    "M-1": (110, "6316"),
    "M-2": (110, "6316"),
    "M-3": (250, "6322"),
    "M-4": (18.5, "6310"),
    "M-5": (200, "6319"),
    "M-6": (90, "6316"),
    "M-11": (55, "6314"),
    "M-12": (45, "6314"),
    "M-13": (75, "6316"),
}
_AREAS = {
    "Kiln": ("M-5", "M-11", "M-12", "M-13"),
    "Rolling mill": ("M-7", "M-8", "M-9", "M-10", "T-2"),
    "Utilities": ("M-6", "T-1"),
}


def _area(asset: str) -> str:
    return next((area for area, assets in _AREAS.items() if asset in assets), "")


def _induction_motor(asset: str, name: str, site: str) -> AssetSpec:
    power_kw, bearing = _RATINGS[asset]
    plate = {"power_kw": power_kw, "speed_rpm": 1485, "mounting": "flexible", "bearing_de": bearing}
    return AssetSpec.model_validate(
        {"kind": "motor", "name": name, "site": site, "area": _area(asset), "nameplate": plate}
    )


def _forget_a_repair(backend: Backend, origin: datetime) -> None:
    """Nobody wrote down the sump pump's last change of bearings, so it is left to be detected."""
    with backend.state.write() as session:
        session.delete(repairs_of(session, "M-4", "vibration_mm_s")[-1])


def story() -> Story:
    plant = Story(prepare=_forget_a_repair)

    def measure(asset: str, parameter: str, base: float, **shape: object) -> None:
        plant.signals.append(Signal.model_validate({"asset": asset, "parameter": parameter, "base": base} | shape))

    for asset, (name, site, bearings) in _INDUCTION_MOTORS.items():
        plant.assets[asset] = _induction_motor(asset, name, site)
        measure(asset, "vibration_mm_s", 1.2, worn=7.1, alpha=1.8, noise=0.08, lives=lives(*bearings))
        measure(asset, "winding_c", 84, swing=7, period_days=365, noise=2)
    # A bearing that ran quietly for a year before it began to wear.
    plant.assets["M-13"] = _induction_motor("M-13", "Dust filter fan", "North works")
    late = [Life(from_day=-HISTORY_DAYS, days=700, quiet_days=470)]
    measure("M-13", "vibration_mm_s", 1.2, worn=7.1, alpha=1.3, noise=0.08, lives=late)
    by_hours = {"brush_mm": Parameter(clock="running_hours")}
    for asset, (name, hours, brushes) in _DC_MOTORS.items():
        plant.assets[asset] = AssetSpec(
            kind="motor", name=name, site="North works", area=_area(asset), parameters=by_hours
        )
        measure(asset, "brush_mm", 32, worn=12, alpha=1.25, noise=0.12, lives=lives(*brushes))
        measure(asset, "running_hours", 2000 * hours, per_day=hours)
    by_operations = {"tap_contact_mm": Parameter(clock="tap_operations")}
    for asset, (name, site, oil, contacts) in _TRANSFORMERS.items():
        plate = _NAMEPLATES[asset]
        plant.assets[asset] = AssetSpec(
            kind="transformer", name=name, site=site, area=_area(asset), nameplate=plate, parameters=by_operations
        )
        measure(asset, "moisture_ppm", 5, worn=30, alpha=1.1, noise=0.35, lives=lives(*oil))
        measure(asset, "tap_contact_mm", 0, worn=4, alpha=1.2, noise=0.02, lives=lives(*contacts))
        measure(asset, "tap_operations", 90_000, per_day=55)
        measure(asset, "bushing_tan_delta", 0.32, noise=0.01)
        measure(asset, "top_oil_c", 62, swing=11, period_days=365, noise=2)
    return plant
