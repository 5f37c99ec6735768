"""Imports a register's sheet, for the route, the page and the command alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from sqlalchemy.orm import Session

from wearline.assets import all_assets
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _, plural
from wearline.register import edits
from wearline.register.schemas import RegisterImport, describe_import
from wearline.register.sheet import Sheet, read_sheet
from wearline.register.vocabulary import vocabulary
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_list
from wearline.tabular.table import Table
from wearline.tabular.workbook import ALL_SHEETS, WhichSheet


@dataclass(frozen=True)
class Choices:
    """What a user may say about a sheet."""

    kind: str | None = None  # of new machines whose row names none
    columns: Mapping[str, str] = field(default_factory=dict)  # header → field
    skip_bad_rows: bool = False


def choices_of_columns(pairs: list[str]) -> dict[str, str]:
    """From texts such as "Plant=site"."""
    if wrong := [pair for pair in pairs if pair and "=" not in pair]:
        raise InputError(
            _("{wrong!r} should be a header, an equals sign and a field, such as Plant=site.", wrong=wrong[0])
        )
    return {header: name for header, _unused, name in (pair.rpartition("=") for pair in pairs if pair)}


def parse_register(content: bytes, source: str, options: ReadOptions) -> Table:
    """A workbook with a sheet for each kind, such as Motors and Transformers, is read whole."""
    try:
        return parse_list(content, source, options)
    except WhichSheet as question:
        if not all(vocabulary().shipped_kind(sheet) for sheet in question.sheets if sheet != ALL_SHEETS):
            raise
        return parse_list(content, source, replace(options, sheet=ALL_SHEETS))


def preview(backend: Backend, table: Table, choices: Choices) -> RegisterImport:
    with backend.state.read() as session:
        return describe_import(_read(session, backend, table, choices), table, None, dry_run=True)


def store(backend: Backend, table: Table, choices: Choices, by: str) -> RegisterImport:
    """All rows or none, unless the user has chosen to skip the bad ones."""
    with backend.state.write() as session:
        sheet = _read(session, backend, table, choices)
        if sheet.problems and not choices.skip_bad_rows:
            raise BadRows(table.source, sheet.problems)
        title = _("Imported {source}", source=PurePath(table.source).name)
        number = edits.apply(session, backend.kinds, sheet.changes, title, by, backend.clock())
    return describe_import(sheet, table, number, dry_run=False)


class BadRows(InputError):
    def __init__(self, source: str, problems: list[str]) -> None:
        more = " " + plural("{n:,} more rows have problems.", len(problems) - 3) if len(problems) > 3 else ""
        super().__init__(
            _("{source} was not imported. {problems}", source=source, problems=" ".join(problems[:3])) + more
        )


def _read(session: Session, backend: Backend, table: Table, choices: Choices) -> Sheet:
    assets = {asset.id: asset for asset in all_assets(session, backend.kinds)}
    return read_sheet(table, backend.kinds, assets, backend.clock().date(), choices.kind, choices.columns)
