"""The service's own records, as the data that each analysis takes."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, Repair, asset_from_row, get_asset
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_in_one
from wearline.core.cached import cached_property
from wearline.core.errors import InputError
from wearline.core.reading_store import BEGINNING, Ends
from wearline.core.texts import _, ngettext
from wearline.core.times import from_micros, to_micros
from wearline.readings import SeriesRow
from wearline.reliability.failures import failures_query, outages_query
from wearline.reliability.options import FleetChoice
from wearline.reliability.tables import Failure, Outage
from wearline_models.reliability.indicators import Stop, stopped_hours
from wearline_models.reliability.life_data import LifeData
from wearline_models.reliability.repairable import History

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
_HOUR_METER = "running_hours"
_SAME_EVENT = timedelta(days=7)  # a repair this near a logged failure is that failure's repair


class _Failure(NamedTuple):
    time: datetime
    element: str
    down_hours: float | None


class _Repair(NamedTuple):
    time: datetime
    parameter: str | None
    found: str | None


class _End(NamedTuple):
    """The end of one life, and the start of the next."""

    time: datetime
    failed: bool | None  # None: nobody said what was found
    restart: datetime


@dataclass(frozen=True)
class _Unit:
    born: datetime
    watched_from: datetime
    ends: list[_End]
    age_is_known: bool


class Machine(NamedTuple):
    id: str
    installed: datetime | None


class Fleet:
    """The chosen assets with their failures, repairs and planned stops, read once."""

    def __init__(self, backend: Backend, choice: FleetChoice) -> None:
        self._backend = backend
        self.now = backend.clock()
        with backend.state.read() as session:
            self.assets = _chosen(session, backend, choice)
            self.log_start = _log_start(session)
            self.outages = list(session.scalars(outages_query()))
            self._failures = defaultdict(list)
            self._repairs = defaultdict(list)
            failures = failures_query(choice.kind, choice.asset)
            columns = failures.with_only_columns(Failure.asset_id, Failure.time, Failure.element, Failure.down_hours)
            for asset_id, time, *more in reversed(fetch_in_one(session, columns)):
                self._failures[asset_id].append(_Failure(_moment(time), *more))
            repairs = select(Repair.asset_id, Repair.time, Repair.parameter, Repair.found).order_by(Repair.time)
            for asset_id, time, *more in fetch_in_one(session, repairs):
                self._repairs[asset_id].append(_Repair(_moment(time), *more))

    def lives(self, part: str | None) -> tuple[LifeData, list[str]]:
        """In calendar days, taking each repair as a renewal; and what the reader should know about them."""
        units = self._units(part)
        rows = []
        for unit in units:
            start = unit.born
            for end in [*unit.ends, _End(self.now, False, self.now)]:
                if end.time > (seen := max(start, unit.watched_from)):
                    rows.append(((end.time - start) / DAY, bool(end.failed), 1, (seen - start) / DAY))
                start = max(start, end.restart)
        if not rows:
            raise InputError(_("These machines have no time in service yet."))
        notes = _unknown_ages(units)
        if unexplained := sum(end.failed is None for unit in units for end in unit.ends):
            notes.append(
                _(
                    "Repairs that do not say what was found count as taken out in working order: {unexplained}.",
                    unexplained=unexplained,
                )
            )
        return LifeData.of(*zip(*rows, strict=True)), notes

    def histories(self, part: str | None) -> tuple[list[History], list[str]]:
        """Each machine's failures by its age in days."""
        units = self._units(part)
        histories = []
        for unit in units:
            seen = max(unit.born, unit.watched_from)
            ages = tuple(
                (end.time - unit.born) / DAY for end in unit.ends if end.failed and seen < end.time <= self.now
            )
            if seen < self.now:
                histories.append(History(ages, (seen - unit.born) / DAY, (self.now - unit.born) / DAY))
        if not histories:
            raise InputError(_("These machines have no time in service yet."))
        return histories, _unknown_ages(units)

    def stops(self, start: datetime, end: datetime) -> tuple[list[Stop], float]:
        """The stops that began in a period, and the running hours: by the counter, or else all that is left."""
        stops = list[Stop]()
        running = 0.0
        planned = defaultdict(list)
        for outage in self.outages:
            if outage.planned and start < outage.time <= end:
                planned[outage.place].append(Stop("", outage.minutes / 60, planned=True))
        duty_of = self._duties(start, end)
        for asset in self.assets:
            own = [Stop(f.element, f.down_hours) for f in self._failures.get(asset.id, ()) if start < f.time <= end]
            own += planned.get(asset.id, ())
            since = max(start, asset.installed or start)
            hours = max((end - since) / HOUR, 0)
            left = max(hours - stopped_hours(own), 0) if own else hours
            duty = duty_of(asset)
            stops += own
            running += left if duty is None else min(duty * hours, left)
        return stops, running

    def _duties(self, start: datetime, end: datetime) -> Callable[[Machine], float | None]:
        """The share of the time that each ran, at its counter's pace in that period, or else over all its readings."""
        store = self._backend.readings
        until = max(to_micros(end), 1)
        in_period = store.ends(_HOUR_METER, max(to_micros(start), 0), until)
        with_counter = self._first_readings(_HOUR_METER)

        def duty_of(asset: Machine) -> float | None:
            if asset.id not in with_counter:
                return None
            ends = in_period.get(asset.id)
            if ends and asset.installed and ends.first_time < (installed := to_micros(asset.installed)):
                times, values = store.read(asset.id, _HOUR_METER, installed, until, limit=1)
                ends = Ends(int(times[0]), float(values[0]), *ends[2:]) if len(times) else None
            pace = _pace(ends)
            return _pace(self._whole_counters.get(asset.id)) if pace is None else pace

        return duty_of

    @cached_property
    def _whole_counters(self) -> dict[str, Ends]:
        return self._backend.readings.ends(_HOUR_METER, BEGINNING, to_micros(self.now))

    def _first_readings(self, parameter: str | None = None) -> dict[str, int]:
        """By asset: the time of its first reading of that parameter, or of any."""
        query = select(SeriesRow.asset_id, func.min(SeriesRow.first_time)).group_by(SeriesRow.asset_id)
        with self._backend.state.read() as session:
            return dict(fetch_in_one(session, query.where(SeriesRow.parameter == parameter) if parameter else query))

    def _units(self, part: str | None) -> list[_Unit]:
        first_of_any = self._first_readings()
        first_of_part = self._first_readings(part) if part else {}
        wears = [asset for asset in self.assets if asset.id in first_of_part]
        ends = {asset.id: self._ends(asset, part) for asset in wears or self.assets}
        if part and not wears and not self._has_failures_of(part):
            raise InputError(_("These machines have no parameter and no recorded failure named {part!r}.", part=part))
        # Failures were not recorded before the log began, so time before it must not count as free of them.
        log_start = self.log_start or _day_before_first_failure(ends)
        units = []
        for asset in wears or self.assets:
            own = ends[asset.id]
            watched = min([from_micros(first_of_part[asset.id]), *(end.time for end in own)]) if wears else log_start
            if watched is None:
                raise InputError(_("No failure is recorded yet. Record some, import a log, or choose a wearing part."))
            first = first_of_any.get(asset.id)
            born = asset.installed or (min(watched, from_micros(first)) if first else watched)
            units.append(_Unit(born, watched, own, asset.installed is not None))
        return units

    def _has_failures_of(self, part: str) -> bool:
        return any(self._is_of(asset, failure, part) for asset in self.assets for failure in self._failures[asset.id])

    def _ends(self, asset: Machine, part: str | None) -> list[_End]:
        if asset.id not in self._failures and asset.id not in self._repairs:
            return []
        failures = {f.time: f for f in self._failures[asset.id] if not part or self._is_of(asset, f, part)}
        ends = [_End(f.time, True, f.time + (f.down_hours or 0) * HOUR) for f in failures.values()]
        logged = list(ends)
        seen = set()
        for repair in self._repairs[asset.id]:
            counts = repair.parameter in (None, part) or (not part and repair.found == "failed")
            if not counts or repair.time in seen:
                continue
            seen.add(repair.time)
            if not any(end.time - _SAME_EVENT <= repair.time <= end.restart + _SAME_EVENT for end in logged):
                # An overhaul of the whole machine does not say which part was at fault.
                failed = repair.found != "still_good" if repair.found else None
                ends.append(
                    _End(repair.time, None if part and not repair.parameter and failed else failed, repair.time)
                )
        return sorted(ends, key=lambda end: end.time)

    def _is_of(self, asset: Machine, failure: _Failure, part: str) -> bool:
        if failure.element.casefold() == part.casefold():
            return True
        parameter = self._failed_assets[asset.id].parameters.get(part)
        return parameter is not None and failure.element.casefold() == (parameter.part or part).casefold()

    @cached_property
    def _failed_assets(self) -> dict[str, Asset]:
        with self._backend.state.read() as session:
            rows = session.scalars(select(AssetRow).where(AssetRow.id.in_(select(Failure.asset_id))))
            return {row.id: asset_from_row(row, self._backend.kinds) for row in rows}


