"""Refits series. It touches no store, so it can run in another process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from wearline.core.texts import _
from wearline.core.times import from_micros, to_micros
from wearline.forecasts.detection import Fall, disproved_repairs, new_falls
from wearline.forecasts.fleets import MOST_PATHS, Traced
from wearline.forecasts.job import Job, Span
from wearline.forecasts.stored import Forecast
from wearline.readings import Summary
from wearline.screening import Levelled, is_within_a_season
from wearline_models.life import TabulatedLife
from wearline_models.wear import Fleet, Path, Status, WearForecast
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_each
from wearline_models.wear.path import Episode, trace, trace_all

_CURVE_POINTS = 50
_RETRACE = 0.02  # A running episode is traced again when it has grown by this share.
_REPLAY_GAP = 0.2  # Its past is replayed when it has grown by this share at one go.
_REPLAYS = 12
_ENDS_A_LIFE = ("worn_out", "failed")  # what a repair may find
_NEVER = TabulatedLife(())


@dataclass(frozen=True)
class Fitted:
    """Either the episodes must be cut anew, and there is no forecast yet; or there is one."""

    falls: tuple[Fall, ...] = ()
    disproved: tuple[datetime, ...] = ()  # the times of detected repairs
    forecast: Forecast | None = None
    replayed: tuple[Forecast, ...] = ()
    paths: tuple[Traced, ...] | None = None  # all of the series', if any has changed


class _Stretch(NamedTuple):
    """The readings of one episode: all of them, or those up to some moment."""

    job: Job
    span: Span
    summary: Summary

    def readings(self) -> Readings:
        ages = self.job.clock.ages(to_micros(self.span.episode.start), self.summary.times)
        return Readings.of(ages, self.summary.values, self.job.part, screened=True)


def fit(job: Job) -> Fitted:
    return fit_all([job])[0]


def fit_all(jobs: Sequence[Job]) -> list[Fitted]:
    """The same answers as one at a time. It is several times faster for jobs whose `others` are the same objects."""
    settled = [_without_a_forecast(job) for job in jobs]
    forecast = iter(_with_forecasts([job for job, result in zip(jobs, settled, strict=True) if result is None]))
    return [result or next(forecast) for result in settled]


def _without_a_forecast(job: Job) -> Fitted | None:
    """The answer where the parameter gets no dates, or its episodes must be cut anew."""
    if not job.current.trend.parameter.dates:
        return Fitted(disproved=job.detected) if job.detected else Fitted(forecast=_without_dates(job))
    if disproved := disproved_repairs(job):
        return Fitted(disproved=tuple(disproved))
    if falls := new_falls(job):
        return Fitted(tuple(falls))
    return None


def _with_forecasts(jobs: Sequence[Job]) -> list[Fitted]:
    changed = [_Stretch(job, span, span.trend.levelled().readings) for job in jobs for span in job.earlier]
    retraced = iter(_traced(changed))
    earlier = [(*job.kept, *(next(retraced) for _span in job.earlier)) for job in jobs]
    fleets = _fleets(jobs, earlier)
    levelled = [job.current.trend.levelled() for job in jobs]
    current = [_Stretch(job, job.current, each.readings) for job, each in zip(jobs, levelled, strict=True)]
    forecasts = list(map(_explained, jobs, _forecasts(current, fleets), levelled))
    results = [Fitted(forecast=forecast) for forecast in forecasts]

    due = [row for row, job in enumerate(jobs) if _needs_tracing(job, forecasts[row])]
    missed = {row: _missed_moments(current[row], forecasts[row]) for row in due}
    their_fleets = [fleets[row] for row in due for _moment in missed[row]]
    replayed = iter(_forecasts([moment for row in due for moment in missed[row]], their_fleets, replayed=True))
    for row, path in zip(due, _traced([current[row] for row in due]), strict=True):
        own_replayed = tuple(next(replayed) for _moment in missed[row])
        results[row] = Fitted(forecast=forecasts[row], replayed=own_replayed, paths=(*earlier[row], path))
    return results


def _fleets(jobs: Sequence[Job], earlier: Sequence[Sequence[Traced]]) -> list[Fleet]:
    """Jobs with the same paths share one fleet, which then works out its tables and its back-test once."""
    shared: dict[tuple[int, ...], Fleet] = {}
    fleets = []
    for job, own in zip(jobs, earlier, strict=True):
        paths = job.others
        # Beside a full sample of a large fleet, a machine's own earlier lives would change next to nothing.
        if own and sum(path.life is not None for path in paths) < MOST_PATHS:
            paths = (*paths, *(traced.path for traced in own))
        fleets.append(shared.setdefault(tuple(map(id, paths)), Fleet(paths)))
    return fleets


def _traced_until(job: Job) -> datetime:
    return job.last_traced.read_until if job.last_traced else job.current.episode.start


def _grown(job: Job, forecast: Forecast) -> float:
    """The share of the current episode that has come since it was last traced."""
    start = job.current.episode.start
    return (forecast.as_of - _traced_until(job)) / (forecast.as_of - start) if forecast.as_of > start else 0.0


def _needs_tracing(job: Job, forecast: Forecast) -> bool:
    if job.last_traced is None or job.earlier:
        return True
    rewritten = job.since <= to_micros(_traced_until(job))
    just_ended = forecast.wear.status is Status.AT_LIMIT and not job.last_traced.path.ended
    return rewritten or just_ended or _grown(job, forecast) > _RETRACE


def _missed_moments(current: _Stretch, forecast: Forecast) -> list[_Stretch]:
    """What would have been forecast since the last tracing, had the readings come one by one."""
    job, span, summary = current
    if _grown(job, forecast) <= _REPLAY_GAP:
        return []
    times = summary.times
    moments = np.linspace(times[0], times[-1], _REPLAYS + 1)[1:-1]
    counts = np.unique(np.searchsorted(times, moments[moments > to_micros(_traced_until(job))], side="right")).tolist()
    return [_Stretch(job, span, Summary(times[:count], summary.values[:count], count)) for count in counts if count]


def _framed(job: Job, summary: Summary, wear: WearForecast, days_per_unit: float | None) -> Forecast:
    start = job.current.episode.start
    as_of = from_micros(summary.times[-1]) if len(summary.times) else start
    return Forecast(job.asset, job.name, job.part.limit, start, as_of, job.clock.unit, days_per_unit, wear)


def _waiting(job: Job, summary: Summary) -> Forecast:
    if len(summary.times):
        reason = _("Its wear clock has no readings.")
    elif job.kept or job.earlier:
        reason = _("There has been no usable reading since the last repair.")
    else:
        reason = _("There is no usable reading yet.")
    return _framed(
        job, summary, WearForecast(Status.TOO_FEW_READINGS, reason, _NEVER, 0, job.part.nominal or 0, 0), None
    )


def _without_dates(job: Job) -> Forecast:
    """Says only where the parameter stands."""
    summary = job.current.trend.readings
    if not len(summary.times) or not job.clock.runs:
        return _waiting(job, summary)
    level = float(summary.values[-1])
    age = float(job.clock.ages(to_micros(job.current.episode.start), summary.times[-1]))
    if job.current.trend.parameter.level_of(level) == "limit":
        status = Status.AT_LIMIT
        reason = _("The readings have reached the limit.")
    else:
        status = Status.STABLE
        reason = _(
            "It gets no date: this quantity follows faults and treatments, not wear. Go by its level and its rate."
        )
    return _framed(job, summary, WearForecast(status, reason, _NEVER, age, level, summary.readings), 1.0)


def _forecasts(stretches: Sequence[_Stretch], fleets: Sequence[Fleet], *, replayed: bool = False) -> list[Forecast]:
    rows = [row for row, stretch in enumerate(stretches) if stretch.job.clock.runs and len(stretch.summary.times)]
    episodes = [replace(stretches[row].readings(), count=stretches[row].summary.readings) for row in rows]
    found = dict(zip(rows, forecast_each(episodes, [fleets[row] for row in rows]), strict=True))
    forecasts = []
    for row, (job, _span, summary) in enumerate(stretches):
        if row in found:
            days_per_unit = job.clock.days_per_unit(int(summary.times[-1]) if replayed else None)
            forecasts.append(_framed(job, summary, _allowing_for_seasons(job, summary, found[row]), days_per_unit))
        else:
            forecasts.append(_waiting(job, summary))
    return forecasts


def _allowing_for_seasons(job: Job, summary: Summary, wear: WearForecast) -> WearForecast:
    # A young part's small rise is believed if its age is known and like parts have worn out before it.
    expected = wear.earlier_lives and job.current.episode.start_known
    parameter = job.current.trend.parameter
    if wear.status is Status.WEARING and not expected and is_within_a_season(job.name, parameter, summary):
        reason = _("The readings have risen, but no more than seasons or load can explain.")
        doubted = None if wear.p_wearing is None else min(wear.p_wearing, 0.49)
        return replace(wear, status=Status.STABLE, reason=reason, law=None, off_law=None, p_wearing=doubted)
    return wear


def _explained(job: Job, forecast: Forecast, levelled: Levelled) -> Forecast:
    """With what a page shows: the fitted law, and what was allowed for."""
    notes = [forecast.wear.reason]
    if levelled.allowed_for:
        notes.append(
            _("The effect of {allowed_for} is allowed for.", allowed_for=_(" and ").join(levelled.allowed_for))
        )
    if levelled.steps:
        notes.append(_("A step that stays flat is taken for a changed sensor or duty, not for wear."))
    if forecast.days_per_unit is None and forecast.wear.status is Status.WEARING:
        notes.append(_("The machine stands still, so there is no date until it runs again."))
    forecast = replace(
        forecast,
        wear=replace(forecast.wear, reason=" ".join(notes)),
        steps=tuple((from_micros(time), size) for time, size in levelled.steps),
    )
    law = forecast.wear.law
    if law is None:
        return forecast
    times = levelled.readings.times
    start = to_micros(forecast.episode_start)
    moments = np.linspace(times[0], times[-1], _CURVE_POINTS).astype(np.int64)
    values = law.value_at(job.clock.ages(start, moments))
    for time, size in (*levelled.steps, *levelled.replacements):
        values[moments < time] -= size  # The curve is drawn over the readings as they were measured.
    onset = from_micros(np.interp(law.onset, job.clock.ages(start, times), times)) if law.onset else None
    return replace(forecast, curve=tuple(zip(map(from_micros, moments), values.tolist(), strict=True)), onset=onset)


def _traced(stretches: Sequence[_Stretch]) -> list[Traced]:
    lives = {
        row: Episode(stretch.readings(), _failed(stretch.span), _end_age(stretch))
        for row, stretch in enumerate(stretches)
        if stretch.job.clock.runs and len(stretch.summary.times)
    }
    paths = dict(zip(lives, trace_all(list(lives.values())), strict=True))
    traced = []
    for row, stretch in enumerate(stretches):
        episode = stretch.span.episode
        times = stretch.summary.times
        path = paths.get(row) or _path_without_readings(stretch)
        # What was found is said of the machine. It is this part only if its own readings were nearly there.
        if episode.whole_machine and episode.found in _ENDS_A_LIFE and path.life and not path.ended:
            path = trace(lives[row].readings, True, lives[row].end)
        until = episode.end or (from_micros(times[-1]) if len(times) else episode.start)
        path = replace(path, start_known=episode.start_known)
        traced.append(Traced(episode.start, stretch.span.stamp, until, episode.end is None, path))
    return traced


def _failed(span: Span) -> bool:
    """Whether a repair found this very part worn out or failed."""
    return span.episode.found in _ENDS_A_LIFE and not span.episode.whole_machine


def _end_age(stretch: _Stretch) -> float | None:
    episode = stretch.span.episode
    return float(stretch.job.clock.ages(to_micros(episode.start), to_micros(episode.end))) if episode.end else None


def _path_without_readings(stretch: _Stretch) -> Path:
    clock = stretch.job.clock
    end = _end_age(stretch) if clock.runs else None
    if not end or (clock.counter and clock.counter.times[0] > to_micros(stretch.span.episode.start)):
        return Path(0.0, ended=False)
    ended = _failed(stretch.span)
    return Path(end, ended, end if ended else None)
