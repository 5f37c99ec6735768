"""How long, and between which values, a series can go on without a review. See statuses.py."""

from typing import NamedTuple

import numpy as np

from wearline.core.turns import next_turn
from wearline.screening.screened import joined
from wearline.screening.windows import Window
from wearline_models.arrays import Floats
from wearline_models.screening import Reason, Sensor, StandstillLevel
from wearline_models.screening.faults import CODE_TOLERANCE, ERROR_CODES
from wearline_models.screening.sensor import HISTORY, HOUR, usual_interval
from wearline_models.screening.series import dead_level
from wearline_models.screening.spikes import FEWEST_READINGS, spike_size

# A stuck value stays inside any range, so every series is reviewed now and then.
_REVIEW_TIME = 6 * HOUR
_REVIEW_READINGS = 500
_BEYOND_ANY_READING = 1e100


class Steady(NamedTuple):
    low: float = 0.0
    high: float = 0.0
    since: int = 0
    until: int = 0  # By default, the next reading is reviewed.


def steady_range(asset_id: str, window: Window, sensor: Sensor, level: StandstillLevel | None) -> Steady:
    """`level` is given for a series that shows standstill."""
    times, values = window.readings
    believed = last_believed(window)
    newest = float(values[-1])
    if level and not window.running[-1] and abs(newest) > level.clearly_on(level.usual(believed)):
        return Steady()  # One more such reading may overrule the stop.
    low, high = _range_around(newest, _borders(window, believed, sensor, level))
    if window.reasons[-1] in (Reason.STUCK, Reason.ERROR_CODE):
        low = newest
        high = newest
    alike = (values >= low) & (values <= high) & (window.reasons == window.reasons[-1])
    alike &= window.running == window.running[-1]
    since = int(times[~alike][-1]) + 1 if not alike.all() else int(times[0])
    # A young series is reviewed each time that it has doubled, because so little is known of it.
    seen = joined(window.history, window.readings).times
    count = _REVIEW_READINGS if len(seen) >= HISTORY else len(seen)
    interval = usual_interval(seen[-HISTORY:]) or 0
    last = int(times[-1])
    return Steady(low, high, since, min(next_turn(asset_id, last, _REVIEW_TIME), last + count * interval))


def last_believed(window: Window) -> Floats:
    """The values that show how the sensor usually behaves."""
    own = window.readings.values[(window.reasons == Reason.BELIEVED) & window.running]
    return np.concatenate([window.history.values, own])[-HISTORY:]


def _borders(window: Window, believed: Floats, sensor: Sensor, level: StandstillLevel | None) -> Floats:
    """The values at which a verdict could change."""
    borders = [sensor.low, sensor.high, *(ERROR_CODES * (1 - CODE_TOLERANCE)), *(ERROR_CODES * (1 + CODE_TOLERANCE))]
    if sensor.zero != "normal":
        borders.append(0.0)
    if level:
        usual = level.usual(believed)
        sizes = [level.off(usual), dead_level(believed, sensor) or 0.0]
        if not window.running[-1]:
            sizes.append(level.clearly_on(usual))
        borders += [*sizes, *(-size for size in sizes)]
    if sensor.least_spike is not None and window.running[-1] and window.reasons[-1] == Reason.BELIEVED:
        enough = len(believed) >= FEWEST_READINGS
        size = spike_size(believed, sensor.least_spike) if enough else sensor.least_spike
        # No two values in this range lie a spike apart.
        centre = float(np.median(believed[-FEWEST_READINGS:]))
        newest = float(believed[-1])
        centre = centre if abs(newest - centre) < size / 2 else newest
        borders += [centre - size / 2, centre + size / 2]
    return np.array(borders)


def _range_around(value: float, borders: Floats) -> tuple[float, float]:
    if (borders == value).any():
        return value, value
    low = borders[borders < value].max(initial=-_BEYOND_ANY_READING)
    high = borders[borders > value].min(initial=_BEYOND_ANY_READING)
    return float(np.nextafter(low, value)), float(np.nextafter(high, value))
