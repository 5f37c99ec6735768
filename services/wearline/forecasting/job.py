"""One refit: gathered from the stores, then fitted in another process."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from wearline.kinds.spec import Parameter
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.episodes import episodes_of
from wearline.store.forecasts import Forecast
from wearline.store.summaries import Summary, summarise
from wearline.store.tables.intake import SeriesRow
from wearline.times import DAY_US, from_micros, to_micros
from wearline_models.arrays import Floats
from wearline_models.life import TabulatedLife
from wearline_models.wear import Fleet, Part, Status, WearForecast
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_episode

_RECENT_USE_DAYS = 90
_CURVE_POINTS = 50


@dataclass(frozen=True)
class Job:
    asset: str
    name: str
    parameter: Parameter
    episode_start: datetime
    readings: Summary
    counter: Summary | None  # the wear clock, where it is not the calendar
    time_unit: str


def gather(backend: Backend, asset: Asset, series: SeriesRow) -> Job:
    name, parameter = series.parameter, asset.parameters[series.parameter]
    with backend.state.read() as session:
        start = episodes_of(session, asset, name, from_micros(series.first_time))[-1].start
    readings = summarise(backend, asset.id, name, to_micros(start), while_running=parameter.while_running)
    if parameter.clock is None:
        return Job(asset.id, name, parameter, start, readings, None, "days")
    clock = asset.parameters.get(parameter.clock)
    unit = clock.unit if clock and clock.unit else parameter.clock
    return Job(asset.id, name, parameter, start, readings, summarise(backend, asset.id, parameter.clock), unit)


def fit(job: Job) -> Forecast:
    limit, times, values = job.parameter.limit, job.readings.times, job.readings.values
    assert limit is not None
    as_of = from_micros(times[-1]) if len(times) else job.episode_start
    frame = (job.asset, job.name, limit, job.episode_start, as_of, job.time_unit)
    if not len(times):
        return Forecast(*frame, None, _waiting(job, "There has been no reading since the last repair."))
    if job.counter and len(job.counter.times) < 2:
        return Forecast(*frame, None, _waiting(job, f"Its wear clock, {job.parameter.clock}, has no readings."))
    parameter = job.parameter
    part = Part(limit, parameter.nominal, parameter.known_direction, parameter.alpha, parameter.typical_life)
    wear = forecast_episode(Readings.of(_ages(job, times), values, part), Fleet())
    curve: tuple[tuple[datetime, float], ...] = ()
    if wear.law:
        moments = np.linspace(times[0], times[-1], _CURVE_POINTS).astype(np.int64)
        curve = tuple(zip(map(from_micros, moments), wear.law.value_at(_ages(job, moments)).tolist(), strict=True))
    return Forecast(*frame, _days_per_unit(job), replace(wear, readings=job.readings.readings), curve)


def _waiting(job: Job, reason: str) -> WearForecast:
    return WearForecast(Status.TOO_FEW_READINGS, reason, TabulatedLife(()), 0, job.parameter.nominal or 0, 0)


def _ages(job: Job, times: NDArray[np.int64]) -> Floats:
    start = to_micros(job.episode_start)
    if job.counter is None:
        return (times - start) / DAY_US
    used = _used(job.counter)
    return np.asarray(np.interp(times, job.counter.times, used) - np.interp(start, job.counter.times, used))


def _used(counter: Summary) -> Floats:
    """The counter's advance since its first reading, carried across resets and dropouts."""
    values = counter.values.copy()
    dropout = np.flatnonzero((values[1:-1] < values[:-2]) & (values[2:] >= values[:-2]))
    values[dropout + 1] = values[dropout]
    return np.concatenate([[0.0], np.cumsum(np.maximum(np.diff(values), 0))])


def _days_per_unit(job: Job) -> float | None:
    if job.counter is None:
        return 1.0
    times, used = job.counter.times, _used(job.counter)
    since = max(times[0], times[-1] - _RECENT_USE_DAYS * DAY_US)
    advance = used[-1] - np.interp(since, times, used)
    return float((times[-1] - since) / DAY_US / advance) if advance > 0 else None
