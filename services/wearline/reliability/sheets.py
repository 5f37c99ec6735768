"""The logs of failures and outages in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.reliability.schemas.failures import FailureRecord, OutageRecord
from wearline.web.sheets import Rows


def _failures(_backend: Backend, failures: Sequence[FailureRecord]) -> Rows:
    for failure in failures:
        yield {
            _("Machine"): failure.asset,
            _("When"): failure.time,
            _("What failed"): failure.element,
            _("Hours down"): failure.down_hours,
            _("Note"): failure.note,
            _("Recorded by"): failure.recorded_by,
        }


def _outages(_backend: Backend, outages: Sequence[OutageRecord]) -> Rows:
    for outage in outages:
        yield {
            _("Where"): outage.place,
            _("When"): outage.time,
            _("Minutes"): outage.minutes,
            _("Planned"): outage.planned,
            _("Customers cut off"): outage.customers,
            _("A customer's mean demand, kW"): outage.demand_kw,
            _("Note"): outage.note,
            _("Recorded by"): outage.recorded_by,
        }


SHEETS = {FailureRecord: _failures, OutageRecord: _outages}
