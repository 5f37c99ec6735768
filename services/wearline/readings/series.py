"""The one way that readings enter: store them, note each series' extent, and mark it changed."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.database import ASSET, execute_on_rows
from wearline.core.reading_store import Reading, Refusals
from wearline.readings.influx_log import write_readings
from wearline.readings.tables import SeriesRow

RUNNING = "running"  # the parameter that is 0 at standstill

_LAST_TIMES = select(SeriesRow.parameter, SeriesRow.last_time).filter_by(asset_id=ASSET)
_SERIES = select(SeriesRow).filter_by(asset_id=ASSET)
_EXTEND = """
    INSERT INTO series (asset_id, parameter, first_time, last_time, last_value, agent, unsummarised) {rows}
    ON CONFLICT (asset_id, parameter) DO UPDATE SET
        first_time = CASE WHEN excluded.first_time < series.first_time THEN excluded.first_time
            ELSE series.first_time END,
        last_time = CASE WHEN excluded.last_time < series.last_time THEN series.last_time ELSE excluded.last_time END,
        last_value = CASE WHEN excluded.last_time < series.last_time THEN series.last_value
            ELSE excluded.last_value END,
        agent = CASE WHEN excluded.last_time < series.last_time THEN series.agent ELSE excluded.agent END,
        late_from = CASE WHEN excluded.first_time <= coalesce(series.late_from, series.summarised_to)
            THEN excluded.first_time ELSE series.late_from END,
        unsummarised = series.unsummarised + excluded.unsummarised
"""


def record(backend: Backend, by_agent: Mapping[str | None, Sequence[Reading]]) -> Refusals:
    """Durable on return, but for those returned. The agent is None for readings imported, posted or derived."""
    readings = [reading for sent in by_agent.values() for reading in sent]
    if not readings:
        return {}
    if refusals := write_readings(backend, readings):
        by_agent = {agent: [r for r in sent if r not in refusals] for agent, sent in by_agent.items()}
    extents = _extents(by_agent)
    with backend.state.write() as session:
        execute_on_rows(session, _EXTEND, [(*series, *extent[:5]) for series, extent in sorted(extents.items())])
        since = {series: extent[0] for series, extent in extents.items()}
        changes.mark(session, changes.READINGS, since, {series: extent[5:] for series, extent in extents.items()})
    return refusals


def series_of(session: Session, asset: str) -> dict[str, SeriesRow]:
    return {row.parameter: row for row in session.scalars(_SERIES, {"asset": asset})}


def last_times(session: Session, asset: str) -> dict[str, int]:
    """By series: the time of its newest reading."""
    return dict(session.connection().execute(_LAST_TIMES, {"asset": asset}).all())


def _extents(by_agent: Mapping[str | None, Sequence[Reading]]) -> dict[tuple[str, str], list[Any]]:
    """First time, last time, last value, its agent, a count, and the lowest and highest value.

    "Last" is last measured, not last received.
    """
    extents: dict[tuple[str, str], list[Any]] = {}
    for agent, readings in by_agent.items():
        for asset, parameter, time, value in readings:
            extent = extents.get((asset, parameter))
            if extent is None:
                extents[asset, parameter] = [time, time, value, agent, 1, value, value]
                continue
            extent[4] += 1
            if value < extent[5]:
                extent[5] = value
            elif value > extent[6]:
                extent[6] = value
            if time >= extent[1]:
                extent[1] = time
                extent[2] = value
                extent[3] = agent
            elif time < extent[0]:
                extent[0] = time
    return extents
