"""Which forecasts must be made again. Any change leads to a refit, but for calm readings that cannot have moved it.

Only a large site has calm readings: see screening/handover.py.
"""

import math
from collections.abc import Iterator

from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core import changes
from wearline.core.changes import Change
from wearline.core.reading_store import END
from wearline.core.times import DAY_US, to_micros
from wearline.core.turns import next_turn
from wearline.forecasts.saving import forecast_parameters
from wearline.forecasts.stored import Forecast, forecasts_of
from wearline.readings import SeriesRow, series_of
from wearline.screening import SeriesStatus, notable_move, statuses_of
from wearline_models.wear.result import Status

_SHARE_OF_LIFE = 0.01  # of the part's age, or of its 90-percent life if that is shorter
_SHORTEST_DAYS = 2**-12  # about 20 seconds
_LONGEST_DAYS = 1.0


def due_for_refit(session: Session, asset: Asset, changed: list[Change]) -> Iterator[tuple[Asset, SeriesRow, int]]:
    """The series that need a refit, each with the earliest time of measurement that has changed for it."""
    inputs = {name: own for name in forecast_parameters(asset) if (own := _inputs_of(asset, name, changed))}
    if not inputs:
        return
    statuses = statuses_of(session, asset.id)
    forecasts = forecasts_of(session, asset.id) if any(change.routine for change in changed) else {}
    names = {}
    for name in inputs.keys() & statuses.keys():
        # A change of settings or repairs rewrites no readings: the paths' stamps show what it touches.
        since = min(change.since if change.parameter else END for change in inputs[name])
        if name in forecasts and all(change.routine and change.parameter in statuses for change in inputs[name]):
            newest = max(statuses[change.parameter].screened_to for change in inputs[name])
            if _still_holds(asset, forecasts[name], statuses[name], since, newest):
                continue
        names[name] = since
    for name, row in series_of(session, asset.id).items() if names else ():
        if name in names:
            yield asset, row, names[name]


def _inputs_of(asset: Asset, name: str, changed: list[Change]) -> list[Change]:
    inputs = (changes.WHOLE_ASSET, name, asset.parameters[name].clock or changes.STOPS)
    return [change for change in changed if change.parameter in inputs]


def _still_holds(asset: Asset, forecast: Forecast, status: SeriesStatus, since: int, newest: int) -> bool:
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
