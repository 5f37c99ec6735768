"""One episode's readings, reduced to a fixed size. This is the only step whose cost grows with their number."""

import math
from dataclasses import dataclass

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.screening.noise import median, noise_of
from wearline_models.wear.bins import Bins, reduce_to_bins
from wearline_models.wear.episode import Readings
from wearline_models.wear.phases import run_in_bins

MIN_READINGS = 3  # the law has three parameters
# Where the path is sampled, as shares of the time from the first bin to the last.
EVEN_SHARES = np.linspace(0, 1, 25)
PATH_SHARES = np.concatenate([EVEN_SHARES, [1 - 1 / 48, 1 - 1 / 96]])

LATEST = 3  # readings: the fewest whose median one stray reading cannot move
_BEFORE_THE_LATEST = 9
_CLEAR_JUMP = 5.0  # standard deviations of the noise
_LEAST_WEAR_IN_ONE_READING = 0.05  # of the way to the limit; less may be the tolerance of a new part


@dataclass(frozen=True)
class Summary:
    """Levels are margins: the distance to the limit, which wear uses up."""

    ages: Floats
    margin: Floats
    count: int  # of real readings
    known_alpha: float | None
    bins: Bins
    run_in_bins: int
    path: Floats  # the margin at `PATH_SHARES`
    latest: float  # the median of the latest readings
    noise: float
    scatter: float  # the root mean square step between readings, over √2; bursts raise it above the noise
    recent_scatter: float  # likewise, in the last quarter of the readings
    autocorrelation: float  # of neighbouring readings, about a straight line


def summarise(readings: Readings) -> Summary | None:
    """None if there are too few readings."""
    ages = readings.ages
    margin = readings.margin
    count = len(ages)
    noise = readings.noise
    if count < MIN_READINGS:
        ages, margin = _law_from_new(readings)
        noise = noise_of(margin)
    bins = bins_of(ages, margin, noise)
    if len(bins.ages) < MIN_READINGS:
        return None
    steps = margin[1:] - margin[:-1]
    recent_steps = steps[3 * len(steps) // 4 :]
    return Summary(
        ages,
        margin,
        count,
        readings.part.alpha,
        bins,
        run_in_bins(bins, max(noise, 1e-9 * abs(margin[0]))),
        path=np.interp(bins.ages[0] + (bins.ages[-1] - bins.ages[0]) * PATH_SHARES, bins.ages, bins.values),
        latest=sorted(margin[-LATEST:].tolist())[1],
        noise=noise,
        scatter=math.sqrt(steps @ steps / len(steps) / 2),
        recent_scatter=math.sqrt(recent_steps @ recent_steps / len(recent_steps) / 2),
        autocorrelation=_autocorrelation(margin),
    )


def bins_of(ages: Floats, margin: Floats, noise: float) -> Bins:
    """The latest readings are not averaged with earlier ones, if they stand apart from them."""
    jumped = False
    if len(margin) >= LATEST + _BEFORE_THE_LATEST:
        before = median(margin[-LATEST - _BEFORE_THE_LATEST : -LATEST])
        jumped = abs(median(margin[-LATEST:]) - before) > _CLEAR_JUMP * noise
    return reduce_to_bins(ages, margin, LATEST if jumped else 0)


def _law_from_new(readings: Readings) -> tuple[Floats, Floats]:
    """Three points on the handbook's law from the nominal value to the last reading, where α is known."""
    alpha = readings.part.alpha
    new = readings.new
    age = readings.ages[-1]
    margin = readings.margin[-1]
    if not alpha or new is None or age <= 0 or not 0 < margin < (1 - _LEAST_WEAR_IN_ONE_READING) * new:
        return readings.ages, readings.margin
    shares = np.linspace(0, 1, MIN_READINGS)
    return age * shares, new - (new - margin) * shares**alpha


def _autocorrelation(margin: Floats) -> float:
    place = np.arange(len(margin)) - (len(margin) - 1) / 2
    stray = margin - margin.sum() / len(margin) - place * (place @ margin / (place @ place))
    size = stray @ stray
    return float(stray[1:] @ stray[:-1] / size) if size > 1e-12 * (margin @ margin) else 0.0
