"""Repairs that a series shows but nobody has recorded.

Whether a fall looks like a repair depends on the stretch of history that it is seen in, and each repair that is found
or withdrawn changes those stretches. So a repair is judged again only when readings have changed (see job.py), and
never because of another repair. Otherwise two of them could find and withdraw each other for ever.
"""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.forecasts.job import Job
from wearline.screening import Screened, Trend
from wearline_models.wear import Part
from wearline_models.wear.episode import Readings
from wearline_models.wear.repairs import repair_points

_NEAR = 0.02  # of the time that the readings span: a repair so close to a known one is that one
_SAME_SIZE = 0.35  # A fall undoes a step if their sizes differ by less than this share.


class Fall(NamedTuple):
    before: int  # the times of the readings on either side
    after: int


def new_falls(job: Job) -> list[Fall]:
    trends = [span.trend for span in (*job.earlier, job.current)]
    return [fall for trend in trends for fall in _falls(trend, job.part) if not _is_among(fall, job.dismissed, trend)]


def disproved_repairs(job: Job) -> list[datetime]:
    """The detected repairs that the readings no longer show: they were a passing dip, or a broken sensor."""
    return [
        time
        for time, trend in job.on_probation.items()
        if not any(_is_among(fall, [time], trend) for fall in _falls(trend, job.part))
    ]


def time_of(backend: Backend, asset: Asset, name: str, fall: Fall) -> datetime:
    """A summary's points may each stand for many readings, so the fall is looked for again among those."""
    close = Screened.of(backend, asset).summary(name, fall.before, fall.after + 1)
    if len(close.times) <= 2:
        return from_micros((fall.before + fall.after) // 2)
    side = np.sign(close.values - np.quantile(close.values, [0.05, 0.95]).mean())
    # The split that leaves the readings on one side of halfway before it, and on the other after it.
    split = int(np.abs(2 * np.cumsum(side)[:-1] - side.sum()).argmax())
    return from_micros((close.times[split] + close.times[split + 1]) // 2)


def _falls(trend: Trend, part: Part) -> list[Fall]:
    if not len(trend.readings.times):
        return []
    summary = trend.levelled(flat_steps=False).readings
    first = int(summary.times[0])
    readings = Readings.of(summary.times - first, summary.values, part, screened=True)
    points = repair_points(readings.ages, readings.margin, readings.new, readings.noise)
    falls = [Fall(first + int(readings.ages[at - 1]), first + int(readings.ages[at])) for at in points]
    if not falls:
        return []
    # A level that steps up, stays flat and steps back has followed the duty. Nothing had worn, so nothing was repaired.
    steps = trend.flat_steps_in(summary.values)
    returns = [
        from_micros(summary.times[back.at])
        for away, back in pairwise(steps)
        if abs(away.size + back.size) < _SAME_SIZE * abs(away.size)
    ]
    return [fall for fall in falls if not _is_among(fall, returns, trend)]


def _is_among(fall: Fall, times: Sequence[datetime], trend: Trend) -> bool:
    slack = max(_NEAR * int(np.ptp(trend.readings.times)), DAY_US / 24)
    return any(fall.before - slack <= to_micros(time) <= fall.after + slack for time in times)
