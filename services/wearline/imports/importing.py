"""The whole way of a file, from its preview to its entry in the list. The command, the API and the console share it."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy.orm import Session

from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import Forbidden, InputError
from wearline.core.texts import _, ngettext
from wearline.imports import journal, mappings, sites
from wearline.imports.choices import Choices
from wearline.imports.plan import Plan, plan_import
from wearline.imports.report import plain_columns, refusal_of, report_of, with_summary
from wearline.imports.schemas import ColumnReport, ImportDetails, ImportEntry, ImportReport, Mapping
from wearline.imports.tables import ImportRow
from wearline.tabular.table import NoColumn, Table
from wearline.tabular.workbook import WhichSheet


@dataclass
class Understood:
    """A file, as far as it could be understood."""

    choices: Choices  # the user's, with those of a kept mapping
    columns: list[ColumnReport] = field(default_factory=list)
    sheets: Sequence[str] = ()  # to choose from
    lacks_times: bool = False
    mapping: Mapping | None = None
    plan: Plan | None = None
    report: ImportReport | None = None
    question: str | None = None  # what must be answered before anything is stored

    def ready(self) -> tuple[Plan, ImportReport]:
        if self.question or not self.plan or not self.report:
            raise InputError(self.question)
        return self.plan, self.report


def understand(backend: Backend, path: Path, name: str, choices: Choices) -> Understood:
    result = Understood(choices)
    try:
        table, result.choices, result.mapping = mappings.read_with_mapping(backend, path, name, choices)
        result.columns = plain_columns(table, result.choices.columns)
        result.plan = plan_import(backend, table, result.choices)
    except InputError as error:
        result.question = str(error)
        result.sheets = error.sheets if isinstance(error, WhichSheet) else ()
        result.lacks_times = isinstance(error, NoColumn)
        return result
    if kept := result.mapping:
        result.plan.notes.insert(
            0, _("The mapping that was kept from {file} on {date} is used.", file=kept.file, date=words.date(kept.time))
        )
    result.report = report_of(result.plan)
    result.columns = result.report.details
    result.question = refusal_of(result.plan, result.report)
    return result


@contextmanager
def as_file(content: bytes) -> Iterator[Path]:
    """A large table is read from disk a column at a time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(content)
        yield path


def begin(
    backend: Backend,
    understood: Understood,
    by: str,
    *,
    keep_mapping: bool = False,
    also: Callable[[Session], object] = lambda _unused: None,
) -> ImportReport:
    """Notes the import, which `journal.finish` or the worker then stores. `also` runs in the same transaction."""
    plan, report = understood.ready()
    if keep_mapping and sites.is_limited():
        raise Forbidden(_("A kept mapping is used on all sites, and your access is limited to some. Do not keep it."))
    with sites.write(backend) as session:
        also(session)
        number = journal.note_import(session, backend, plan, report, by)
        if keep_mapping:
            mappings.keep_mapping(session, plan.as_written, understood.choices, by, backend.clock())
    return with_summary(report.model_copy(update={"id": number}))


def load_readings(backend: Backend, table: Table, asset: str) -> ImportReport:
    """Stores a table with no further choices: for a command that judges a file on a scratch store."""
    plan = plan_import(backend, table, Choices(asset=asset))
    report = report_of(plan)
    understood = Understood(plan.choices, plan=plan, report=report, question=refusal_of(plan, report))
    report = begin(backend, understood, "")
    journal.finish(backend, report.id or 0)
    return report


def entry_of(row: ImportRow) -> ImportEntry:
    counts = {name: row.report[name] for name in ("readings", "assets", "replaced")}
    own = {name: getattr(row, name) for name in ImportEntry.model_fields.keys() - counts.keys()}
    return ImportEntry(**own, **counts)


def details_of(row: ImportRow) -> ImportDetails:
    report = with_summary(ImportReport.model_validate(row.report | {"id": row.id}))
    return ImportDetails(**dict(entry_of(row)), report=report)


def undone_in_words(entry: ImportEntry) -> str:
    said = _(
        "Removed {readings}, and brought back {values}.",
        readings=ngettext("{n:,} reading", "{n:,} readings", entry.removed),
        values=ngettext("{n:,} value", "{n:,} values", entry.restored),
    )
    if stay := entry.readings - entry.removed - entry.restored:
        said += " " + _(
            "Not touched: {stay:,} that were there before, or that were imported or changed again later.", stay=stay
        )
    return said
