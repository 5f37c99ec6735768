"""Removes readings for good, corrects them, or gives them to another asset. All of it goes through the journal."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.reading_store import BEGINNING, END, Series
from wearline.core.texts import _
from wearline.readings.influx_log import remove_range
from wearline.readings.journal import note_steps, open_journal
from wearline.readings.series import series_of
from wearline.readings.steps import Erase, Move, Overwrite, Recount, Sift, Step
from wearline.readings.tables import Rejection, SeriesRow, SummaryRow
from wearline.readings.unconfigured import note_series_gone

_READINGS_PER_STEP = 100_000
_MOST_RANGES = 3  # With more ranges to delete, InfluxDB is quicker to delete all and write the rest back.
_PARKING = "./"  # stands for an asset during a swap; no tag can be only dots and slashes


def remove_readings(backend: Backend, asset: str, parameter: str, times: NDArray[np.int64]) -> int:
    """Removes a series' readings at exactly these times, and counts them. Repeating it changes nothing."""
    wanted = np.unique(times)
    removed = 0
    while len(wanted):
        with open_journal(backend):
            found = backend.readings.read(asset, parameter, int(wanted[0]), int(wanted[-1]) + 1, _READINGS_PER_STEP)
            goes = np.isin(found.times, wanted)
            if goes.any():
                steps = [*steps_to_remove(asset, parameter, found, goes), Recount(asset, parameter, int(wanted[0]))]
                check_removal_works(backend)
                with backend.state.write() as session:
                    note_steps(session, steps)
        removed += int(goes.sum())
        wanted = wanted[wanted > found.times[-1]] if len(found.times) == _READINGS_PER_STEP else wanted[:0]
    return removed


def steps_to_remove(asset: str, parameter: str, found: Series, goes: NDArray[np.bool_]) -> list[Step]:
    """`found` is every reading in a range of time, and `goes` marks those to remove."""
    edges = np.flatnonzero(np.diff(goes, prepend=False, append=False))
    starts = found.times[edges[0::2]].tolist()
    ends = (found.times[edges[1::2] - 1] + 1).tolist()
    if len(starts) <= _MOST_RANGES:
        return [Erase(asset, parameter, start, end) for start, end in zip(starts, ends, strict=True)]
    kept = list(zip(found.times[~goes].tolist(), found.values[~goes].tolist(), strict=True))
    return [Sift(asset, parameter, int(found.times[0]), int(found.times[-1]) + 1, kept, found.times[goes].tolist())]


def check_removal_works(backend: Backend) -> None:
    """Asked before a step is noted: the store may be down, and an InfluxDB token may lack the right to delete."""
    try:
        remove_range(backend, _PARKING, None, BEGINNING, BEGINNING + 1)
    except Unavailable as error:
        raise Unavailable(
            _("Nothing was changed, because readings cannot be deleted just now. {error}", error=error)
        ) from error


# The next functions run in an open journal, in the transaction that makes the matching change of state.


def overwrite_readings_of(session: Session, asset: str, parameter: str, values: dict[int, float]) -> None:
    """`values` gives the new value for each time."""
    if values:
        note_steps(session, [Overwrite(asset, parameter, list(values.items())), Recount(asset, parameter, min(values))])


def delete_readings_of(session: Session, asset: str, now: int) -> None:
    """Readings that are measured later stay, as those of an asset that is not set up."""
    series = series_of(session, asset)
    end = max([now, *(row.last_time for row in series.values())]) + 1
    for table in (SeriesRow, SummaryRow, Rejection):
        session.execute(delete(table).filter_by(asset_id=asset))
    note_series_gone(session)
    note_steps(session, [Erase(asset, None, BEGINNING, end), *_recounts([asset], set(series))])


def delete_series_of(session: Session, asset: str, parameter: str) -> None:
    if row := series_of(session, asset).get(parameter):
        erase = Erase(asset, parameter, BEGINNING, row.last_time + 1)
        note_steps(session, [erase, Recount(asset, parameter, BEGINNING)])


def move_readings_of(session: Session, asset: str, target: str) -> None:
    """Readings that have already arrived under the new tag are joined with these."""
    names = set(series_of(session, asset))
    present = set(series_of(session, target))
    session.execute(delete(SummaryRow).filter_by(asset_id=asset))
    session.execute(delete(SeriesRow).filter_by(asset_id=asset).where(SeriesRow.parameter.in_(present)))
    session.execute(update(SeriesRow).filter_by(asset_id=asset).values(asset_id=target))
    note_series_gone(session)
    moves = [Move(asset, name, target, END) for name in sorted(names)]
    note_steps(session, [*moves, *_recounts([asset, target], names)])


def swap_readings_of(session: Session, one: str, other: str, before: int, whole: Collection[str]) -> None:
    """The two assets exchange the readings that were measured before that time, and all of the series in `whole`."""
    of_one = set(series_of(session, one))
    of_other = set(series_of(session, other))
    moves = [
        Move(asset, name, target, END if name in whole else before)
        for asset, target, names in ((one, _PARKING, of_one), (other, one, of_other), (_PARKING, other, of_one))
        for name in sorted(names)
    ]
    note_steps(session, [*moves, *_recounts([one, other], of_one | of_other)])


def _recounts(assets: list[str], names: set[str]) -> list[Step]:
    return [Recount(asset, name, BEGINNING) for asset in assets for name in sorted(names)]
