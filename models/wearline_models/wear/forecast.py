"""From units' readings to their residual lives. A batch gives the same answers as one at a time, and is faster."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtri

from wearline_models.arrays import Floats
from wearline_models.life import LEVELS, TabulatedLife
from wearline_models.texts import _, plural
from wearline_models.wear.alone import Outlook, outlooks_of
from wearline_models.wear.correction import Correction, correction_for
from wearline_models.wear.episode import Readings
from wearline_models.wear.fleet import Fleet
from wearline_models.wear.fleet_inputs import fleet_inputs
from wearline_models.wear.lives import LifeLaw
from wearline_models.wear.network import KNOT_SCORES, KNOTS, at_scores, shipped_network
from wearline_models.wear.off_law import off_law
from wearline_models.wear.part import Part
from wearline_models.wear.path import Episode, trace_all
from wearline_models.wear.power_law import PowerLaw
from wearline_models.wear.result import Status, WearForecast
from wearline_models.wear.summary import MIN_READINGS, Summary, summarise
from wearline_models.wear.trend import BATCH, Trends, fit_trends

_NEVER = TabulatedLife(())
_SPENT = TabulatedLife.from_quantiles(np.zeros(len(LEVELS)))
_LEVEL_SCORES = ndtri(LEVELS)
_LONGEST_LOG_LIFE = 12.0  # in ages, so that the outermost quantiles stay finite
_LEAST_SHARE_LEFT = 0.1  # of a life, however long the latest readings have been set aside

# A stable part has no end in sight if wear is all but ruled out, and its readings move by no more than their noise.
_WEAR_RULED_OUT = logit(0.2)
# It loses the life of like parts only if it is very likely unlike them: a wrong "no end" costs more than a wrong date.
_UNLIKE_THE_FLEET = logit(0.1)
# A fleet with no ended life is heard only when it lengthens a life, which makes forecasts late. On simulated young
# fleets, the 90-percent life then held 89 times in 100. With the fleet's answer read this much earlier, 91 times.
_CAUTION_WITH_GOOD_NEWS = 0.5  # standard deviations
_CLEAR_AUTOCORRELATION = 2.5  # standard errors; noise alone passes it once in 160 times
_WANDERS = 0.3  # the probability of keeping to a power law, below which a path is said to wander
_SURELY_WANDERS = 0.2  # and below which it is tested for having left its law


class _Case(NamedTuple):
    readings: Readings
    summary: Summary
    fleet: Fleet


class _Life(NamedTuple):
    log_lives: Floats  # log(residual life ÷ age) at the network's knots
    informed: bool = False  # whether other lives, or a typical life, went into it
    correction: Correction | None = None


def forecast_wear(
    ages: ArrayLike,
    values: ArrayLike,
    limit: float,
    *,
    nominal: float | None = None,
    fleet: Fleet | None = None,
) -> WearForecast:
    """Forecast when `values` reach `limit`. `ages` count from installation or repair, in any unit."""
    return forecast_unit(Readings.of(ages, values, Part(limit, nominal)), fleet or Fleet())


def forecast_unit(readings: Readings, fleet: Fleet, detect_repairs: bool = True) -> WearForecast:
    return forecast_units([readings], fleet, detect_repairs)[0]


def forecast_episode(readings: Readings, fleet: Fleet) -> WearForecast:
    return forecast_episodes([readings], fleet)[0]


def forecast_units(units: Sequence[Readings], fleet: Fleet, detect_repairs: bool = True) -> list[WearForecast]:
    """Each from the last repair that its readings show. The lives before that join the fleet, for that unit alone."""
    repairs = [readings.repairs() if detect_repairs else [] for readings in units]
    unrepaired = iter(forecast_episodes([unit for unit, ages in zip(units, repairs, strict=True) if not ages], fleet))
    return [
        _since_repair(unit, ages, fleet) if ages else next(unrepaired)
        for unit, ages in zip(units, repairs, strict=True)
    ]


def forecast_episodes(episodes: Sequence[Readings], fleet: Fleet) -> list[WearForecast]:
    return forecast_each(episodes, [fleet] * len(episodes))


def forecast_each(episodes: Sequence[Readings], fleets: Sequence[Fleet]) -> list[WearForecast]:
    """Each beside its own fleet. It is fastest where neighbours in the list have the same `Fleet` object."""
    forecasts: list[WearForecast] = []
    for first in range(0, len(episodes), BATCH):
        batch = episodes[first : first + BATCH]
        summaries = [summarise(readings) for readings in batch]
        plain = [_without_a_fit(*pair) for pair in zip(batch, summaries, strict=True)]
        cases = [
            _Case(readings, summary, fleet)
            for readings, summary, fleet, answer in zip(
                batch, summaries, fleets[first : first + BATCH], plain, strict=True
            )
            if summary and not answer
        ]
        fitted = _forecast_batch(cases)
        forecasts += [answer or next(fitted) for answer in plain]
    return forecasts


def _without_a_fit(readings: Readings, summary: Summary | None) -> WearForecast | None:
    """The answer for a part that is at its limit, or has too few readings."""
    last = float(readings.margin[-1])
    if last <= 0 and (summary is None or summary.latest <= 0):
        return _at_limit(readings, last)
    if summary is None:
        reason = _(
            "A forecast needs readings at {min_readings} different times, or a known α and nominal value.",
            min_readings=MIN_READINGS,
        )
        return _answer(readings, Status.TOO_FEW_READINGS, reason, _NEVER, last)
    return None


def _since_repair(readings: Readings, repairs: list[float], fleet: Fleet) -> WearForecast:
    *earlier, current = readings.cut(repairs)
    forecast = forecast_episode(
        current, replace(fleet, paths=(*fleet.paths, *trace_all([Episode(life) for life in earlier])))
    )
    return replace(
        forecast, repairs=tuple(repairs), reason=_("{reason} It counts from a detected repair.", reason=forecast.reason)
    )


def _forecast_batch(cases: Sequence[_Case]) -> Iterator[WearForecast]:
    summaries = [case.summary for case in cases]
    trends = fit_trends(summaries)
    outlooks = outlooks_of(summaries, trends, shipped_network("alone"))
    lives = _lives_beside_each_fleet(cases, outlooks)
    log_lives = at_scores(np.array([life.log_lives for life in lives]), _LEVEL_SCORES)
    times = trends.age[:, None] * np.exp(np.minimum(log_lives, _LONGEST_LOG_LIFE))
    for row, ((readings, summary, fleet), outlook, life) in enumerate(zip(cases, outlooks, lives, strict=True)):
        last = float(readings.margin[-1])
        if trends.margin[row] <= 0 or (trends.fitted_margin[row] <= 0 and last <= 0):
            yield _at_limit(readings, last if last <= 0 else summary.latest)
            continue
        wearing = _is_wearing(outlook) and trends.worn[row] > 0
        law = _law(readings, trends, row) if wearing else None
        left_law = None
        if law and trends.p_power_law[row] < _SURELY_WANDERS:
            left_law = off_law(trends.fitted[row], law.alpha, summary.noise, summary.path[0])
        has_end = wearing or life.informed or _may_wear(summary, outlook, trends.p_power_law[row])
        reason = _why_wearing(readings, summary, law, left_law) if law else _why_stable(life.informed, has_end)
        yield _answer(
            readings,
            Status.WEARING if wearing else Status.STABLE,
            reason,
            _from_the_last_reading(times[row], readings) if has_end else _NEVER,
            float(trends.margin[row]),
            law=law,
            off_law=left_law,
            p_wearing=float(expit(outlook.log_odds_wearing if wearing else -abs(outlook.log_odds_wearing))),
            noise=summary.noise / outlook.margin,
            informed=life.informed,
            earlier_lives=fleet.ended if life.informed else 0,
            censored_lives=fleet.censored if life.informed else 0,
            correction=life.correction,
        )


def _lives_beside_each_fleet(cases: Sequence[_Case], outlooks: Sequence[Outlook]) -> list[_Life]:
    alike: dict[tuple[int, float | None], list[int]] = defaultdict(list)
    for row, case in enumerate(cases):
        alike[id(case.fleet), case.readings.part.typical_life].append(row)
    lives: dict[int, _Life] = {}
    for (_fleet_id, typical_life), rows in alike.items():
        found = _lives([outlooks[row] for row in rows], cases[rows[0]].fleet, typical_life)
        lives.update(zip(rows, found, strict=True))
    return [lives[row] for row in range(len(cases))]


def _lives(outlooks: Sequence[Outlook], fleet: Fleet, typical_life: float | None) -> list[_Life]:
    """Each part's own forecast, or the fleet's where the fleet has something to say of it."""
    inputs = fleet_inputs(outlooks, fleet, typical_life)
    if inputs is None:
        return [_Life(np.array(outlook.log_lives)) for outlook in outlooks]
    log_lives, log_odds_like_fleet = shipped_network("fleet").predict(inputs)
    if not fleet.curves:
        log_lives = _no_sooner_for_want_of_wear(log_lives, outlooks, fleet.life_law(typical_life))
    if fleet.paths and not fleet.ended:
        # The parts that come near their limit first are the worst of the fleet. Until one has ended, the fleet may
        # lengthen a life, but it may not shorten one or give a stable part a date.
        without = _lives(outlooks, Fleet(), typical_life)
        return [
            _lengthened(own, helped) if own.informed or _is_wearing(outlook) else own
            for outlook, own, helped in zip(outlooks, without, log_lives, strict=True)
        ]
    correction = None
    if found := correction_for(fleet, typical_life):
        correction, scores = found
        log_lives = at_scores(log_lives, scores)
    return [
        _Life(helped, True, correction)
        if _is_wearing(outlook) or log_odds > _UNLIKE_THE_FLEET
        else _Life(np.array(outlook.log_lives))
        for outlook, helped, log_odds in zip(outlooks, log_lives, log_odds_like_fleet, strict=True)
    ]


def _lengthened(own: _Life, by_the_fleet: Floats) -> _Life:
    (cautious,) = at_scores(by_the_fleet[None], KNOT_SCORES - _CAUTION_WITH_GOOD_NEWS)
    return _Life(np.maximum(own.log_lives, cautious), informed=True)


def _no_sooner_for_want_of_wear(log_lives: Floats, outlooks: Sequence[Outlook], law: LifeLaw | None) -> Floats:
    """Where only the lengths of other lives are known, a part that shows no wear lasts at least as long as they say."""
    assert law is not None
    by_age = law.log_residual_life(np.array([[outlook.age] for outlook in outlooks]), KNOTS)
    wearing = np.array([[_is_wearing(outlook)] for outlook in outlooks])
    return np.where(wearing, log_lives, np.maximum(log_lives, by_age))


def _is_wearing(outlook: Outlook) -> bool:
    """Whether wear is more likely than not."""
    return outlook.log_odds_wearing >= 0


def _may_wear(summary: Summary, outlook: Outlook, p_power_law: float) -> bool:
    if summary.scatter == 0:
        return False
    restless = summary.autocorrelation * math.sqrt(summary.count) > _CLEAR_AUTOCORRELATION
    wanders = restless or p_power_law < _WANDERS or summary.run_in_bins > 0
    return wanders or outlook.log_odds_wearing > _WEAR_RULED_OUT


def _law(readings: Readings, trends: Trends, row: int) -> PowerLaw:
    """Through today's level."""
    alpha = float(trends.alpha[row])
    onset = float(trends.onset[row])
    worn = readings.sign * float(trends.worn[row])
    level = readings.part.limit - readings.sign * float(trends.margin[row])
    return PowerLaw(level - worn, worn * math.exp(-alpha * math.log(trends.age[row] - onset)), alpha, onset)


