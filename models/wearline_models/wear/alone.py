"""The residual life from a unit's own readings, with the error of the power law itself.

The constants here were set on real and simulated wear together; docs/forecasts.md says on which, and how they fare.
"""

import math

import numpy as np
from scipy.special import ndtri, stdtrit

from wearline_models.arrays import Floats
from wearline_models.life import LEVELS
from wearline_models.wear.trend import Trend

_STUDENT = stdtrit(8, LEVELS)
# A part that shows no clear law may still take a turn for the worse. Its age so far is the only time scale there is:
# this is the log of the time until then, over that age.
_TURN = 0.3 + np.where(LEVELS < 0.5, 1.5, 1.0) * ndtri(LEVELS)
_BIAS_WITH_KNOWN_ALPHA = 0.15


def own_log_lives(trend: Trend) -> Floats | None:
    """The log of the residual life at each of `LEVELS`; None if nothing in the readings points to an end."""
    turn: Floats = math.log(trend.age or 1) + _TURN
    if not trend.wearing:
        return turn if trend.wanders else None
    bias, spread = law_error(trend)
    by_law = trend.log_life + bias + spread * _STUDENT
    # Slow wear after running in is the floor of a bathtub, whose far side the readings cannot show yet.
    after_run_in = trend.run_in is not None and trend.onset is None
    may_turn = 0.9 * (1 - trend.lawful) if after_run_in else math.exp(-trend.clarity / 2.5)
    if may_turn < 1e-4:
        return np.asarray(by_law)
    times = np.sort(np.concatenate([by_law, turn]))
    lasting = (1 - np.interp(times, by_law, LEVELS, left=0)) * (1 - may_turn * np.interp(times, turn, LEVELS, left=0))
    return np.asarray(np.interp(LEVELS, 1 - lasting, times))


def law_error(trend: Trend) -> tuple[float, float]:
    """The bias and spread of the log life.

    Real paths bend away from any one exponent, mostly for the worse. Both grow with the reach of the forecast past
    the history, and are smaller for a path that has kept to its law.
    """
    reach = _reach(trend, trend.watched)
    bend = math.log(trend.alpha)
    if bend > 0:  # wear that feeds on itself, as a crack does, outruns every power law
        bend *= 0 if trend.onset else 0.7 * (1 - trend.lawful) ** 2
    else:
        bend *= 0.3
    bias = -(0.35 * max(1 - trend.lawful, 0.15) + bend) * reach - 0.25 * max(reach - 1.2, 0)
    if trend.alpha_known and trend.off_law >= 0:  # whoever knows α has seen how such parts end
        bias *= _BIAS_WITH_KNOWN_ALPHA
    if trend.onset:
        reach = _reach(trend, trend.age - trend.onset)
    return bias, math.hypot(1.4 * trend.log_spread, (0.12 + 0.22 * min(reach, 1.5)) * (1 - 0.5 * trend.lawful))


def _reach(trend: Trend, history: float) -> float:
    """log(1 + life ÷ history)"""
    return math.log1p(math.exp(min(trend.log_life - math.log(history), 300)))
