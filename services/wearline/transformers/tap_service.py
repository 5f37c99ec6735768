"""When a tap changer's service falls due: at a count of operations or after a time, whichever comes first."""

import math
from datetime import timedelta

import numpy as np

from wearline.assets import Asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.reading_store import BEGINNING, END, Series
from wearline.core.texts import _, plural
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.diagnosis import Verdict, open_findings, report_findings
from wearline.transformers.gas_record import YEAR_US
from wearline.transformers.lookup import transformers_in_service
from wearline.transformers.schemas.oil import TapService
from wearline.transformers.standards import applies_to
from wearline.transformers.stored import Stored
from wearline_models.transformer.tap_changer import operations_made

OPERATIONS = "tap_operations"
CONTACT_WEAR = "tap_contact_mm"
INPUTS = None  # Any reading will do: a service that goes by time needs no counter.
METHOD = "tap_changer_service"

_LEAST_RATE_DAYS = 7  # The operations follow the week's load.
_FURTHEST_DAYS = 36_500


def diagnose(backend: Backend, asset: Asset, since: int = BEGINNING) -> None:
    if not applies_to(backend.kinds, asset, "oil.toml"):
        return
    stored = Stored(backend, asset)
    with backend.state.read() as session:
        was_due = any(finding.method == METHOD for finding in open_findings(session, asset.id))
    if not (was_due or has_service_interval(stored)):
        return
    service = tap_service(stored)
    now = backend.clock()
    verdicts = []
    if service.due and service.due_by and service.due <= now + timedelta(days=asset.kind.lead_time_days):
        if service.due < now:
            evidence = _(
                "By its {due_by}, the service was due on {date}.",
                due_by=term(service.due_by),
                date=words.date(service.due),
            )
        else:
            evidence = _(
                "By its {due_by}, the service is due by {date}.",
                due_by=term(service.due_by),
                date=words.date(service.due),
            )
        if service.operations is not None:
            evidence += " " + plural(
                "It has made {operations} operations since {date}.",
                service.operations,
                operations=words.number(service.operations),
                date=words.date(service.since),
            )
        advice = _("Service the tap changer by its maker's manual, and record the service.")
        verdicts.append(Verdict("due", _("The tap changer's service is due"), "warning", "high", evidence, advice))
    with backend.state.write() as session:
        report_findings(session, asset.id, METHOD, verdicts, now)


def review_all(backend: Backend) -> None:
    for asset in transformers_in_service(backend, "oil.toml"):
        if Stored(backend, asset).facts.tap_service_years:
            diagnose(backend, asset)


def has_service_interval(stored: Stored) -> bool:
    return bool(stored.facts.tap_service_operations or stored.facts.tap_service_years)


def operations_per_day(stored: Stored) -> float | None:
    """Over the counter's last year, or since its reading before that."""
    name = _counter(stored)
    if not name or not len(newest := stored.screened.last(name, 1).times):
        return None
    times, counts = _counts_since(stored, name, int(newest[0] - YEAR_US))
    days = (times[-1] - times[0]) / DAY_US
    return float(operations_made(counts)[-1] / days) if days >= _LEAST_RATE_DAYS else None


def tap_service(stored: Stored) -> TapService:
    facts = stored.facts
    serviced = stored.last_repair([*stored.asset.series_of(OPERATIONS), *stored.asset.series_of(CONTACT_WEAR)])
    service = TapService(
        since=from_micros(serviced) if serviced else None, operations_per_day=operations_per_day(stored)
    )
    dates = {}
    if facts.tap_service_years and (start := serviced or _new_since(stored, facts.tap_service_years)):
        dates["time"] = from_micros(int(start + facts.tap_service_years * YEAR_US))
    name = _counter(stored)
    times, counts = _counts_since(stored, name, serviced or BEGINNING) if name else Series.of([])
    if len(times):
        service.since = service.since or from_micros(times[0])
        made = operations_made(counts)
        # The operations between two readings are spread evenly, so that those before the service do not count.
        service.operations = float(made[-1] - np.interp(serviced or times[0], times, made))
        if facts.tap_service_operations:
            days = _days_for(facts.tap_service_operations - service.operations, service.operations_per_day)
            if days < _FURTHEST_DAYS:
                dates["count"] = from_micros(times[-1]) + timedelta(days=days)
    if dates:
        service.due_by, service.due = min(dates.items(), key=lambda item: item[1])
    service.reason = _what_is_missing(stored, serviced is not None, bool(dates))
    return service


def _days_for(operations_left: float, per_day: float | None) -> float:
    """Negative where the count is already passed."""
    if per_day:
        return max(operations_left / per_day, -_FURTHEST_DAYS)
    return math.inf if operations_left > 0 else 0


def _new_since(stored: Stored, interval_years: float) -> int | None:
    """With no service on record, only a transformer that is younger than two intervals counts from its installation."""
    built = to_micros(stored.built) if stored.built else None
    is_young = built is not None and to_micros(stored.backend.clock()) - built < 2 * interval_years * YEAR_US
    return built if is_young else None


def _what_is_missing(stored: Stored, serviced: bool, planned: bool) -> str | None:
    if not has_service_interval(stored):
        return _(
            "The service is not planned: enter the operations or the years between services, from the maker's manual."
        )
    if not serviced:
        return _("No service is on record, so it may be due sooner. Record the date of the last one.")
    if planned:
        return None
    return _("The service is not planned: it needs a week of counter readings, as {operations}.", operations=OPERATIONS)


def _counter(stored: Stored) -> str | None:
    names = [name for point in stored.points_with([OPERATIONS]) for name in stored.names_at(point, [OPERATIONS])]
    return names[0] if names else None


def _counts_since(stored: Stored, name: str, start: int) -> Series:
    """From the last reading before `start`. Between the two ends a summary is enough to show a reset."""
    before = stored.screened.last(name, 1, start)
    first = stored.screened.read(name, start, END, 1)
    between = stored.screened.summary(name, start, END, 200)
    newest = stored.screened.last(name, 1) if len(first.times) else first
    pieces = (before, first, between, newest)
    return Series(np.concatenate([own.times for own in pieces]), np.concatenate([own.values for own in pieces]))
