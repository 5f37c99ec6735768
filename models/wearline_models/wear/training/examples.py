"""Simulated forecasts with their truth. They go through the same code as real readings do."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wearline_models.arrays import Floats
from wearline_models.screening.noise import median
from wearline_models.wear.alone import outlooks_of
from wearline_models.wear.episode import Readings
from wearline_models.wear.fleet import Fleet
from wearline_models.wear.fleet_inputs import fleet_inputs
from wearline_models.wear.lives import TYPICAL_LIFE_STD
from wearline_models.wear.network import Network
from wearline_models.wear.own_inputs import own_inputs
from wearline_models.wear.part import Part
from wearline_models.wear.path import Episode, Path, outline
from wearline_models.wear.summary import LATEST, Summary, summarise
from wearline_models.wear.training.bearings import Bearing
from wearline_models.wear.training.descent import Examples
from wearline_models.wear.training.disturbances import log_uniform
from wearline_models.wear.training.simulator import GRAINS, Kind, Sometimes, Unit
from wearline_models.wear.trend import fit_trends

P_NO_WEAR = 0.2  # of the parts that are forecast alone
_FORECASTS_IN_A_LIFE = 1.7
# The plan renews a part by the forecasts of its last few periods, so those must be learnt best. They are chosen by
# what the readings show, never by the true life, and so the choice does not bend the answer.
_LATE = 0.3  # the share of the first reading's margin that is left
_LATE_FORECASTS = 2  # times as many
_MAY_READ_LATE = 0.6  # with more of its true margin left than this, hardly any part reads late
_YOUNG = 0.25  # of a usual life. A younger part is forecast less often, in proportion to its age
_P_SHORT_RECORD = 0.4  # of the kinds whose α is known
_P_ONE_READING = 0.15  # of their forecasts
_LEAST_RESIDUAL_LIFE = 1e-3  # of the age
_VALUE_WHEN_NEW = 10.0  # far from zero, which cleaning takes for a dropout
_BATCH = 32

# Fleets.
# More than of single parts, because grainy wear looks like a restless bearing, and has no sudden end.
_FLEETS_OF_BEARINGS = 0.42
_USUAL_FLEET = (3, 24)  # sizes are drawn evenly in the logarithm
_LARGE_FLEET = Sometimes(0.12, 24, 110)
_GROUPS = 3  # each third of the units is forecast from the others
_LARGEST_GROUP = 10  # more forecasts beside one fleet would teach little more
# The share of the units that do not wear, though like parts did. In most kinds, nearly all wear.
_MANY_DO_NOT_WEAR = Sometimes(0.25, 0.1, 0.6)
_FEW_DO_NOT_WEAR = 0.02
_P_ODD_PACE = 0.04  # a unit has another duty than its fleet, and wears up to this many times faster or slower:
_ODDEST_PACE = 4.0
_P_OTHER_SHAPE = 0.03  # or it wears in another way
_P_TYPICAL_LIFE = 0.12
_P_NO_READINGS = 0.04  # only the lengths of the fleet's lives are known
_SAME_AGE = Sometimes(0.1, 0.7, 1.8)  # usual lives: its parts were all installed this long ago
_P_YOUNG_FLEET = 0.2  # some of its parts are still running, or were replaced at a random age
_P_REPLACED_AT_A_WARNING = 0.2  # most of its parts were replaced at a level in this range:
_WARNING_LEVELS = (0.6, 0.95)


class Case(NamedTuple):
    summary: Summary
    log_life: float  # NaN if it never ends
    wearing: bool


def alone_examples(draw: Generator, count: int, kinds: type[Kind] = Kind) -> Examples:
    """Each unit is of a new kind. The question is whether it is wearing."""
    parts = []
    for _ in range(math.ceil(count / _BATCH)):
        cases: list[Case] = []
        while len(cases) < _BATCH:
            kind = kinds(draw, wears=draw.random() > P_NO_WEAR)
            is_short = kind.alpha and draw.random() < _P_SHORT_RECORD
            kind, unit = kind.short_record() if is_short else (kind, kind.unit())
            cases += _cases(draw, kind, unit)
        summaries = [case.summary for case in cases]
        inputs = own_inputs(summaries, fit_trends(summaries))
        log_lives = np.array([case.log_life for case in cases])
        parts.append(Examples.joined([Examples(*inputs, log_lives, np.array([case.wearing for case in cases]))]))
    return Examples.joined(parts)


def fleet_examples(draw: Generator, count: int, alone: Network) -> Examples:
    """The question is whether the unit will wear out at all, as the others of its kind did."""
    parts: list[Examples] = []
    while count > 0:
        for examples in _beside_one_fleet(draw, alone):
            parts.append(Examples.joined([examples]))
            count -= len(examples.answer)
    return Examples.joined(parts)


def _beside_one_fleet(draw: Generator, alone: Network) -> Iterator[Examples]:
    """Each simulated life serves twice: it is forecast, and it is an earlier life for the others."""
    kind = Bearing(draw) if draw.random() < _FLEETS_OF_BEARINGS else Kind(draw)
    kind.grains = 0.0 if isinstance(kind, Bearing) else GRAINS(draw)  # A bearing is restless already.
    p_no_wear = _MANY_DO_NOT_WEAR(draw) or _FEW_DO_NOT_WEAR
    size = int(_LARGE_FLEET(draw) or log_uniform(draw, *_USUAL_FLEET))
    units = [_unit_of(draw, kind, p_no_wear) for _ in range(size)]
    cases = [
        (place % _GROUPS, case)
        for place, (own_kind, unit) in enumerate(units[: _GROUPS * _LARGEST_GROUP])
        for case in _cases(draw, own_kind, unit)
    ]
    if not cases:
        return
    summaries = [case.summary for _, case in cases]
    outlooks = outlooks_of(summaries, fit_trends(summaries), alone)
    lives = [unit for _, unit in units]
    recorded = _as_recorded(draw, kind, lives)
    paths = dict(zip(recorded, outline(list(recorded.values()), alone), strict=True))

    for group in sorted({group for group, _ in cases}):
        rows = [row for row, (own_group, _) in enumerate(cases) if own_group == group]
        truths = np.array([cases[row][1].log_life for row in rows])
        for fleet, typical_life in _what_plants_know(draw, *_others(group, lives, paths)):
            if inputs := fleet_inputs([outlooks[row] for row in rows], fleet, typical_life):
                yield Examples(*inputs, truths, np.isfinite(truths))


def _others(group: int, units: Sequence[Unit], paths: dict[int, Path]) -> tuple[list[Path], float]:
    """The paths of the units outside the group, and their usual life."""
    forecast = range(group, _GROUPS * _LARGEST_GROUP, _GROUPS)
    usual_life = _usual_life([unit for place, unit in enumerate(units) if place not in forecast])
    return [path for place, path in paths.items() if place not in forecast], usual_life


def _usual_life(units: Sequence[Unit]) -> float:
    log_lives = [math.log(unit.life) for unit in units if 0 < unit.life < math.inf]
    return math.exp(sum(log_lives) / max(len(log_lives), 1))


def _what_plants_know(draw: Generator, paths: list[Path], usual_life: float) -> Iterator[tuple[Fleet, float | None]]:
    """All of the earlier lives, and a few of them. Some come with a typical life."""
    if draw.random() < _P_NO_READINGS:
        paths = [Path(path.age, path.ended, path.age if path.ended else None) for path in paths]
    few = [paths[place] for place in draw.permutation(len(paths))[: int(log_uniform(draw, 1, max(len(paths), 1)))]]
    for known in (paths, few):
        if draw.random() < _P_TYPICAL_LIFE:
            typical_life = usual_life * math.exp(draw.normal(0, TYPICAL_LIFE_STD))
            yield Fleet(tuple(known if draw.integers(2) else ())), typical_life  # half of them have no fleet yet
        else:
            yield Fleet(tuple(known)), None


def _unit_of(draw: Generator, kind: Kind, p_no_wear: float) -> tuple[Kind, Unit]:
    """Now and then, a unit is not like the rest of its kind."""
    if draw.random() < p_no_wear:
        kind = kind.measured_alike(wears=False)
    elif draw.random() < _P_OTHER_SHAPE:
        kind = kind.measured_alike(wears=True)
    pace = log_uniform(draw, 1 / _ODDEST_PACE, _ODDEST_PACE) if draw.random() < _P_ODD_PACE else 1.0
    return kind, kind.unit(pace)


def _as_recorded(draw: Generator, kind: Kind, units: Sequence[Unit]) -> dict[int, Episode]:
    """The lives, as far as the plant let each run, by their place in `units`. One with no reading is left out."""
    p_stopped = draw.random() if draw.random() < _P_YOUNG_FLEET else 0.0
    p_replaced = min(draw.uniform(0.5, 1.3), 1) if draw.random() < _P_REPLACED_AT_A_WARNING else 0.0
    warning = draw.uniform(*_WARNING_LEVELS)
    oldest = _SAME_AGE(draw) or math.inf
    episodes = {}
    for place, unit in enumerate(units):
        until = min(1.1 * unit.life + kind.longest_wait, unit.times[-1], oldest)
        if draw.random() < p_stopped:
            until = min(draw.uniform(0, 1.5), until)
        ages, values = kind.readings(unit, until)
        count = len(ages)
        if draw.random() < p_replaced and (values >= warning).any():
            count = int((values >= warning).argmax()) + 1
        if count:
            episodes[place] = Episode(_cleaned(kind, ages[:count], values[:count]))
    return episodes


def _cases(draw: Generator, kind: Kind, unit: Unit) -> Iterator[Case]:
    for ages, values in _records(draw, kind, unit):
        first = -1 if kind.alpha and draw.random() < _P_ONE_READING else 0
        summary = summarise(_cleaned(kind, ages[first:], values[first:]))
        if summary and max(summary.latest, summary.margin[-1]) > 0:
            age = summary.ages[-1]
            log_life = math.log(max(unit.life / age - 1, _LEAST_RESIDUAL_LIFE)) if kind.shape else math.nan
            yield Case(summary, log_life, age >= unit.wearing_from)


def _records(draw: Generator, kind: Kind, unit: Unit) -> Iterator[tuple[Floats, Floats]]:
    """What was on record at random times. These must not depend on the unit's own life, or they would give it away.

    A forecast is made at a reading. So the last reading before the end counts in full, however soon the end came.
    """
    if kind.shape and not 0 < unit.life < math.inf:
        return  # it began past its limit, or would have ended after the simulation does
    span = min(unit.life + kind.longest_wait, unit.times[-1])
    times = draw.uniform(0, span, draw.poisson(_LATE_FORECASTS * _FORECASTS_IN_A_LIFE * span))
    first_margin, *margins = 1 - np.interp([unit.watched_from, *times], unit.times, unit.level)
    for time, margin in zip(times.tolist(), margins, strict=True):
        only_if_late = draw.random() > min(time / _YOUNG, 1) / _LATE_FORECASTS
        if only_if_late and margin > _MAY_READ_LATE * first_margin:
            continue
        ages, values = kind.readings(unit, time)
        if len(ages) and ages[-1] < unit.life and (not only_if_late or _reads_late(values)):
            yield ages, values


def _reads_late(values: Floats) -> bool:
    return bool(1 - median(values[-LATEST:]) < _LATE * (1 - values[0]))


def _cleaned(kind: Kind, ages: Floats, values: Floats) -> Readings:
    return Readings.of(ages, _VALUE_WHEN_NEW + values, Part(_VALUE_WHEN_NEW + 1, _VALUE_WHEN_NEW, alpha=kind.alpha))
