"""The diagnosis that keeps the residuals up to date."""

from wearline.core.texts import _
from wearline.diagnosis import Method
from wearline.normal_behaviour import residuals

METHODS = [
    Method(_("Normal behaviour"), residuals.INPUTS, residuals.diagnose),
]
