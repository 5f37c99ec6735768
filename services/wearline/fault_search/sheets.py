"""The fault searches in Excel."""

from collections.abc import Sequence

from wearline.assets import get_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.fault_search.knowledge import fault_file
from wearline.fault_search.schemas import SearchSummary
from wearline.web.sheets import Rows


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


SHEETS = {SearchSummary: _searches}
