"""The logs of failures and outages, and the lists of systems and extension cases, in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.reliability.extending import decision_of
from wearline.reliability.extension_file import ExtensionCase
from wearline.reliability.outlooks import outlook_of
from wearline.reliability.schemas.extensions import KeptCase
from wearline.reliability.schemas.failures import FailureRecord, OutageRecord
from wearline.reliability.schemas.systems import KeptSystem
from wearline.reliability.summaries import element_title
from wearline.web.sheets import Rows


def _failures(_backend: Backend, failures: Sequence[FailureRecord]) -> Rows:
    for failure in failures:
        yield {
            _("Machine"): failure.asset,
            _("When"): failure.time,
            _("What failed"): element_title(failure.element),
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


def _systems(backend: Backend, systems: Sequence[KeptSystem]) -> Rows:
    for system in systems:
        outlook = outlook_of(backend, system.name, system.model)
        lives = outlook.get("gamma_life", {})
        dates = outlook.get("gamma_date", {})
        leader = outlook["importance"][0] if outlook.get("reliability", 1) < 1 else {}
        yield {
            _("System"): system.name,
            _("90 % residual life"): lives.get("90"),
            _("50 % residual life"): lives.get("50"),
            _("Unit"): term(outlook.get("time_unit", "")) if lives else None,
            _("90 % sure to last until"): dates.get("90"),
            _("Even odds until"): dates.get("50"),
            _("What matters most"): leader.get("asset") or element_title(leader["name"]) if leader else None,
            _("Note"): outlook.get("problem") or " ".join(outlook["notes"]),
        }


def _cases(_backend: Backend, cases: Sequence[KeptCase]) -> Rows:
    outcomes = {"accept": _("Passed"), "reject": _("Rejected"), "continue": _("Running")}
    for kept in cases:
        case = ExtensionCase.model_validate(kept.case)
        yield {
            _("Case"): kept.name,
            _("Title"): case.title,
            _("Assigned life"): case.assigned_life,
            _("Age"): case.age_now,
            _("Unit"): term(case.age_unit),
            _("Its tests"): outcomes[decision_of(case)],
        }


SHEETS = {FailureRecord: _failures, OutageRecord: _outages, KeptSystem: _systems, KeptCase: _cases}
