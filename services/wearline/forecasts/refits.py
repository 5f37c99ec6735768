"""Whether calm readings can have moved a forecast. Any other change always leads to a refit.

Only a large site has calm readings: see screening/handover.py.
"""

import math

from wearline.assets import Asset
from wearline.core.times import DAY_US, to_micros
from wearline.core.turns import next_turn
from wearline.forecasts.stored import Forecast
from wearline.screening import SeriesStatus, notable_move
from wearline_models.wear.result import Status

_SHARE_OF_LIFE = 0.01  # of the part's age, or of its 90-percent life if that is shorter
_SHORTEST_DAYS = 2**-12  # about 20 seconds
_LONGEST_DAYS = 1.0


def still_holds(asset: Asset, forecast: Forecast, status: SeriesStatus, since: int, newest: int) -> bool:
    """The calm readings lie between `since` and `newest`."""
    if forecast.wear.status not in (Status.STABLE, Status.WEARING) or since <= to_micros(forecast.as_of):
        return False
    if next_turn(asset.id, since - 1, _refit_period(forecast)) <= newest:
        return False
    value = status.believed_value
    return value is not None and _is_as_fitted(asset, forecast, value, status.noise or 0)


def _refit_period(forecast: Forecast) -> int:
    """A day, halved as often as needed. So it seldom changes from one fit to the next, and the turns stay regular."""
    age = (to_micros(forecast.as_of) - to_micros(forecast.episode_start)) / DAY_US
    left = forecast.days_left(forecast.as_of).gamma_life(90)
    days = min(max(_SHARE_OF_LIFE * min(age, left), _SHORTEST_DAYS), _LONGEST_DAYS)
    return int(2.0 ** math.floor(math.log2(days)) * DAY_US)


def _is_as_fitted(asset: Asset, forecast: Forecast, value: float, noise: float) -> bool:
    parameter = asset.parameters[forecast.parameter]
    fitted = forecast.wear.level
    is_near = abs(value - fitted) <= notable_move(forecast.parameter, parameter, fitted, noise)
    return is_near and parameter.level_of(value) == parameter.level_of(fitted)
