"""The service's own records, as the data that each analysis takes."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset, Repair, all_assets, get_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _, ngettext
from wearline.core.times import from_micros, to_micros
from wearline.readings import SeriesRow
from wearline.reliability.failures import failures_of, outages_query
from wearline.reliability.options import FleetChoice
from wearline.reliability.tables import Failure, Outage
from wearline_models.reliability.indicators import Stop, stopped_hours
from wearline_models.reliability.life_data import LifeData
from wearline_models.reliability.repairable import History

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
_SAME_EVENT = timedelta(days=7)  # a repair this near a logged failure is that failure's repair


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
            self._first_readings: dict[str, dict[str, datetime]] = defaultdict(dict)
            for failure in failures_of(session, choice.kind, choice.asset):
                self._failures[failure.asset_id].append(failure)
            for repair in session.scalars(select(Repair).order_by(Repair.time)):
                self._repairs[repair.asset_id].append(repair)
            for row in session.scalars(select(SeriesRow)):
                self._first_readings[row.asset_id][row.parameter] = from_micros(row.first_time)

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
        for asset in self.assets:
            own = [Stop(f.element, f.down_hours) for f in self._failures[asset.id] if start < f.time <= end]
            own += planned[asset.id]
            since = max(start, _installed(asset) or start)
            hours = max((end - since) / HOUR, 0)
            left = max(hours - stopped_hours(own), 0)
            duty = self._duty(asset, since, end)
            stops += own
            running += left if duty is None else min(duty * hours, left)
        return stops, running

    def _duty(self, asset: Asset, start: datetime, end: datetime) -> float | None:
        """The share of the time that it ran, at the counter's pace in that period, or else over all its readings."""
        if "running_hours" not in self._first_readings[asset.id]:
            return None
        store = self._backend.readings
        for since, until in ((start, end), (self._first_readings[asset.id]["running_hours"], self.now)):
            first = store.read(asset.id, "running_hours", max(to_micros(since), 0), max(to_micros(until), 1), limit=1)
            last = store.last(asset.id, "running_hours", end=max(to_micros(until), 1))
            if len(first.times) and last.times[0] > first.times[0] and last.values[0] >= first.values[0]:
                return float((last.values[0] - first.values[0]) / (last.times[0] - first.times[0]) * 3.6e9)
        return None

    def _units(self, part: str | None) -> list[_Unit]:
        wears = [asset for asset in self.assets if part in self._first_readings[asset.id]]
        ends = {asset.id: self._ends(asset, part) for asset in wears or self.assets}
        if part and not wears and not self._has_failures_of(part):
            raise InputError(_("These machines have no parameter and no recorded failure named {part!r}.", part=part))
        # Failures were not recorded before the log began, so time before it must not count as free of them.
        log_start = self.log_start or _day_before_first_failure(ends)
        units = []
        for asset in wears or self.assets:
            readings = self._first_readings[asset.id]
            own = ends[asset.id]
            watched = min([readings[part], *(end.time for end in own)]) if wears and part else log_start
            if watched is None:
                raise InputError(_("No failure is recorded yet. Record some, import a log, or choose a wearing part."))
            born = _installed(asset) or min([watched, *readings.values()])
            units.append(_Unit(born, watched, own, asset.spec.installed is not None))
        return units

    def _has_failures_of(self, part: str) -> bool:
        return any(self._is_of(asset, failure, part) for asset in self.assets for failure in self._failures[asset.id])

    def _ends(self, asset: Asset, part: str | None) -> list[_End]:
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

    @staticmethod
    def _is_of(asset: Asset, failure: Failure, part: str) -> bool:
        names = {part, asset.parameters[part].part or part} if part in asset.parameters else {part}
        return failure.element.casefold() in {name.casefold() for name in names}


def _chosen(session: Session, backend: Backend, choice: FleetChoice) -> list[Asset]:
    if choice.asset:
        return [get_asset(session, backend.kinds, choice.asset)]
    assets = [a for a in all_assets(session, backend.kinds, choice.kind) if choice.site in (None, a.spec.site)]
    if not assets and (choice.kind or choice.site):
        raise InputError(_("No asset is of that kind and on that site. Check both names."))
    return assets


def _log_start(session: Session) -> datetime | None:
    firsts = [session.scalar(select(func.min(column))) for column in (Failure.time, Outage.time)]
    return min((first - DAY for first in firsts if first), default=None)


def _day_before_first_failure(ends: dict[str, list[_End]]) -> datetime | None:
    return min((end.time - DAY for own in ends.values() for end in own if end.failed), default=None)


def _installed(asset: Asset) -> datetime | None:
    day = asset.spec.installed
    return datetime(day.year, day.month, day.day, tzinfo=UTC) if day else None


def _unknown_ages(units: list[_Unit]) -> list[str]:
    unknown = ngettext("{n:,} machine", "{n:,} machines", sum(not unit.age_is_known for unit in units))
    if all(unit.age_is_known for unit in units):
        return []
    return [_("For {unknown} with no date of installation, age counts from the first record.", unknown=unknown)]
