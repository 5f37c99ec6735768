"""The review of one asset: its stops, then each series that needs it, and what later stages must hear of."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from sqlalchemy import delete
from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.reading_store import BEGINNING, END
from wearline.readings import remake_summary, series_of
from wearline.screening.derived import derived_spans
from wearline.screening.faults import Fault, flat_line, present_fault
from wearline.screening.rules import HOUR_METER, as_calculated, sensor_of, standstill_level
from wearline.screening.screened import Screened, trend_needs_running
from wearline.screening.spans import MACHINE, Span, first_difference, save_spans, series_with_spans
from wearline.screening.statuses import save_statuses, statuses_of
from wearline.screening.steady import Steady, last_believed, steady_range
from wearline.screening.stops import find_stops
from wearline.screening.tables import SeriesStatus
from wearline.screening.windows import Window, screen_series
from wearline_models.screening import FAULTS, Reason, Sensor
from wearline_models.screening.noise import noise_of

_RECENT_INTERVALS = 24


@dataclass
class Review:
    """Reads the stores and decides. Nothing is written before `save`."""

    screened: Screened
    first_times: dict[str, int]
    last_times: dict[str, int]
    statuses: dict[str, SeriesStatus]
    derived: dict[str, tuple[int, int]]
    stored_spans: dict[str, list[Span]] = field(default_factory=dict)
    reviewed: dict[str, SeriesStatus] = field(default_factory=dict)
    restamped: set[str] = field(default_factory=set)  # series that are new, or whose rules have changed

    @classmethod
    def of(cls, backend: Backend, asset: Asset, changed: Mapping[str, int]) -> "Review":
        """`changed` gives the earliest changed time of each series that is not steady."""
        with backend.state.read() as session:
            series = series_of(session, asset.id)
            with_spans = series_with_spans(session, asset.id)  # Most have none, which saves a query for each.
            review = cls(
                Screened(backend, asset, loaded={name: [] for name in series.keys() - with_spans}),
                {name: row.first_time for name, row in series.items()},
                {name: row.last_time for name, row in series.items()},
                statuses_of(session, asset.id),
                derived_spans(session, asset.id),
            )
        review._run(changed)
        return review

    def save(self, session: Session) -> dict[str, int]:
        """Returns, for each series, the earliest time for which later stages now see something else."""
        asset = self.screened.asset
        differs: dict[str, int] = {}
        for name, old in self.stored_spans.items():
            new = self.screened.spans(name)
            save_spans(session, asset.id, name, old, new)
            if (time := first_difference(old, new)) is not None:
                for each in self._follow_stops if name == MACHINE else [name]:
                    differs[each] = min(differs.get(each, END), time)
        for name, status in self.reviewed.items():
            if name in self.statuses and self.statuses[name].fault != status.fault:
                differs.setdefault(name, status.screened_to)
        save_statuses(session, list(self.reviewed.values()))
        for name in self.statuses.keys() - self.last_times.keys():
            session.execute(delete(SeriesStatus).filter_by(asset_id=asset.id, parameter=name))
        for name, time in (differs | dict.fromkeys(self.restamped, BEGINNING)).items():
            remake_summary(session, asset.id, name, time)
        return differs

    def stops_changed_since(self) -> int | None:
        """For the wear clocks that count running time. While the machine stands, its duty falls as time passes."""
        if not self._witnesses and HOUR_METER in self.reviewed:
            return BEGINNING if HOUR_METER in self.restamped else END
        if MACHINE not in self.stored_spans:
            return None
        stops = self.screened.stops()
        standing = END if stops and stops[-1].end == END else None
        time = first_difference(self.stored_spans[MACHINE], self.screened.spans(MACHINE))
        return standing if time is None else time

    def _run(self, changed: Mapping[str, int]) -> None:
        due = self._due(changed)
        vanished = self.statuses.keys() - self.last_times.keys()
        for name in vanished:
            self.screened.loaded[name] = [span for span in self._begin(name) if span.is_decision]
        witnesses = self._witnesses
        stops_since = min((since for name, since in due.items() if name in self._follow_stops), default=None)
        if vanished or (self.restamped & self.statuses.keys() and self.screened.stops()):
            stops_since = BEGINNING
        # A stuck sensor says nothing of standstill. So if one is found, the stops are worked out once more.
        for _ in range(2):
            if stops_since is not None:
                due |= self._find_stops(witnesses, stops_since, due)
            stuck_before = self._stuck_spans(witnesses)
            for name, since in due.items():
                self._screen(name, since, only_witness=witnesses == [name])
            differences = map(first_difference, stuck_before, self._stuck_spans(witnesses))
            stops_since = min((time for time in differences if time is not None), default=None)
            if stops_since is None:
                return
            due = {}

    def _due(self, changed: Mapping[str, int]) -> dict[str, int]:
        """From when each series must be screened. NO_SERIES stands for a person's decision on a stop."""
        due = {}
        for name in self.last_times:
            status = self.statuses.get(name)
            if status is None or status.stamp != self._stamp(name):
                self.restamped.add(name)
                due[name] = BEGINNING
            elif times := [changed[key] for key in (name, changes.NO_SERIES) if key in changed]:
                due[name] = min(*times, status.screened_to + 1, self.last_times[name])
        return due

    def _find_stops(self, witnesses: list[str], since: int, due: Mapping[str, int]) -> dict[str, int]:
        """Returns the series that must be screened again because the stops have changed, and from when."""
        before = self._begin(MACHINE)
        until = max((self.last_times[name] for name in self._follow_stops), default=since)
        # A stop ends when its witnesses fall silent, which may have been before the new readings.
        heard = [self.statuses[name].screened_to for name in witnesses if name in self.statuses]
        since = min(since, max(heard, default=since) + 1, until)
        find_stops(self.screened, witnesses, self.derived, since, until)
        time = first_difference(before, self.screened.spans(MACHINE))
        if time is None:
            return {}
        unscreened = {name: status.screened_to + 1 for name, status in self.statuses.items()}
        return {
            name: min(time, due.get(name, END), unscreened.get(name, END), last_time)
            for name, last_time in self.last_times.items()
            if name in self._follow_stops or time < last_time
        }

    def _screen(self, name: str, since: int, *, only_witness: bool) -> None:
        screened = self.screened
        sensor = self._sensor(name)
        self._begin(name)
        window = screen_series(screened, name, sensor, since, self.last_times[name])
        newest = int(window.readings.times[-1]) if len(window.readings.times) else self.last_times[name]
        status = SeriesStatus(asset_id=screened.asset.id, parameter=name, stamp=self._stamp(name), screened_to=newest)
        status.screened_value = float(window.readings.values[-1]) if len(window.readings.times) else None
        status.noise = noise_of(last_believed(window))
        believed = screened.last(name, 1, newest + 1)
        status.believed_time = int(believed.times[0]) if len(believed.times) else None
        status.believed_value = float(believed.values[0]) if len(believed.times) else None
        status.pending = any(span.reason == Reason.PENDING for span in screened.spans(name))
        status.interval = _interval(screened, name, window)
        fault = None
        steady = Steady()
        if len(window.readings.times) and not self._was_replaced_after(name, newest):
            fault = present_fault(screened, name, sensor, window)
            if fault is None and only_witness and sensor.standstill and sensor.standstill.kind == "vibration":
                fault = flat_line(screened, window)
            if self._is_settled(name, window, fault):
                level = standstill_level(screened.asset, name) if name in self._witnesses else None
                steady = steady_range(screened.asset.id, window, sensor, level)
        status.fault = fault.code if fault else None
        status.fault_since = fault.since if fault else None
        status.fault_value = float(window.readings.values[-1]) if fault else None
        status.steady_low, status.steady_high, status.steady_from, status.review_by = steady
        self.reviewed[name] = status

    def _is_settled(self, name: str, window: Window, fault: Fault | None) -> bool:
        """Whether more readings like the newest would leave every verdict as it is."""
        newest = int(window.readings.times[-1])
        spans = self.screened.spans(name) + self.screened.spans(MACHINE)
        if any(span.is_decision and span.end > newest for span in spans):
            return False
        if any(span.reason == Reason.PENDING for span in spans) and window.running[-1]:
            return False
        if len(set(self.screened.running(np.array([newest, END - 1])))) > 1:
            return False  # The machine has started or stopped since this series' newest reading.
        return fault is not None or window.reasons[-1] not in FAULTS

    def _was_replaced_after(self, name: str, time: int) -> bool:
        return any(event.type == "sensor_replaced" and event.time > time for event in self.screened.events(name))

    def _begin(self, name: str) -> list[Span]:
        """The spans that are about to change. The stored ones are kept, so that only differences are written."""
        spans = self.screened.spans(name)
        self.stored_spans.setdefault(name, spans)
        return spans

    def _stuck_spans(self, names: list[str]) -> list[list[Span]]:
        return [[span for span in self.screened.spans(name) if span.reason == Reason.STUCK] for name in names]

    @cached_property
    def _witnesses(self) -> list[str]:
        """The series that show standstill."""
        sent = [name for name in sorted(self.last_times) if not self._is_all_derived(name)]
        return [name for name in sent if standstill_level(self.screened.asset, name)]

    @cached_property
    def _follow_stops(self) -> list[str]:
        """The series that show standstill, or that mean nothing during it."""
        witnesses = self._witnesses
        return [name for name in self.last_times if name in witnesses or trend_needs_running(self.screened.asset, name)]

    def _is_all_derived(self, name: str) -> bool:
        first, last = self.derived.get(name, (END, BEGINNING))
        return first <= self.first_times[name] and last >= self.last_times[name]

    def _sensor(self, name: str) -> Sensor:
        sensor = sensor_of(self.screened.asset, name)
        if self._is_all_derived(name):
            return as_calculated(sensor)
        # An hour meter can be seen to stick only if something else shows that the machine runs.
        return replace(sensor, can_stick=True) if name == HOUR_METER and self._witnesses else sensor

    def _stamp(self, name: str) -> str:
        asset = self.screened.asset
        rules = (self._sensor(name), standstill_level(asset, name), trend_needs_running(asset, name))
        return hashlib.sha256(repr(rules).encode()).hexdigest()[:16]


def save_reviews(session: Session, reviews: Mapping[str, Review | None]) -> dict[tuple[str, str], int]:
    """Returns the series on which the verdict has changed, and from when."""
    revised: dict[tuple[str, str], int] = {}
    stops = {}
    for asset_id, review in reviews.items():
        if review:
            revised |= {(asset_id, name): since for name, since in review.save(session).items()}
            if (stops_since := review.stops_changed_since()) is not None:
                stops[asset_id, changes.STOPS] = stops_since
    changes.mark(session, changes.RUNNING_TIME, stops)
    return revised


def screen_now(backend: Backend, asset: Asset) -> None:
    """Screens all of an asset's readings. It is for a command's scratch store, where no worker runs."""
    review = Review.of(backend, asset, {changes.NO_SERIES: BEGINNING})
    with backend.state.write() as session:
        review.save(session)


def _interval(screened: Screened, name: str, window: Window) -> int | None:
    times = window.readings.times
    if len(times) <= _RECENT_INTERVALS:
        times = screened.backend.readings.last(screened.asset.id, name, _RECENT_INTERVALS + 1).times
    gaps = np.diff(times[-_RECENT_INTERVALS - 1 :])
    return int(np.quantile(gaps, 0.75)) if len(gaps) else None
