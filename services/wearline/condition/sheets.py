"""The fleet in Excel."""

from collections.abc import Sequence

from wearline.condition.schemas import FleetEntry
from wearline.condition.states import STATES
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.core.words import local
from wearline.web.sheets import Rows, in_percent, kind_title, series_label


def _fleet(backend: Backend, machines: Sequence[FleetEntry]) -> Rows:
    for machine in machines:
        yield {
            _("Machine"): machine.id,
            _("Name"): machine.name,
            _("Kind"): kind_title(backend.kinds, machine.kind),
            _("Site"): machine.site,
            _("Area"): machine.area,
            _("State"): STATES[machine.state] if machine.state else _("Being worked out"),
            _("Why"): " ".join(machine.reasons) or machine.reason,
            _("Newest reading"): machine.as_of,
            _("Next part to wear out"): machine.limited_part or series_label(backend.kinds, machine.limited_by),
            _("90 % sure to last until"): machine.sure_until and local(machine.sure_until).date(),
            _("Even odds until"): machine.likely_until and local(machine.likely_until).date(),
            _("Its life used, %"): in_percent(machine.life_used),
        }


SHEETS = {FleetEntry: _fleet}
