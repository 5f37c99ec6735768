"""Forecasts and back-tests of the units in a user's file."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from statistics import median
from typing import NamedTuple

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.forecasts.history_file import History
from wearline_models.wear import Fleet, Part, Path, WearForecast
from wearline_models.wear.backtest import Replay, replay
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_units
from wearline_models.wear.path import Episode, trace, trace_all

# A move is clear if it has this many readings, follows time this closely, and covers this share of the way.
_CLEAR_READINGS = 4
_CLEAR_CORRELATION = 0.9
_CLEAR_SHARE = 0.1


class _Life(NamedTuple):
    name: str
    readings: Readings
    path: Path
    start: datetime | None  # where the file has dates
    end: datetime | None


def forecast_histories(
    histories: Sequence[History], others: Sequence[History], part: Part, detect_repairs: bool
) -> list[WearForecast]:
    """Each by itself, from its own rows and the `others`."""
    if others and (others[0].start is None) != (histories[0].start is None):
        raise InputError(
            _("One table has dates and the other has ages. Give the fleet's times as the units' are given.")
        )
    lives = [Episode(episode) for other in others for episode in episodes_in(other, part, detect_repairs)]
    fleet = Fleet(tuple(trace_all(lives)))
    units = [Readings.of(history.ages, history.values, part) for history in histories]
    return forecast_units(units, fleet, detect_repairs)


def limit_on_the_wrong_side(histories: Sequence[History], part: Part) -> str | None:
    """What to tell the user, if the readings show that the limit or its direction is probably a slip."""
    moving = [history for history in histories if _moves_clearly(history, part.limit)]
    if not moving or part.nominal is not None:
        return None
    first = moving[0].values[0]
    move = _("from {first:g} to {values:g}", first=first, values=moving[0].values[-1])
    if part.falls is None and not any(_nears(history, part.limit) for history in moving):
        return _(
            "The readings move {move}, away from the limit {limit:g}. Check --limit. If it is right, say which "
            "side of it is bad with --direction above or --direction below.",
            move=move,
            limit=part.limit,
        )
    begin_beyond = all((history.values[0] < part.limit) == part.falls for history in histories)
    if begin_beyond and all(_nears(history, part.limit) for history in moving):
        return _(
            "The readings begin on the bad side of the limit {limit:g}, and move towards it: {move}. Check "
            "--direction. If it is right, also give --nominal.",
            limit=part.limit,
            move=move,
        )
    return None


def _moves_clearly(history: History, limit: float) -> bool:
    values = history.values
    if len(values) < _CLEAR_READINGS or abs(values[-1] - values[0]) <= _CLEAR_SHARE * abs(limit - values[0]):
        return False
    with np.errstate(all="ignore"):  # Readings of one time have no correlation.
        return bool(abs(np.corrcoef(history.ages, values)[0, 1]) > _CLEAR_CORRELATION)


def _nears(history: History, limit: float) -> bool:
    """Whether the readings set out towards the limit. They may have passed it since."""
    return bool((history.values[-1] > history.values[0]) == (limit > history.values[0]))


def episodes_in(history: History, part: Part, detect_repairs: bool) -> list[Readings]:
    readings = Readings.of(history.ages, history.values, part)
    return readings.cut(readings.repairs() if detect_repairs else [])


def backtest_histories(histories: Sequence[History], part: Part, alone: bool) -> list[tuple[str, Replay]]:
    """Each life that reached the limit, forecast from its own readings so far and from all the other lives.

    Where the file has dates, only the lives that had ended when it began may correct its forecasts.
    """
    lives = [life for history in histories for life in _lives_in(history, part)]
    ended = [life for life in lives if life.path.ended]
    if not ended:
        raise InputError(_("No unit reaches the limit {limit:g}, so there is no life to replay.", limit=part.limit))

    def fleet_of(own: _Life) -> Fleet:
        others = [life for life in lives if life is not own and not alone]
        earlier = [life for life in others if not (life.end and own.start) or life.end <= own.start]
        return Fleet(tuple(life.path for life in others), track_record=tuple(life.path for life in earlier))

    typical = median(life.path.age for life in ended)
    return [(life.name, replay(life.readings, life.path.age, typical, fleet_of(life))) for life in ended]


def _lives_in(history: History, part: Part) -> Iterator[_Life]:
    readings = Readings.of(history.ages, history.values, part)
    repairs = readings.repairs()
    for number, (began, episode) in enumerate(zip([0.0, *repairs], readings.cut(repairs), strict=True), 1):
        start = history.start + timedelta(days=began) if history.start else None
        end = start + timedelta(days=episode.now) if start else None
        yield _Life(
            _("{unit}, life {number}", unit=history.unit, number=number) if repairs else history.unit,
            episode,
            trace(episode),
            start,
            end,
        )
