"""The load per unit, from the active and the reactive power."""

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.reading_store import Series
from wearline.diagnosis import Deriver
from wearline.transformers.paper import ACTIVE_POWER, LOAD, MINUTE_US, REACTIVE_POWER
from wearline.transformers.standards import applies_to
from wearline_models.arrays import Floats
from wearline_models.transformer.thermal import load_from_power

INPUTS = (ACTIVE_POWER, REACTIVE_POWER)

_TOGETHER_US = 15 * MINUTE_US


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    rated_mva = asset.plate.rated_mva
    if not (rated_mva and applies_to(backend.kinds, asset, "thermal.toml")):
        return
    deriver = Deriver.of(backend, asset)

    def load(active: Series) -> Floats:
        return load_from_power(active.values, deriver.beside(REACTIVE_POWER, active.times, _TOGETHER_US), rated_mva)

    if deriver.has(*INPUTS):
        deriver.derive(LOAD, ACTIVE_POWER, since - _TOGETHER_US, load)
