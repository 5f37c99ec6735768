"""Simulated lives of parts, and the readings that a plant would have of them.

A kind of part draws how it wears, how much its units differ, and how it is measured. Each unit then draws its own life.
Wear is 0 for a usual new part and 1 at the limit, and a usual life is about 1.
Ranges are drawn evenly in the logarithm.
"""

import copy
import math
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from numpy.random import Generator

from wearline_models.arrays import Floats
from wearline_models.wear.posterior import KNOWN_LOG_ALPHA_STD
from wearline_models.wear.training.disturbances import DISTURBANCES, Disturbance, log_uniform, with_memory
from wearline_models.wear.training.shapes import SHAPES, SHAPES_WITH_KNOWN_ALPHA, Shape, Traits

_USED = np.linspace(0, 1.6, 481)  # past 1, since a unit that starts low needs longer than its curve to the limit
_BENDS = np.cos(np.pi * np.arange(1, 7)[:, None] * _USED) / np.arange(1, 7)[:, None]
_HIGHEST_WEAR = 3.0  # curves that run away are cut off here
_LONGEST_WAIT = 4  # usual intervals
_LASTING_ONLINE = 0.01  # lives
_VISIBLE_WEAR = 0.01  # a part that has worn less is not yet called wearing


@dataclass(frozen=True)
class Sometimes:
    """With this chance, a value between `low` and `high`. Otherwise zero."""

    chance: float
    low: float
    high: float

    def __call__(self, draw: Generator) -> float:
        return log_uniform(draw, self.low, self.high) if draw.random() < self.chance else 0.0


# How a kind of part wears.
P_KNOWN_ALPHA = 0.13
BEND = Sometimes(0.5, 0.05, 0.5)  # of the log rate: no real part follows a textbook curve exactly
RATE_WANDER = Sometimes(0.7, 0.05, 0.7)  # of a unit's log rate, as its duty changes
RATE_MEMORY = Sometimes(1, 0.01, 0.5)  # lives
JUMPS = Sometimes(0.12, 10, 300)  # in a life, where wear comes in shocks
# Wear that adds up from this many random losses on the way to the limit: a gamma process.
# Only fleets are given it. In one part's readings it passes for noise, but it sets like parts' last weeks apart.
GRAINS = Sometimes(0.5, 50, 1000)
P_TURN = Sometimes(0.07, 0.1, 0.5)  # that a unit takes a turn for the worse at a random time: grease lost, water in
PACE_AFTER_A_TURN = Sometimes(1, 2, 12)

# A known α is there to carry a short record far ahead, as for the ageing of paper.
WEAR_IN_A_SHORT_RECORD = Sometimes(1, 2e-4, 0.3)
SHORTEST_RECORD = 2e-4  # lives
P_COMPUTED = 0.5  # its wear is added up from load and temperature, and so has neither noise nor disturbances
# Of the log of the pace: the years to come are not like those on record. Paper ages this much faster at 2 K more.
FUTURE_DUTY_STD = 0.23

# How its units differ.
LIFE_SCATTER = Sometimes(1, 0.04, 0.8)  # of the log life
TRAIT_SCATTER = Sometimes(0.9, 0.05, 0.9)  # 0 is one curve for all, and 1 is curves that only share a family
START_SCATTER = Sometimes(0.6, 0.01, 0.15)  # of the level when new
P_BATCHES = 0.3  # the units come from a few makers or duties
LIKENESS_IN_A_BATCH = (0.6, 0.99)  # the share of the variance that lies between the batches

# How it is measured.
READINGS_IN_A_LIFE = Sometimes(1, 5, 200)  # on a route
# An online monitor's count of readings says nothing of the life, so it is drawn for each record, whatever its length.
P_ONLINE = 0.35
READINGS_ONLINE = Sometimes(1, 50, 2000)
NOISE = Sometimes(0.85, 0.002, 0.16)  # the rest are counters, or were smoothed before we see them
NOISE_GROWTH = Sometimes(0.3, 0.5, 6)  # the noise at the limit is larger by this many times the noise when new
NOISE_MEMORY = Sometimes(0.2, 0.5, 8)  # readings
P_SPIKES = 0.25  # the noise has heavy tails
ROUNDING = Sometimes(0.15, 0.003, 0.08)
P_IRREGULAR = 0.3
GAP = Sometimes(0.1, 0.05, 0.35)  # of the record
LATE_START = Sometimes(0.1, 0.08, 0.7)  # the share of the life that had passed before the first reading
P_AGE_UNKNOWN = 0.6  # after a late start, ages then count from the first reading


@dataclass(frozen=True)
class Unit:
    """Times count from the moment that the plant takes for its start."""

    times: Floats
    wear: Floats
    level: Floats  # the wear with its disturbances, but without noise
    watched_from: float
    life: float  # when the level passes the limit for good; infinite if it does not
    wearing_from: float  # infinite if it does not wear


