"""Power-law wear and the residual life that follows from it."""

from wearline_models.wear.fleet import Fleet
from wearline_models.wear.forecast import forecast_wear
from wearline_models.wear.part import Part
from wearline_models.wear.path import Path, trace_episode
from wearline_models.wear.power_law import PowerLaw, exponent_from_two_readings, life_from_one_reading
from wearline_models.wear.result import Status, WearForecast

__all__ = [
    "Fleet",
    "Part",
    "Path",
    "PowerLaw",
    "Status",
    "WearForecast",
    "exponent_from_two_readings",
    "forecast_wear",
    "life_from_one_reading",
    "trace_episode",
]
