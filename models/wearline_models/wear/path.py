"""An episode reduced to the few numbers that later forecasts learn from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from wearline_models.arrays import Floats
from wearline_models.wear.alone import Outlook, outlooks_of
from wearline_models.wear.bins import Bins, reduce_to_bins, stack_bins
from wearline_models.wear.episode import Readings
from wearline_models.wear.network import KNOT_SCORES, LOWER_QUARTILE, MEDIAN, UPPER_QUARTILE, Network, shipped_network
from wearline_models.wear.part import Part
from wearline_models.wear.posterior import smooth
from wearline_models.wear.summary import LATEST, Summary, summarise
from wearline_models.wear.trend import BATCH, Trends, fit_trends

POINTS = 41
REPLAYS = 6  # forecasts that an ended life keeps for the site's back-test
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2  # its multiples spread evenly between 0 and 1

# A part that was clearly wearing, and stopped not far from its limit, teaches with the life that it was heading for.
_CLEARLY_WEARING = logit(0.9)
_FURTHEST_PROJECTION = 0.5  # of the age
# The law dates the end better than noisy readings do, if the path may have kept to it and both nearly agree.
_MAY_KEEP_TO_ITS_LAW = 0.3
_NEARLY_AGREE = 0.15  # of the life
_FEWEST_BINS_TO_SMOOTH = 6  # twice the law's parameters
_LATE_FIRST_READING = 0.1  # of the life; the nominal value then stands for the start


@dataclass(frozen=True)
class Path:
    age: float  # that it is known to have reached
    ended: bool  # at that age, by failing or reaching its limit; otherwise it is censored
    life: float | None = None  # its age if it ended; if it stopped a little short, where it was heading
    life_std: float = 0.0  # of such a projected life
    margins: tuple[float, ...] = ()  # at `POINTS` even steps over `life`, never rising
    outlooks: tuple[Outlook, ...] = ()  # of an ended life: what its own readings said, at even steps over it
    count: float = 1.0  # a censored age may stand for many
    start_known: bool = True  # false where ages count from the first reading, because no date is known


class Episode(NamedTuple):
    """One life of a part, up to the age `end` or its last reading. It is censored unless it failed or wore out."""

    readings: Readings
    failed: bool = False
    end: float | None = None


def trace_episode(
    ages: ArrayLike, values: ArrayLike, limit: float, *, nominal: float | None = None, failed: bool = False
) -> Path:
    """One life of a part, up to its last reading."""
    return trace(Readings.of(ages, values, Part(limit, nominal)), failed)


def trace(readings: Readings, failed: bool = False, end: float | None = None) -> Path:
    return trace_all([Episode(readings, failed, end)])[0]


def trace_all(episodes: Sequence[Episode]) -> list[Path]:
    """The same paths as one at a time, and faster."""
    network = shipped_network("alone")
    batches = (episodes[first : first + BATCH] for first in range(0, len(episodes), BATCH))
    paths = (path for batch in batches for path in outline(batch, network))
    return [
        replace(path, outlooks=_replays(episode.readings, path.age, network)) if path.ended else path
        for episode, path in zip(episodes, paths, strict=True)
    ]


def outline(episodes: Sequence[Episode], network: Network) -> list[Path]:
    """The paths, without their `outlooks`."""
    reached = [episode.readings.limit_reached() for episode in episodes]
    summaries = [summarise(_through(episode.readings, age)) for episode, age in zip(episodes, reached, strict=True)]
    places = [place for place, summary in enumerate(summaries) if summary]
    outlooks: dict[int, Outlook] = {}
    by_law: dict[int, float] = {}
    if enough := [summary for summary in summaries if summary]:
        trends = fit_trends(enough)
        outlooks = dict(zip(places, outlooks_of(enough, trends, network), strict=True))
        by_law = dict(zip(places, _limit_by_law(trends).tolist(), strict=True))
    paths = [
        _life_of(episode, reached[place], by_law.get(place, math.inf), outlooks.get(place))
        for place, episode in enumerate(episodes)
    ]
    return _with_margins([episode.readings for episode in episodes], paths)


def _through(readings: Readings, reached: float | None) -> Readings:
    """Up to the readings that showed the limit to be passed for good."""
    if reached is None:
        return readings
    last = min(int(readings.ages.searchsorted(reached)) + LATEST, len(readings.ages)) - 1
    return readings.until(readings.ages[last]) or readings


def _limit_by_law(trends: Trends) -> Floats:
    """The age at which the law's tangent meets the limit. It is infinite for a path that has not kept to a law."""
    rate = trends.alpha * trends.worn / (trends.age - trends.onset)
    usable = (rate > 0) & (trends.p_power_law > _MAY_KEEP_TO_ITS_LAW)
    rest: Floats = np.divide(trends.fitted_margin, rate, out=np.full(len(rate), math.inf), where=usable)
    return trends.age + rest


