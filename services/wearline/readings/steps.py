"""The steps that remove, move or correct stored readings. Each can be run again after a crash.

The journal stores a step under the name of its class, with its fields. Those names are part of the stored format.
"""

from dataclasses import dataclass, replace

from sqlalchemy import select

from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.reading_store import BEGINNING, Reading
from wearline.readings.influx_log import remove_range, write_readings
from wearline.readings.tables import SeriesRow, SummaryRow
from wearline.readings.unconfigured import note_series_gone

_READINGS_PER_READ = 100_000


@dataclass(frozen=True)
class Erase:
    """Removes every reading in a range of time: of one series, or with None of all the asset's."""

    asset: str
    parameter: str | None
    start: int
    end: int

    def run(self, backend: Backend) -> None:
        remove_range(backend, self.asset, self.parameter, self.start, self.end)


@dataclass(frozen=True)
class Sift:
    """Removes some readings of a range. InfluxDB deletes only whole ranges, so the others are written back."""

    asset: str
    parameter: str
    start: int
    end: int
    kept: list[tuple[int, float]]
    removed: list[int]

    def with_later_arrivals(self, backend: Backend) -> "Sift":
        """Readings may have arrived in the range since this step was written down. They stay too."""
        times, values = backend.readings.read(self.asset, self.parameter, self.start, self.end)
        present = dict(zip(times.tolist(), values.tolist(), strict=True))
        for time in self.removed:
            present.pop(time, None)
        return replace(self, kept=sorted((dict(self.kept) | present).items()))

    def run(self, backend: Backend) -> None:
        remove_range(backend, self.asset, self.parameter, self.start, self.end)
        _write(backend, [(self.asset, self.parameter, time, value) for time, value in self.kept])


@dataclass(frozen=True)
class Move:
    """Gives a series' readings before `end` to another asset."""

    asset: str
    parameter: str
    target: str
    end: int

    def run(self, backend: Backend) -> None:
        while True:
            times, values = backend.readings.read(self.asset, self.parameter, BEGINNING, self.end, _READINGS_PER_READ)
            if not len(times):
                return
            pairs = zip(times.tolist(), values.tolist(), strict=True)
            _write(backend, [(self.target, self.parameter, time, value) for time, value in pairs])
            remove_range(backend, self.asset, self.parameter, int(times[0]), int(times[-1]) + 1)


@dataclass(frozen=True)
class Overwrite:
    """Gives readings other values."""

    asset: str
    parameter: str
    values: list[tuple[int, float]]

    def run(self, backend: Backend) -> None:
        _write(backend, [(self.asset, self.parameter, time, value) for time, value in self.values])


@dataclass(frozen=True)
class Recount:
    """Makes a series' row agree with the store again, and tells the followers that it has changed from `since`."""

    asset: str
    parameter: str
    since: int

    def run(self, backend: Backend) -> None:
        this = {"asset_id": self.asset, "parameter": self.parameter}
        with backend.state.write() as session:
            # The row is locked before the store is read. A reading that arrives later then updates the row later.
            row = session.scalar(select(SeriesRow).filter_by(**this).with_for_update())
            first = backend.readings.read(self.asset, self.parameter, limit=1)
            last = backend.readings.last(self.asset, self.parameter)
            if len(first.times):
                row = row or SeriesRow(**this, summarised_to=0, thinned_to=0)
                row.first_time = int(first.times[0])
                row.last_time = int(last.times[0])
                row.last_value = float(last.values[0])
                row.thinned_to = min(row.thinned_to, self.since)
                if self.since <= (row.summarised_to if row.late_from is None else row.late_from):
                    row.late_from = self.since
                session.add(row)
            else:
                for stale in filter(None, (row, session.get(SummaryRow, (self.asset, self.parameter)))):
                    session.delete(stale)
                    note_series_gone(session)
            changes.mark(session, changes.READINGS, {(self.asset, self.parameter): self.since})
            changes.mark_asset(session, changes.SET_UP, self.asset)


Step = Erase | Sift | Move | Overwrite | Recount


def _write(backend: Backend, readings: list[Reading]) -> None:
    """A reading that is past the store's retention is about to go anyway. No other may be dropped."""
    for reason in set(write_readings(backend, readings).values()) if readings else ():
        if "retention" not in reason:
            raise Unavailable(reason)
