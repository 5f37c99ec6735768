"""A machine's repairs in Excel."""

from collections.abc import Sequence

from wearline.assets.schemas import RepairAnswer
from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.web.sheets import Rows, series_label


def _repairs(backend: Backend, repairs: Sequence[RepairAnswer]) -> Rows:
    for repair in repairs:
        yield {
            _("When"): repair.time,
            _("What was renewed"): series_label(backend.kinds, repair.parameter) or _("The whole machine"),
            _("Found"): label(repair.found or ""),
            _("Note"): repair.note,
            _("Recorded by"): repair.recorded_by,
            _("Only detected in the readings"): repair.detected,
        }


SHEETS = {RepairAnswer: _repairs}
