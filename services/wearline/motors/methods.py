"""The diagnoses of a motor. The findings read the derived parameters and the baselines, so they come last."""

from wearline.core.texts import _
from wearline.diagnosis import Method
from wearline.motors import baselines, derived, findings

METHODS = [
    Method(_("Derived motor parameters"), derived.INPUTS, derived.diagnose),
    Method(_("Bearing baselines"), baselines.INPUTS, baselines.diagnose),
    Method(_("Motor findings"), findings.INPUTS, findings.diagnose),
]