def _pace(counter: Ends | None) -> float | None:
    """Hours on the counter for each hour of time."""
    if counter is None or counter.last_time <= counter.first_time or counter.last_value < counter.first_value:
        return None
    return (counter.last_value - counter.first_value) / (counter.last_time - counter.first_time) * 3.6e9


def _chosen(session: Session, backend: Backend, choice: FleetChoice) -> list[Machine]:
    query = select(AssetRow.id, AssetRow.spec["installed"].as_string()).order_by(AssetRow.id)
    if choice.asset:
        query = query.where(AssetRow.id == get_asset(session, backend.kinds, choice.asset).id)
    else:
        query = query.where(AssetRow.kind == choice.kind) if choice.kind else query
        query = query if choice.site is None else query.where(AssetRow.site == choice.site)
    assets = [Machine(tag, _moment(day) if day else None) for tag, day in fetch_in_one(session, query)]
    if not assets and (choice.kind or choice.site):
        raise InputError(_("No asset is of that kind and on that site. Check both names."))
    return assets


def _log_start(session: Session) -> datetime | None:
    firsts = [session.scalar(select(func.min(column))) for column in (Failure.time, Outage.time)]
    return min((first - DAY for first in firsts if first), default=None)


def _day_before_first_failure(ends: dict[str, list[_End]]) -> datetime | None:
    return min((end.time - DAY for own in ends.values() for end in own if end.failed), default=None)


def _moment(text: str) -> datetime:
    """From a stored time in UTC, or a date."""
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def _unknown_ages(units: list[_Unit]) -> list[str]:
    unknown = ngettext("{n:,} machine", "{n:,} machines", sum(not unit.age_is_known for unit in units))
    if all(unit.age_is_known for unit in units):
        return []
    return [_("For {unknown} with no date of installation, age counts from the first record.", unknown=unknown)]
