"""Forecasts and back-tests of the units in a user's file."""

from collections.abc import Iterator, Sequence

from wearline.errors import InputError
from wearline.files.wear import History
from wearline_models.wear import Fleet, Part, WearForecast
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_unit
from wearline_models.wear.path import trace


def forecast_histories(
    histories: Sequence[History], others: Sequence[History], part: Part, detect_repairs: bool
) -> Iterator[WearForecast]:
    """Each by itself, from its own rows and the `others`."""
    if others and (others[0].start is None) != (histories[0].start is None):
        raise InputError("One file has dates and the other has ages. Give the fleet's times as the units' are given.")
    fleet = Fleet(tuple(trace(episode) for other in others for episode in episodes_in(other, part, detect_repairs)))
    return (forecast_unit(Readings.of(h.ages, h.values, part), fleet, detect_repairs) for h in histories)


def episodes_in(history: History, part: Part, detect_repairs: bool) -> list[Readings]:
    readings = Readings.of(history.ages, history.values, part)
    return readings.cut(readings.repairs() if detect_repairs else [])
