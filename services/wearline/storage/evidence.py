"""The readings that thinning must leave, because something rests on them or a person has dealt with them."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts import SignRow
from wearline.assets import Asset, Repair
from wearline.core.reading_store import Series
from wearline.core.times import DAY_US, to_micros
from wearline.diagnosis import Finding
from wearline.imports import imported_times
from wearline.reliability import failures_of
from wearline.rounds import Correction, HandReading
from wearline.screening import MACHINE, SensorEvent, spans_of

Mask = NDArray[np.bool_]
Range = tuple[int, int]  # in microseconds; the end is not included

_AROUND_AN_EVENT = DAY_US // 24


def evidence_in(session: Session, asset_id: str, asset: Asset | None, name: str, found: Series) -> Mask:
    """`asset` is None if it is not set up."""
    start = int(found.times[0])
    end = int(found.times[-1]) + 1
    stays = _within(found.times, list(_around_events(session, asset_id, name)))
    marked = _within(found.times, list(_marked(session, asset_id, name, start, end)))
    # The readings on both sides of a mark or a stop show where it begins and ends.
    stays |= marked | _at_edges(marked) | _at_edges(_standing(session, asset_id, found))
    for times, replaced in imported_times(session, asset_id, name, start, end):
        stays |= np.isin(found.times, times[replaced])  # Undoing the import brings back the value before it.
    parameter = asset.parameter(name) if asset else None
    if parameter and (level := parameter.limit if parameter.warning is None else parameter.warning) is not None:
        stays |= found.values <= level if parameter.falls else found.values >= level
    return stays


def sources_of(session: Session, asset_id: str, name: str, found: Series) -> NDArray[np.int64]:
    """A number for each reading. Those with the same number are thinned together.

    Each import is a source, so a laboratory's few results stay among a sensor's many, and a sensor's peaks are still
    there when an import has been undone. Running and standstill each keep their own extremes too.
    """
    sources = np.zeros(len(found.times), np.int64)
    imported = imported_times(session, asset_id, name, int(found.times[0]), int(found.times[-1]) + 1)
    for number, (times, _replaced) in enumerate(imported, 1):
        sources[np.isin(found.times, times)] = number
    return 2 * sources + _standing(session, asset_id, found)


def _around_events(session: Session, asset_id: str, name: str) -> Iterator[Range]:
    """Of any parameter: load and temperature at the time help to explain an alert of vibration."""
    moments: list[datetime | None] = [failure.time for failure in failures_of(session, asset_id=asset_id)]
    for columns in (
        select(SignRow.since, SignRow.as_of),
        select(Finding.since, Finding.graded, Finding.updated, Finding.cleared),
        select(Repair.time),
    ):
        moments += [moment for row in session.execute(columns.filter_by(asset_id=asset_id)) for moment in row]
    times = [to_micros(moment) for moment in moments if moment]
    times += session.scalars(select(SensorEvent.time).filter_by(asset_id=asset_id, parameter=name))
    return ((time - _AROUND_AN_EVENT, time + _AROUND_AN_EVENT + 1) for time in times)


def _marked(session: Session, asset_id: str, name: str, start: int, end: int) -> Iterator[Range]:
    """Set aside or believed again, under an alert, typed, or corrected."""
    this = {"asset_id": asset_id, "parameter": name}
    yield from ((span.start, span.end) for span in spans_of(session, asset_id, name, start, end))
    for since, as_of in session.execute(select(SignRow.since, SignRow.as_of).filter_by(**this)):
        yield to_micros(since), to_micros(as_of) + 1
    typed = select(HandReading.time).filter_by(**this).where(HandReading.time.between(start, end))
    yield from ((time, time + 1) for time in session.scalars(typed))
    yield from session.execute(select(Correction.start, Correction.end).filter_by(**this))


def _standing(session: Session, asset_id: str, found: Series) -> Mask:
    stops = spans_of(session, asset_id, MACHINE, int(found.times[0]), int(found.times[-1]) + 1)
    return _within(found.times, [(stop.start, stop.end) for stop in stops])


def _within(times: NDArray[np.int64], ranges: list[Range]) -> Mask:
    inside = np.zeros(len(times), bool)
    for first, past in np.searchsorted(times, np.array(ranges, np.int64).reshape(-1, 2)).tolist():
        inside[first:past] = True
    return inside


def _at_edges(inside: Mask) -> Mask:
    changes = inside[1:] != inside[:-1]
    return np.asarray(np.append(changes, False) | np.append(False, changes))
