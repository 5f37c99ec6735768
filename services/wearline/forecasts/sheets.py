"""The kinds of part that can be back-tested, in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.forecasts.schemas import PartKind
from wearline.web.sheets import Rows


def _part_kinds(_backend: Backend, kinds: Sequence[PartKind]) -> Rows:
    for kind in kinds:
        yield {
            _("Kind of part"): kind.title,
            _("Limit"): kind.limit,
            _("Unit"): kind.unit,
            _("Life counted in"): kind.time_unit,
            _("Lives ended"): kind.earlier_lives,
            _("Running or replaced early"): kind.censored_lives,
        }


SHEETS = {PartKind: _part_kinds}
