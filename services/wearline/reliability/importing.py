"""Loads logs of failures and outages. A file is checked whole before any of it is stored."""

from collections.abc import Callable
from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.fields import LONGEST_NOTE
from wearline.core.names import tag_problem
from wearline.core.texts import _, plural
from wearline.core.times import from_micros, to_micros
from wearline.reliability.failures import record_failure, record_outage
from wearline.reliability.log_files import optional, planned, read_interruptions, texts
from wearline.reliability.schemas.failures import LogImport
from wearline.tabular.table import Table

MOST_ROWS = 50_000
_ROWS_AT_ONCE = 100  # keeps each transaction short; a file that was cut off can simply be loaded again


def import_failures(backend: Backend, table: Table, by: str) -> LogImport:
    """A row marked as planned becomes a planned stop."""
    times = _times(backend, table)
    asset_column = table.asset_column()
    assets = table.texts(table.need("asset") if asset_column is None else asset_column)
    elements = _texts(table, 200, "element", "part")
    notes = _texts(table, LONGEST_NOTE, "note")
    hours = optional(table, "down_hours", most=1e6)
    is_planned = planned(table)
    with backend.state.read() as session:
        known = set(session.scalars(select(AssetRow.id)))
    for row, asset in enumerate(assets):
        if asset not in known:
            raise table.error(
                row, _("there is no asset {asset!r}. Correct the name, or add the asset first.", asset=asset)
            )
        if is_planned[row] and hours[row] is None:
            raise table.error(row, _("a planned stop needs its down_hours."))

    def store(session: Session, row: int) -> tuple[bool, int]:
        place = (session, assets[row], times[row])
        note = notes[row]
        if is_planned[row]:
            return True, record_outage(*place, 60 * (hours[row] or 0), planned=True, note=note, by=by).id
        return False, record_failure(*place, element=elements[row], note=note, by=by, down_hours=hours[row]).id

    return _store(backend, len(times), store)


def import_outages(backend: Backend, table: Table, by: str) -> LogImport:
    table.need("place", "feeder", "asset")
    times = _times(backend, table)
    cuts = read_interruptions(table)
    notes = _texts(table, LONGEST_NOTE, "note")
    seen: dict[tuple[str, datetime], int] = {}
    for row, cut in enumerate(cuts):
        if problem := tag_problem(cut.place):
            raise table.error(row, _("the place {problem}.", problem=problem))
        if cuts[seen.setdefault((cut.place, times[row]), row)] != cut:
            raise table.error(row, _("another row has this place and time. Name each section that was restored apart."))

    def store(session: Session, row: int) -> tuple[bool, int]:
        cut = cuts[row]
        outage = record_outage(
            session,
            cut.place,
            times[row],
            cut.minutes,
            planned=cut.planned,
            customers=int(cut.customers),
            demand_kw=cut.demand_kw,
            note=notes[row],
            by=by,
        )
        return True, outage.id

    return _store(backend, len(times), store)


def _store(backend: Backend, rows: int, store: Callable[[Session, int], tuple[bool, int]]) -> LogImport:
    stored = set()
    for first in range(0, rows, _ROWS_AT_ONCE):
        with backend.state.write() as session:
            stored |= {store(session, row) for row in range(first, min(first + _ROWS_AT_ONCE, rows))}
    outages = sum(is_outage for is_outage, _ in stored)
    return LogImport(rows=rows, failures=len(stored) - outages, outages=outages, repeated=rows - len(stored))


def _times(backend: Backend, table: Table) -> list[datetime]:
    if len(table.rows) > MOST_ROWS:
        raise InputError(plural("{source} has more than {n:,} rows. Split it.", MOST_ROWS, source=table.source))
    latest = to_micros(backend.clock() + timedelta(days=1))
    times = []
    start = table.find("time", "start", "date")
    for row, moment in enumerate(table.moments(table.need_time() if start is None else start)):
        if moment is None or not -2.2e15 < moment <= latest:
            raise table.error(row, _("the time is missing, in the future, or before 1900."))
        times.append(from_micros(moment))
    return times


def _texts(table: Table, longest: int, *names: str) -> list[str]:
    cells = texts(table, *names)
    for row, cell in enumerate(cells):
        if len(cell) > longest or "\0" in cell:
            raise table.error(
                row, plural("{names!r} takes plain text of up to {n:,} characters.", longest, names=names[0])
            )
    return cells