def _from_the_last_reading(times: Floats, readings: Readings) -> TabulatedLife:
    """`times` count from the last reading that was believed."""
    if set_aside_for := readings.now - readings.ages[-1]:
        times = np.maximum(times - set_aside_for, _LEAST_SHARE_LEFT * times)
    return TabulatedLife.from_quantiles(times)


def _at_limit(readings: Readings, margin: float) -> WearForecast:
    return _answer(readings, Status.AT_LIMIT, _("The readings have reached the limit."), _SPENT, margin, p_wearing=1.0)


def _answer(
    readings: Readings, status: Status, reason: str, life: TabulatedLife, margin: float, **more: Any
) -> WearForecast:
    part = readings.part
    if readings.ages[-1] < readings.now:
        reason += " " + _("The latest reading is set aside until another confirms it.")
    return WearForecast(
        status,
        reason,
        life,
        age=readings.now,
        level=part.limit - readings.sign * margin,
        readings=readings.count,
        set_aside=len(readings.set_aside),
        alpha_known=bool(part.alpha),
        typical_life_known=bool(part.typical_life),
        **more,
    )


def _why_stable(informed: bool, has_end: bool) -> str:
    reason = _("The readings show no steady move towards the limit.")
    if informed:
        return _("{reason} Its life is that of like parts of its age.", reason=reason)
    if has_end:
        return _("{reason} They do not rule out wear, so only its age so far speaks for its life.", reason=reason)
    return reason


def _why_wearing(readings: Readings, summary: Summary, law: PowerLaw, left_law: str | None) -> str:
    count = readings.count
    seen = plural("{n:,} readings show a move towards the limit", count) if count > 1 else _("One reading shows wear")
    reason = _("{seen}, after a quiet start.", seen=seen) if law.onset else f"{seen}."
    if summary.run_in_bins and not law.onset:
        reason += " " + _("The quick change at the start is left out of the law.")
    if left_law:
        reason += " " + (
            _("The path has left its earlier law: it now wears faster.")
            if left_law == "faster"
            else _("The path has left its earlier law: it now wears slower.")
        )
    return reason
