"""The fault searches, and a fault model, in Excel."""

from collections.abc import Mapping, Sequence

from wearline.assets import get_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.fault_search.fault_file import FaultFile
from wearline.fault_search.knowledge import fault_file
from wearline.fault_search.schemas import SearchSummary
from wearline.tabular.writing import as_workbook_of
from wearline.web.downloads import with_headers
from wearline.web.sheets import Rows, in_percent, with_currency
from wearline_models.search.model import FaultModel


def _found(backend: Backend, search: SearchSummary) -> list[str]:
    with backend.state.read() as session:
        kind = get_asset(session, backend.kinds, search.asset).spec.kind
    try:
        faults = fault_file(backend.kinds, kind)
        return [faults.element_label(name) for name in search.found]
    except (InputError, KeyError):  # The fault model has changed since.
        return [label(name) for name in search.found]


def _searches(backend: Backend, searches: Sequence[SearchSummary]) -> Rows:
    for search in searches:
        yield {
            _("Search"): search.id,
            _("Machine"): search.asset,
            _("Started"): search.started,
            _("Started by"): search.started_by,
            _("Finished"): search.finished,
            _("Finished by"): search.finished_by,
            _("Found"): _found(backend, search),
            _("Tests done"): len(search.steps),
            _("Note"): search.note,
        }


def model_workbook(faults: FaultFile, model: FaultModel, failures: Mapping[str, int]) -> bytes:
    in_the_file = faults.model().probabilities()
    elements = [
        {
            _("Element"): faults.element_label(name),
            _("In the file, %"): in_percent(in_the_file[name]),
            _("Failures"): failures.get(name, 0),
            _("Now, %"): in_percent(chance),
            _("Remedy"): faults.elements[name].remedy if name in faults.elements else None,
        }
        for name, chance in model.probabilities().items()
    ]
    checks = [
        {
            _("Check"): faults.test_label(name),
            _("Covers"): [faults.element_label(own) for own in faults.elements if own in model.tests[name].covers],
            _("Set-up"): [faults.setup_label(setup) for setup in test.setups],
            with_currency(_("Cost"), faults.cost_unit): test.cost,
            _("Instruction"): test.instruction,
        }
        for name, test in faults.tests.items()
    ]
    return as_workbook_of({_("Elements"): with_headers(elements), _("Checks"): with_headers(checks)})


SHEETS = {SearchSummary: _searches}
