"""The earlier imports in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.imports.schemas import ImportEntry
from wearline.web.sheets import Rows


def _imports(_backend: Backend, entries: Sequence[ImportEntry]) -> Rows:
    for entry in entries:
        yield {
            _("Import"): entry.id,
            _("File"): entry.file,
            _("When"): entry.time,
            _("Imported by"): entry.imported_by,
            _("State"): label(entry.state),
            _("Readings"): entry.readings,
            _("Machines"): entry.assets,
            _("Replaced"): entry.replaced,
            _("Refused"): entry.refused,
            _("Problem"): entry.problem,
            _("Undone"): entry.undone_time,
            _("Undone by"): entry.undone_by,
        }


SHEETS = {ImportEntry: _imports}