def _life_of(episode: Episode, reached: float | None, by_law: float, outlook: Outlook | None) -> Path:
    if reached is not None:
        if reached <= episode.readings.ages[0]:
            return Path(0.0, ended=False)  # never seen within its limit, so its life is not known
        life = by_law if abs(by_law - reached) < _NEARLY_AGREE * reached else reached
        return Path(life, True, life)
    age = episode.readings.now if episode.end is None else episode.end
    if episode.failed and age > 0:
        return Path(age, True, age)
    if outlook is None or outlook.log_odds_wearing < _CLEARLY_WEARING:
        return Path(age, ended=False)
    log_lives = outlook.log_lives
    if log_lives[MEDIAN] > math.log(_FURTHEST_PROJECTION):
        return Path(age, ended=False)
    rest = outlook.age * math.exp(log_lives[MEDIAN])
    log_std = (log_lives[UPPER_QUARTILE] - log_lives[LOWER_QUARTILE]) / (2 * float(KNOT_SCORES[UPPER_QUARTILE]))
    return Path(age, False, max(outlook.age + rest, age), rest * log_std)


def _with_margins(episodes: Sequence[Readings], paths: list[Path]) -> list[Path]:
    binned = {}
    for place, (readings, path) in enumerate(zip(episodes, paths, strict=True)):
        if path.life and (count := readings.ages.searchsorted(path.life)):
            binned[place] = reduce_to_bins(readings.ages[:count], readings.margin[:count])
    if long := {place: bins for place, bins in binned.items() if len(bins.ages) >= _FEWEST_BINS_TO_SMOOTH}:
        for (place, bins), row in zip(long.items(), smooth(stack_bins(list(long.values()))), strict=True):
            binned[place] = bins._replace(values=row[-len(bins.ages) :])
    return [
        replace(path, margins=_even_margins(binned[place], path.life, episodes[place].new))
        if path.life and place in binned
        else path
        for place, path in enumerate(paths)
    ]


def _even_margins(bins: Bins, life: float, new: float | None) -> tuple[float, ...]:
    ages = np.append(bins.ages, life)
    margin = np.append(bins.values, 0.0)
    if ages[0] > _LATE_FIRST_READING * life and new is not None:
        ages = np.append(0.0, ages)
        margin = np.append(new, margin)
    even = np.interp(np.linspace(0, life, POINTS), ages, margin)
    # Halfway between the falling curves that lie just below and just above it.
    return tuple(((np.minimum.accumulate(even) + np.maximum.accumulate(even[::-1])[::-1]) / 2).tolist())


def _replays(readings: Readings, life: float, network: Network) -> tuple[Outlook, ...]:
    """Each life starts its steps at another offset, so that a fleet's replays reach every stage of life."""
    offset = (len(readings.ages) * _GOLDEN_SHARE) % 1
    summaries: list[Summary] = []
    for step in range(REPLAYS):
        known = readings.until(life * (step + offset) / REPLAYS)
        if known and (summary := summarise(known)) and summary.latest > 0:
            summaries.append(summary)
    return tuple(outlooks_of(summaries, fit_trends(summaries), network)) if summaries else ()
