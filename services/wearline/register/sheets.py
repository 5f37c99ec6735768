"""The register's edits in Excel. The register itself has a sheet that can be imported again: see export.py."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.register.schemas import AssetChange, EditAnswer
from wearline.web.sheets import Rows


def _entry(value: object) -> object:
    return _("nothing") if value is None else value


def _edits(_backend: Backend, edits: Sequence[EditAnswer]) -> Rows:
    for edit in edits:
        yield {
            _("Edit"): edit.title,
            _("When"): edit.time,
            _("Who"): edit.by,
            _("New machines"): edit.created,
            _("Changed machines"): edit.updated,
            _("Undone"): edit.undone,
        }


def _changes(_backend: Backend, changes: Sequence[AssetChange]) -> Rows:
    for change in changes:
        yield {
            _("Machine"): change.asset,
            _("New"): change.created,
            _("Changes"): [f"{field.label}: {_entry(field.before)} → {_entry(field.after)}" for field in change.fields],
        }


SHEETS = {EditAnswer: _edits, AssetChange: _changes}