class Kind:
    """A kind of part. One that does not `wear` has only disturbances and noise."""

    def __init__(self, draw: Generator, wears: bool = True) -> None:
        self._draw = draw
        alpha_is_known = draw.random() < P_KNOWN_ALPHA
        shape = _one_of(draw, SHAPES_WITH_KNOWN_ALPHA if alpha_is_known else SHAPES)
        self.shape = shape if wears else None
        self.traits = draw.standard_normal(Traits.COUNT)
        self.alpha = self._stated_alpha(shape) if alpha_is_known else None
        self.bend = 0.0 if alpha_is_known else BEND(draw)
        self.rate_wander = RATE_WANDER(draw) * (0.5 if alpha_is_known else 1)
        self.rate_memory = RATE_MEMORY(draw)
        self.jumps = JUMPS(draw)
        self.grains = 0.0
        self.p_turn = P_TURN(draw)
        self.disturbances = [
            (each, log_uniform(draw, *each.sizes), log_uniform(draw, *each.times))
            for each in DISTURBANCES
            if draw.random() < _chance(each, wears)
        ]

        self.life_scatter = LIFE_SCATTER(draw)
        self.trait_scatter = 0.0 if alpha_is_known else TRAIT_SCATTER(draw)
        self.start_scatter = START_SCATTER(draw)
        self.likeness = draw.uniform(*LIKENESS_IN_A_BATCH) if draw.random() < P_BATCHES else 0.0
        self.batches = draw.standard_normal((draw.integers(2, 6), Traits.COUNT + 2))

        self.interval = 1 / READINGS_IN_A_LIFE(draw)
        self.online = draw.random() < P_ONLINE
        self.noise = NOISE(draw) or log_uniform(draw, 1e-5, NOISE.low)
        self.noise_growth = NOISE_GROWTH(draw)
        self.noise_memory = NOISE_MEMORY(draw)
        self.spikes = draw.random() < P_SPIKES
        self.rounding = ROUNDING(draw)
        self.irregular = draw.random() < P_IRREGULAR

    def measured_alike(self, wears: bool) -> "Kind":
        """A kind with the same sensor and routine of readings, which wears in another way or not at all."""
        other = Kind(self._draw, wears)
        alike = copy.copy(self)
        alike.shape = other.shape
        alike.traits = other.traits
        if self._draw.integers(2):
            alike.disturbances = other.disturbances
        return alike

    def unit(self, pace: float = 1.0) -> Unit:
        """One more life. At a `pace` of 2 it wears twice as fast as its kind."""
        draw = self._draw
        batch = self.batches[draw.integers(len(self.batches))]
        scores = _blend(draw.standard_normal(len(batch)), batch, math.sqrt(self.likeness))
        scale = math.exp(self.life_scatter * scores[0]) / pace
        start = min(self.start_scatter * scores[1], 0.5)
        times, wear = self._wear(Traits(_blend(self.traits, scores[2:], self.trait_scatter)))
        level = start + wear
        for disturbance, size, time in self.disturbances:
            level = level + size * disturbance.make(draw, times, time)
        times = times * scale
        life = self._end_of_life(times, level) if self.shape else math.inf
        wearing_from = _first_passage(times, wear, _VISIBLE_WEAR)
        watched_from = LATE_START(draw) * min(life, scale)
        origin = watched_from if draw.random() < P_AGE_UNKNOWN else 0.0
        return Unit(times - origin, wear, level, watched_from - origin, life - origin, wearing_from - origin)

    def short_record(self) -> "tuple[Kind, Unit]":
        """The first years of a very long life, and a kind that is measured finely enough to see them.

        A power law looks the same at every scale, so this is a usual life whose wear and noise are made smaller.
        """
        draw = self._draw
        alpha = _exponent(self.shape, self.traits) if self.shape else 1.0
        share = max(WEAR_IN_A_SHORT_RECORD(draw) ** (1 / alpha), SHORTEST_RECORD)
        size = share**alpha
        fine = copy.copy(self)
        fine.p_turn = 0.0
        fine.noise *= size
        fine.rounding *= size
        if self.shape and draw.random() < P_COMPUTED:
            fine.noise = 0.0
            fine.rounding = 0.0
            fine.disturbances = []
        unit = fine.unit()
        worn_out = _first_passage(unit.times, unit.wear, 1.0)
        life = worn_out / share * math.exp(draw.normal(0, FUTURE_DUTY_STD))
        return fine, replace(unit, wear=size * unit.wear, level=size * unit.level, life=life)

    @property
    def longest_wait(self) -> float:
        """From one reading to the next, but for a gap. An online monitor's is too short to matter."""
        return 0.0 if self.online else _LONGEST_WAIT * self.interval

    def readings(self, unit: Unit, until: float) -> tuple[Floats, Floats]:
        """The ages and values on record at that age. There may be none."""
        ages = unit.watched_from + self._reading_times(until - unit.watched_from)
        return ages, self._measured(np.interp(ages, unit.times, unit.level), np.interp(ages, unit.times, unit.wear))

    def _end_of_life(self, times: Floats, level: Floats) -> float:
        """The level must stay past the limit from one reading to the next. A short peak of load ends no life."""
        lasting = _LASTING_ONLINE if self.online else self.interval
        past = np.append(False, level >= 1)
        begins = np.flatnonzero(past[1:] & ~past[:-1])
        ends = np.flatnonzero(past[:-1] & ~past[1:])
        for begin, end in zip_longest(begins.tolist(), ends.tolist()):
            if end is None or times[end] - times[begin] > lasting:
                before = max(begin - 1, 0)
                return _first_passage(times[before:], level[before:], 1.0)
        return math.inf

    def _wear(self, traits: Traits) -> tuple[Floats, Floats]:
        """Evenly spaced times, and the wear at each. The curve is fixed, and the pace along it varies."""
        if self.shape is None:
            return _USED, np.zeros(len(_USED))
        draw = self._draw
        curve = np.minimum(self.shape(_USED, traits), _HIGHEST_WEAR)
        if self.grains:
            curve = np.cumsum(draw.gamma(self.grains * np.diff(curve, prepend=0).clip(0), 1 / self.grains))
        log_rate = self.bend * np.array([traits.normal() for _ in _BENDS]) @ _BENDS
        if self.rate_wander:
            log_rate = log_rate + self.rate_wander * with_memory(draw, len(_USED), self.rate_memory / _USED[1])
        waits = _USED[1] * np.exp(-log_rate)
        if self.jumps:
            per_step = self.jumps * _USED[1]
            waits *= draw.gamma(per_step, 1 / per_step, len(waits)) + 1e-6
        if draw.random() < self.p_turn:
            waits[draw.uniform(0.2, 1) < _USED] /= PACE_AFTER_A_TURN(draw)
        reached = np.cumsum(waits) - waits[0]
        times = _USED * (reached[-1] / _USED[-1])
        return times, np.interp(times, reached, curve)

    def _reading_times(self, span: float) -> Floats:
        if span <= 0:
            return np.empty(0)
        draw = self._draw
        interval = span / READINGS_ONLINE(draw) if self.online else self.interval
        count = int(span / interval) + 1
        intervals = np.full(count, interval)
        if self.irregular:
            # Each interval varies, and the plant may also read more often as the part gets older.
            intervals *= draw.gamma(3, 1 / 3, count) * draw.uniform(1, 3) ** np.linspace(1, -1, count)
        times = np.cumsum(intervals) - intervals[0] * draw.integers(2)  # half have a reading when new
        if gap := GAP(draw):
            since_gap = times - times[draw.integers(count)]
            times = times[(since_gap <= 0) | (since_gap > gap * span)]
        return np.asarray(times[times < span])

    def _measured(self, level: Floats, wear: Floats) -> Floats:
        draw = self._draw
        errors = draw.standard_t(3, len(level)) * 0.7 if self.spikes else draw.standard_normal(len(level))
        if self.noise_memory and len(errors):
            errors = (errors + with_memory(draw, len(errors), self.noise_memory) * 2) / math.sqrt(5)
        growth = (1 + self.noise_growth * wear.clip(0, 1)) / math.sqrt(1 + self.noise_growth)
        values = level + self.noise * growth * errors
        return np.asarray(np.round(values / self.rounding) * self.rounding if self.rounding else values)

    def _stated_alpha(self, shape: Shape) -> float:
        """As a user would know it."""
        alpha = _exponent(shape, self.traits) * math.exp(self._draw.normal(0, KNOWN_LOG_ALPHA_STD))
        return min(max(alpha, 0.1), 10)


def _exponent(shape: Shape, traits: Floats) -> float:
    """The α that gives the shape's wear at half its life."""
    return -math.log2(float(shape(np.array([0.5]), Traits(traits))[0]))


def _one_of(draw: Generator, shapes: dict[Shape, float]) -> Shape:
    edges = np.cumsum(list(shapes.values()))
    return list(shapes)[int(edges.searchsorted(draw.random() * edges[-1]))]


def _chance(disturbance: Disturbance, wears: bool) -> float:
    return disturbance.chance_with_wear if wears else disturbance.chance_without_wear


def _blend(first: Floats, second: Floats, share: float) -> Floats:
    """Two sets of standard normal numbers, mixed so that the result is standard normal too."""
    return math.sqrt(1 - share**2) * first + share * second


def _first_passage(times: Floats, level: Floats, limit: float) -> float:
    past = int((level >= limit).argmax())
    if level[past] < limit:
        return math.inf
    return float(np.interp(limit, level[past - 1 : past + 1], times[past - 1 : past + 1])) if past else 0.0
