"""The transformers' health in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.transformers import health_report
from wearline.transformers.schemas.health import UnitHealth
from wearline.web.sheets import Rows


def _health(_backend: Backend, units: Sequence[UnitHealth]) -> Rows:
    for unit in units:
        yield {
            _("Transformer"): unit.unit,
            _("Rank"): unit.rank,
            _("Score"): unit.health_score and round(unit.health_score, 2),
            _("Band"): unit.band or _("Not assessed"),
            _("Driven by"): unit.driven_by and health_report.label(unit.driven_by),
            _("Failures a year, %"): unit.pof and round(100 * unit.pof, 3),
            _("Score in 10 years"): unit.health_score_in_10_years and round(unit.health_score_in_10_years, 2),
            _("Criticality"): unit.criticality,
            _("Best treatment"): min(unit.treatments, key=lambda each: each.health_score).label
            if unit.treatments
            else None,
            _("Inputs missing"): len(unit.missing),
            _("Notes"): " ".join(filter(None, [unit.not_assessed, *unit.notes])),
        }


SHEETS = {UnitHealth: _health}
