"""Finds repairs that nobody recorded: a sudden, lasting fall that undoes most of the wear."""

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.screening.noise import median, running_median

# The shares end in a 1, so that evenly spaced readings do not fall on an edge.
PROBATION = 0.1501  # of the life before it: wear that is back so soon was never repaired
# readings needed on each side
_BEFORE = 5
_AFTER = 3
_CLEAR = 6.0  # in standard deviations of the noise
# As a share of the way to the limit. Parts recover a little by themselves, so a small fall needs a long history.
_LARGE_FALL = 0.25
_SMALL_FALL = 0.03
_LONG_HISTORY = 60  # readings
_SHORTEST_SINCE = 0.0101  # of the life before it. However many readings a few minutes bring, they show nothing lasting
_HELD_FROM = 0.7501  # of that life: the level of its last quarter counts, so the end of an excursion is no repair
_UNDONE = 0.5  # of the wear: a repair undoes most of it
_STILL_UNDONE = 0.2  # of the fall, all through the probation


def repair_points(ages: Floats, margin: Floats, new: float | None, noise: float) -> list[int]:
    """The first reading after each repair. `margin` is the distance to the limit, and `new` that of a new part."""
    if len(ages) < _BEFORE + _AFTER:
        return []
    if (margin - np.minimum.accumulate(margin)).max() <= _CLEAR * noise:
        return []
    smooth = running_median(margin)
    gain = smooth[3:] - smooth[:-3]  # the fall may be spread over a few readings
    sudden = (gain > np.maximum(_CLEAR * noise, _SMALL_FALL * np.abs(smooth[3:]))).nonzero()[0]
    steepest = {int(at + 1 + np.argmax(np.diff(smooth[at : at + 4]))) for at in sudden}
    points = [0]
    for point in sorted(steepest):
        first = points[-1]
        if point - first >= _BEFORE and _is_repair(ages[first:], smooth[first:], point - first, noise, new):
            points.append(point)
    return points[1:]


def _is_repair(ages: Floats, margin: Floats, point: int, noise: float, new: float | None) -> bool:
    if len(ages) - point < _AFTER:
        return False
    length = ages[point - 1] - ages[0]
    if ages[-1] - ages[point] < _SHORTEST_SINCE * length:
        return False
    start = max(median(margin[:3]), -np.inf if new is None else new)
    held = median(margin[min(np.searchsorted(ages, ages[0] + _HELD_FROM * length), point - 3) : point])
    after = median(margin[point : point + _BEFORE])
    fall = after - median(margin[point - 3 : point])
    least = _SMALL_FALL if point >= _LONG_HISTORY else _LARGE_FALL
    if start - held < _CLEAR * noise or after - held < _UNDONE * (start - held) or fall < least * abs(after):
        return False
    # A sensor that reads low for a while comes back far quicker than the wear had grown.
    soon = margin[point : max(np.searchsorted(ages, ages[point] + PROBATION * length), point + _BEFORE)]
    return bool(soon.min() > held + _STILL_UNDONE * (after - held))
