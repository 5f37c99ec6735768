"""Writes a parameter that is worked out from another, a piece at a time, and never over what a device sent."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from wearline.assets import Asset, get_asset
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.database import ASSET
from wearline.core.errors import Unavailable
from wearline.core.reading_store import BEGINNING, Series
from wearline.core.times import DAY_US
from wearline.readings import SeriesRow, check_removal_works, record, remove_readings, series_of
from wearline.screening import DerivedSpan, Screened, save_derived_span
from wearline_models.arrays import Floats

log = logging.getLogger(__name__)

HOUR_US = DAY_US // 24
PIECE = 20_000  # readings held at once
_SILENCE = 7 * DAY_US  # If a device stops sending a series for this long, Wearline carries it on.
_SPANS = select(DerivedSpan).filter_by(asset_id=ASSET)


@dataclass
class Deriver:
    backend: Backend
    asset: str
    series: dict[str, SeriesRow]
    _settings: Asset | None = None
    _unwritten: dict[str, tuple[DerivedSpan, Series]] | None = None  # None outside `writing_together`

    @classmethod
    def of(cls, backend: Backend, asset: str | Asset) -> "Deriver":
        """It takes a tag, or the asset if that is at hand."""
        tag, settings = (asset, None) if isinstance(asset, str) else (asset.id, asset)
        with backend.state.read() as session:
            return cls(backend, tag, series_of(session, tag), settings)

    @cached_property
    def screened(self) -> Screened:
        if self._settings is None:
            with self.backend.state.read() as session:
                self._settings = get_asset(session, self.backend.kinds, self.asset)
        return Screened.of(self.backend, self._settings)

    @contextmanager
    def writing_together(self) -> Iterator[None]:
        """Each write has a fixed cost. In here, a series is written only when another needs it, or at the end."""
        self._unwritten = {}
        try:
            yield
            self._write_if_needed(*self._unwritten)
        finally:
            self._unwritten = None

    def has(self, *names: str) -> bool:
        return all(name in self.series or name in (self._unwritten or ()) for name in names)

    def derive(
        self, name: str, source: str, since: int, compute: Callable[[Series], Floats], *, trend: bool = False
    ) -> None:
        """`compute` gives a value, or NaN for none, for each of the source's believed readings from `since` on.

        Those taken at standstill are among them. `trend` leaves out a jump that is not yet confirmed.
        """
        self._write_if_needed(name, source)
        end = self.series[source].last_time + 1
        if since >= end:
            return
        span, sent_until = self._ownership(name)
        if sent_until is not None and end - sent_until <= _SILENCE:
            return
        start = max(since if span else BEGINNING, BEGINNING if sent_until is None else sent_until + 1)
        span = self._without_orphans(span, source, start) if span else None
        while len((piece := self.screened.read(source, start, end, PIECE, trend=trend, standstill=True)).times):
            with np.errstate(all="ignore"):  # A value that overflows is dropped just below.
                values = compute(piece)
            kept = np.isfinite(values)
            span = self._add(name, Series(piece.times[kept], values[kept]), span)
            if (start := int(piece.times[-1]) + 1) >= end:
                break
            self._write_if_needed(name)

    def count(self, name: str, source: str, since: int, gains: Callable[[Series], Floats], resets: list[int]) -> None:
        """A counter. `gains` gives its advance over each step between the source's readings."""

        def totals(piece: Series) -> Floats:
            first = int(piece.times[0])
            before = self.screened.last(source, 1, first, trend=True, standstill=True)
            counted = self.screened.last(name, 1, first)
            joined = Series(*(np.concatenate(pair) for pair in zip(before, piece, strict=True)))
            steps = gains(joined) if len(before.times) else np.concatenate([[0.0], gains(piece)])
            total = counted.values.sum() + np.cumsum(steps)
            for reset in resets:
                if len(counted.times) == 0 or counted.times[0] < reset:
                    after = piece.times >= reset
                    total[after] -= total[after][:1].sum()
            return np.asarray(total)

        self.derive(name, source, since, totals, trend=True)

    def beside(self, name: str, times: NDArray[np.int64], reach: int) -> Floats:
        """For each rising time, the nearest believed reading of another series within `reach`, or NaN."""
        self._write_if_needed(name)
        if name not in self.series:
            return np.full(len(times), np.nan)
        return _nearest(partial(self.screened.read, name, standstill=True), times, reach)

    def _without_orphans(self, span: DerivedSpan, source: str, since: int) -> DerivedSpan:
        """Removes what was derived from readings that have since been set aside. Returns the span that is left."""
        name = span.parameter
        orphans = self.screened.taken_while_set_aside(name, source, max(since, span.first_time), span.last_time + 1)
        if not len(orphans):
            return span
        try:
            check_removal_works(self.backend)
        except Unavailable as error:  # A token without the right to delete must not hold up every diagnosis.
            log.warning("%s of %s keeps values from readings that are set aside. %s", name, self.asset, error)
            return span
        # The series must still be known as Wearline's own when it ends with an earlier value.
        newest = self.backend.readings.last(self.asset, name, len(orphans) + 1)
        span.last_values = [*newest.values[~np.isin(newest.times, orphans)][-1:].tolist(), *span.last_values[:2]]
        with self.backend.state.write() as session:
            save_derived_span(session, span)
        remove_readings(self.backend, self.asset, name, orphans)
        self._reload()
        return span

    def is_derived(self, name: str) -> bool:
        self._write_if_needed(name)
        return self._ownership(name)[0] is not None

    @cached_property
    def _spans(self) -> dict[str, DerivedSpan]:
        with self.backend.state.read() as session:
            return {span.parameter: span for span in session.scalars(_SPANS, {"asset": self.asset})}

    def _ownership(self, name: str) -> tuple[DerivedSpan | None, int | None]:
        """The span that is Wearline's, if the series ends with it; and the time of the last reading that was sent."""
        row = self.series.get(name)
        if row is None:
            return None, None
        span = self._spans.get(name)
        if span is None or row.last_time > span.last_time or row.last_value not in span.last_values:
            return None, row.last_time
        if row.first_time >= span.first_time:
            return span, None
        return span, int(self.backend.readings.last(self.asset, name, 1, span.first_time).times.max(initial=0))

    def _add(self, name: str, new: Series, span: DerivedSpan | None) -> DerivedSpan | None:
        if not len(new.times):
            return span
        first = int(new.times[0])
        last = int(new.times[-1])
        # What has not changed is not written again, or each pass would set off the next.
        if span and first <= span.last_time:
            stored = _nearest(partial(self.backend.readings.read, self.asset, name), new.times, 0)
            changed = ~np.isclose(new.values, stored, rtol=1e-12, atol=1e-12)
            new = Series(new.times[changed], new.values[changed])
            if not changed.any():
                return span
        row = self.series.get(name)
        span = DerivedSpan(
            asset_id=self.asset,
            parameter=name,
            first_time=min(first, span.first_time if span else first),
            last_time=max(last, span.last_time if span else last),
            last_values=[float(new.values[-1]), *([row.last_value] if row else [])],
        )
        if self._unwritten is None:
            self._write([(span, new)])
        else:
            self._unwritten[name] = (span, new)
        return span

    def _write_if_needed(self, *names: str) -> None:
        if self._unwritten and not self._unwritten.keys().isdisjoint(names):
            self._write(list(self._unwritten.values()))
            self._unwritten = {}

    def _write(self, derived: list[tuple[DerivedSpan, Series]]) -> None:
        self._spans.update((span.parameter, span) for span, _new in derived)
        with self.backend.state.write() as session:
            for span, _new in derived:
                save_derived_span(session, span)
        readings = [
            (self.asset, span.parameter, time, value)
            for span, new in derived
            for time, value in zip(new.times.tolist(), new.values.tolist(), strict=True)
        ]
        record(self.backend, {None: readings})
        self._reload()

    def _reload(self) -> None:
        with self.backend.state.read() as session:
            self.series = series_of(session, self.asset)


def _nearest(read: Callable[[int, int, int], Series], times: NDArray[np.int64], reach: int) -> Floats:
    """`read` takes a start, an end and the most readings to give."""
    values = np.full(len(times), np.nan)
    distance = np.full(len(times), reach + 1)
    start = int(times[0]) - reach
    while True:
        piece = read(max(start, 0), int(times[-1]) + reach + 1, PIECE)
        for side in (-1, 0) if len(piece.times) else ():
            near = np.clip(np.searchsorted(piece.times, times) + side, 0, len(piece.times) - 1)
            closer = np.abs(piece.times[near] - times) < distance
            values[closer] = piece.values[near[closer]]
            distance[closer] = np.abs(piece.times[near] - times)[closer]
        waiting = times[times > piece.times[-1]] if len(piece.times) == PIECE else times[:0]
        if not len(waiting):
            break
        start = max(int(piece.times[-1]) + 1, int(waiting[0]) - reach)
    return values
