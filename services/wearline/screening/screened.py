"""An asset's readings as later stages see them: without what screening has set aside."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from sqlalchemy import select

from wearline.assets import Asset, find_asset
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.database import ASSET
from wearline.core.reading_store import BEGINNING, END, Series
from wearline.readings import Summary, refresh, summarise
from wearline.screening.derived import derived_spans
from wearline.screening.rules import rule_for
from wearline.screening.spans import MACHINE, Span, covered, reasons_at, series_with_spans, spans_of
from wearline.screening.tables import SensorEvent, SeriesStatus
from wearline_models.screening import Reason
from wearline_models.screening.sensor import Mask, Reasons, Times

_LARGEST_READ = 50_000
_REACHED = select(SeriesStatus.parameter, SeriesStatus.screened_to).filter_by(asset_id=ASSET)
_EVENTS = select(SensorEvent).filter_by(asset_id=ASSET).order_by(SensorEvent.time)


@dataclass
class Screened:
    """It keeps the spans that it has loaded, so make a new one for each piece of work."""

    backend: Backend
    asset: Asset
    screened_to: Mapping[str, int] = field(default_factory=dict)  # Later readings are hidden until they are screened.
    measured: frozenset[str] = frozenset()  # the names of the series that have been screened
    loaded: dict[str, list[Span]] = field(default_factory=dict)

    @classmethod
    def of(cls, backend: Backend, asset: Asset) -> "Screened":
        with backend.state.read() as session:
            reached = session.execute(_REACHED, {"asset": asset.id}).all()
            with_spans = series_with_spans(session, asset.id)  # Most have none, which saves a query for each.
            derived = derived_spans(session, asset.id)
        # A diagnosis method may read at once what it has just calculated.
        sent = {name: time for name, time in reached if name not in derived and not is_calculated(asset, name)}
        measured = frozenset(name for name, _ in reached)
        return cls(backend, asset, sent, measured, {name: [] for name in {MACHINE, *measured} - with_spans})

    def read(
        self,
        name: str,
        start: int = BEGINNING,
        end: int = END,
        limit: int | None = None,
        *,
        trend: bool = False,
        standstill: bool = False,
    ) -> Series:
        """The believed readings, oldest first.

        `trend` also leaves out a jump that is not yet confirmed, as a trend or a sum must.
        `standstill` keeps the readings that are left out only because the machine stood still.
        """
        end = self._end(name, end)
        hiding = self.hiding(name, trend=trend, standstill=standstill)
        found = Series.of([])
        size = limit
        while start < end:
            raw = self.backend.readings.read(self.asset.id, name, start, end, size)
            found = joined(found, _outside(hiding, raw))
            if limit is None or len(found.times) >= limit or len(raw.times) != size:
                break
            last = int(raw.times[-1])
            start = max((span.end for span in hiding if span.start <= last < span.end), default=last + 1)
            size = min(4 * size, max(_LARGEST_READ, limit))
        return Series(found.times[:limit], found.values[:limit])

    def last(
        self, name: str, count: int = 1, end: int = END, *, trend: bool = False, standstill: bool = False
    ) -> Series:
        """The newest believed readings before `end`, oldest first."""
        return self.last_outside(
            self.hiding(name, trend=trend, standstill=standstill), name, count, self._end(name, end)
        )

    def last_outside(self, hiding: Sequence[Span], name: str, count: int, end: int) -> Series:
        found = Series.of([])
        size = count
        while len(found.times) < count:
            raw = self.backend.readings.last(self.asset.id, name, size, end)
            found = joined(_outside(hiding, raw), found)
            if len(raw.times) < size:
                break
            first = int(raw.times[0])
            end = min((span.start for span in hiding if span.start <= first < span.end), default=first)
            size = min(4 * size, max(_LARGEST_READ, count))
        return Series(found.times[-count:], found.values[-count:])

    def summary(self, name: str, start: int = BEGINNING, end: int = END, points: int = 1000) -> Summary:
        """The trend's readings as a bounded number of points."""
        return summarise(self.backend, self.asset.id, name, self._filter(name), start, self._end(name, end), points)

    def raw_summary(self, name: str, start: int = BEGINNING, end: int = END, points: int = 1000) -> Summary:
        """The same of all readings, believed or not."""
        return summarise(self.backend, self.asset.id, name, self._filter(name), start, end, points, filtered=False)

    def taken_while_set_aside(self, name: str, source: str, start: int, end: int) -> Times:
        """The times of a calculated series' readings at which the readings of its source are set aside."""
        spans = [s for s in self.hiding(source, trend=False, standstill=True) if s.end > start and s.start < end]
        store = self.backend.readings
        found = [store.read(self.asset.id, name, max(s.start, start), min(s.end, end)).times for s in spans]
        return np.unique(np.concatenate(found)) if found else np.zeros(0, np.int64)

    def running(self, times: Times) -> Mask:
        """Whether the machine ran at each time. Where nothing shows it, it counts as running."""
        return ~covered(self.stops(), times)

    def reasons(self, name: str, times: Times) -> list[Reason | None]:
        """Why the reading at each time is set aside or pending; None where it is believed."""
        return [Reason(reason) if reason else None for reason in self.reason_codes(name, times)]

    def reason_codes(self, name: str, times: Times) -> Reasons:
        return reasons_at(self.hiding(name, trend=True), times)

    def spans(self, name: str) -> list[Span]:
        """The series' own, with what people have decided. Oldest first."""
        if name not in self.loaded:
            with self.backend.state.read() as session:
                self.loaded[name] = spans_of(session, self.asset.id, name)
        return self.loaded[name]

    def stops(self) -> list[Span]:
        return [span for span in self.spans(MACHINE) if span.reason == Reason.STANDSTILL]

    def events(self, name: str) -> list[SensorEvent]:
        """Oldest first."""
        return [event for event in self._events if event.parameter == name]

    def hiding(self, name: str, *, trend: bool, standstill: bool = False) -> list[Span]:
        """The spans whose readings are left out."""
        shown = (Reason.BELIEVED,) if trend else (Reason.BELIEVED, Reason.PENDING)
        own = [span for span in self.spans(name) if span.reason not in shown]
        return own + self.stops() if needs_running(self.asset, name) and not standstill else own

    @cached_property
    def _events(self) -> list[SensorEvent]:
        with self.backend.state.read() as session:
            return list(session.scalars(_EVENTS, {"asset": self.asset.id}))

    def _filter(self, name: str) -> Callable[[Times], Mask]:
        return partial(_in_trend, self.backend, self.asset.id, name, trend_needs_running(self.asset, name))

    def _end(self, name: str, end: int) -> int:
        return min(end, self.screened_to.get(name, END) + 1)


