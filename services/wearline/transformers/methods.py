"""The diagnoses of a transformer."""

from wearline.core.texts import _
from wearline.diagnosis import Method
from wearline.transformers import (
    bushing_method,
    furan_method,
    gas_method,
    load_method,
    oil_method,
    tap_service,
    thermal_method,
)

METHODS = [
    Method(_("Furans"), furan_method.INPUTS, furan_method.diagnose, furan_method.drop_orphans),
    Method(_("Dissolved gas"), gas_method.INPUTS, gas_method.diagnose),
    Method(_("Oil tests"), oil_method.INPUTS, oil_method.diagnose),
    Method(_("Bushings"), bushing_method.INPUTS, bushing_method.diagnose),
    Method(_("Tap changer service"), tap_service.INPUTS, tap_service.diagnose),
    Method(_("Load from power"), load_method.INPUTS, load_method.diagnose),
    Method(_("Hot spot"), thermal_method.INPUTS, thermal_method.diagnose, thermal_method.drop_orphans),
]
