"""How many units a test needs."""

import scipy

from wearline_models.errors import ModelError
from wearline_models.texts import plural

_MOST = 10**7


def units_to_show(reliability: float, confidence: float, failures: int = 0) -> int:
    """To show a probability of no failure, with at most this many failures in the test."""
    from repyability import demonstration_sample_size

    return int(demonstration_sample_size(reliability, confidence, failures))


def units_for_mean(error: float, variation: float, confidence: float) -> int:
    """Units run to failure, for Student's two-sided interval of the mean life to be within a relative error."""
    low = 1
    high = _MOST

    def enough(units: int) -> bool:
        return bool(scipy.special.stdtrit(units - 1, (1 + confidence) / 2) * variation <= error * units**0.5)

    if not enough(high):
        raise ModelError(plural("That needs more than {n:,} units. Allow a greater error.", _MOST))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