def refresh_summary(backend: Backend, asset_id: str, name: str) -> None:
    with backend.state.read() as session:
        asset = find_asset(session, backend.kinds, asset_id)
    while_running = asset is not None and trend_needs_running(asset, name)
    refresh(backend, asset_id, name, partial(_in_trend, backend, asset_id, name, while_running))


def needs_running(asset: Asset, name: str) -> bool:
    parameter = asset.parameter(name)
    return bool(parameter and parameter.while_running)


def trend_needs_running(asset: Asset, name: str) -> bool:
    parameter = asset.parameter(name)
    return bool(parameter and (parameter.while_running or rule_for(name, parameter.unit).is_duty))


def is_calculated(asset: Asset, name: str) -> bool:
    parameter = asset.parameter(name)
    return bool(parameter and rule_for(name, parameter.unit).calculated)


def joined(earlier: Series, later: Series) -> Series:
    return Series(np.concatenate([earlier.times, later.times]), np.concatenate([earlier.values, later.values]))


def _outside(spans: Sequence[Span], series: Series) -> Series:
    if not spans:
        return series
    kept = ~covered(spans, series.times)
    return Series(series.times[kept], series.values[kept])


def _in_trend(backend: Backend, asset_id: str, name: str, while_running: bool, times: Times) -> Mask:
    """By the spans as they are stored now. A summary is kept, so it must not be made from spans loaded earlier."""
    if not len(times):
        return np.ones(0, bool)
    with backend.state.read() as session:
        names = (name, MACHINE) if while_running else (name,)
        spans = [
            span for each in names for span in spans_of(session, asset_id, each, int(times[0]), int(times[-1]) + 1)
        ]
    return ~covered((span for span in spans if span.reason != Reason.BELIEVED), times)
