"""The schedules of reports in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.reports.schemas import ScheduleAnswer
from wearline.web.sheets import Rows


def _schedules(_backend: Backend, schedules: Sequence[ScheduleAnswer]) -> Rows:
    for schedule in schedules:
        yield {
            _("Site"): schedule.site or _("All sites"),
            _("Machine"): schedule.asset_id,
            _("How often"): _("Each Monday") if schedule.every == "week" else _("On the first of each month"),
            _("Recipients"): schedule.recipients,
            _("Next"): schedule.next_due,
            _("Last sent"): schedule.last_sent,
            _("Set up by"): schedule.created_by,
        }


SHEETS = {ScheduleAnswer: _schedules}
