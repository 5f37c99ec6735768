"""Stores and undoes imports in steps that a crash cannot spoil.

An import is first written whole into the state database, in one transaction. Each step then takes some of its parts,
notes what the store holds at their times, and only then writes them. Undoing goes through the same parts. Every step
can be repeated, so whoever comes next finishes the work: the server's worker, or the next command.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.errors import InputError, NotFound, Unavailable
from wearline.core.reading_store import Reading
from wearline.core.texts import _, ngettext
from wearline.imports import parts, sites
from wearline.imports.derived import drop_derived
from wearline.imports.plan import Plan
from wearline.imports.schemas import ImportReport
from wearline.imports.tables import ImportRow, PartRow
from wearline.readings import check_removal_works, finish_journal, record, remove_readings
from wearline_models.arrays import Floats

_LOCK = "imports"
_WAIT_S = 600
_MOST_PARTS_PER_STEP = 200
_UNFINISHED = ("storing", "undoing")


def note_import(session: Session, backend: Backend, plan: Plan, report: ImportReport, by: str) -> int:
    """After this transaction the import will be stored whole, whatever happens to this process."""
    row = ImportRow(
        file=plan.table.source,
        imported_by=by,
        time=backend.clock(),
        state="storing",
        report=report.model_dump(mode="json"),
    )
    session.add(row)
    session.flush()
    for (asset, parameter), series in sorted(plan.series.items()):
        for part in parts.parts_of(asset, parameter, series):
            part.import_id = row.id
            session.add(part)
    return row.id


def note_undoing(backend: Backend, number: int, by: str) -> None:
    """Asking twice is harmless. An import that is still being stored stops where it is."""
    check_removal_works(backend)
    with backend.state.exclusive(_LOCK, _WAIT_S) as is_ours:
        if not is_ours:
            raise Unavailable(_("Another import is taking very long. Try again when it is done."))
        with sites.write(backend) as session:
            row = get_import(session, number)
            if row.state in ("storing", "stored"):
                row.state = "undoing"
                row.done = 0
                row.undone_by = by
                row.undone_time = backend.clock()


def get_import(session: Session, number: int) -> ImportRow:
    row = session.get(ImportRow, number)
    if row is None:
        raise NotFound(_("There is no import {number}.", number=number))
    return row


def finish(backend: Backend, number: int, progress: Callable[[ImportRow], None] = lambda _unused: None) -> ImportRow:
    """Works until this import is stored or undone. Imports before it are finished first."""
    while True:
        with backend.state.read() as session:
            row = get_import(session, number)
        if row.state not in _UNFINISHED:
            return row
        progress(row)
        try:
            work_once(backend, _WAIT_S)
        except Unavailable as error:
            raise Unavailable(
                _(
                    "{error} Import {number} is noted, and will be finished when that is mended.",
                    error=error,
                    number=number,
                )
            ) from error


def finish_if_quick(backend: Backend, number: int) -> ImportRow:
    """A large import, or one that waits behind another, is left to the worker."""
    oldest = _oldest_unfinished(backend)
    if oldest and oldest.id == number and oldest.report["readings"] <= parts.READINGS_PER_STEP:
        return finish(backend, number)
    with backend.state.read() as session:
        return get_import(session, number)


def finish_all(backend: Backend) -> None:
    """Finishes what a crash left."""
    while work_once(backend, _WAIT_S):
        pass


def refuse_if_incomplete(row: ImportRow) -> None:
    if row.refused:
        lost = ngettext(
            "{n:,} reading of {file} could not be stored",
            "{n:,} readings of {file} could not be stored",
            row.refused,
            file=row.file,
        )
        raise InputError(
            _("{lost}; the rest were, as import {number}. {problem}", lost=lost, number=row.id, problem=row.problem)
        )


def work_once(backend: Backend, wait_s: float = 0) -> bool:
    """One step of the oldest unfinished import. False if there is none, or if another process is at it."""
    if _oldest_unfinished(backend) is None:
        return False
    with sites.unlimited(), backend.state.exclusive(_LOCK, wait_s) as is_ours:
        row = _oldest_unfinished(backend) if is_ours else None
        if row is None:
            return False
        try:
            finish_journal(backend)  # A deletion that a crash left would take the new readings with it.
            (_store_some if row.state == "storing" else _undo_some)(backend, row)
        except Unavailable as error:
            with suppress(Unavailable), backend.state.write() as session:
                session.execute(update(ImportRow).filter_by(id=row.id, refused=0).values(problem=str(error)))
            raise
    return True


def _oldest_unfinished(backend: Backend) -> ImportRow | None:
    with backend.state.read() as session:
        return session.scalar(select(ImportRow).where(ImportRow.state.in_(_UNFINISHED)).order_by(ImportRow.id).limit(1))


def _next_parts(backend: Backend, number: int, *, unwritten: bool) -> list[PartRow]:
    sizes = select(PartRow.id, PartRow.readings).filter_by(import_id=number).order_by(PartRow.id)
    with backend.state.read() as session:
        found = session.execute(
            (sizes.filter_by(written=False) if unwritten else sizes).limit(_MOST_PARTS_PER_STEP)
        ).all()
        totals = accumulate(size for _, size in found)
        ids = [id_ for (id_, size), total in zip(found, totals, strict=True) if total - size < parts.READINGS_PER_STEP]
        return list(session.scalars(select(PartRow).where(PartRow.id.in_(ids)).order_by(PartRow.id)))


def _store_some(backend: Backend, row: ImportRow) -> None:
    batch = _next_parts(backend, row.id, unwritten=True)
    earlier = {
        part.id: parts.pack(parts.stored_at(backend, part.asset_id, part.parameter, parts.times_of(part)))
        for part in batch
        if part.earlier is None
    }
    with backend.state.write() as session:
        for part_id, packed in earlier.items():
            session.execute(update(PartRow).filter_by(id=part_id).values(earlier=packed))
    readings = [r for p in batch for r in _readings(p.asset_id, p.parameter, parts.times_of(p), parts.unpack(p.values))]
    refusals = record(backend, {None: readings})
    with backend.state.write() as session:
        session.execute(update(PartRow).where(PartRow.id.in_([part.id for part in batch])).values(written=True))
        row = get_import(session, row.id)
        row.done += len(readings)
        row.refused += len(refusals)
        row.problem = next(iter(refusals.values()), row.problem if row.refused else None)
        if session.scalar(select(PartRow.id).filter_by(import_id=row.id, written=False).limit(1)) is None:
            row.state = "stored"


def _undo_some(backend: Backend, row: ImportRow) -> None:
    batch = _next_parts(backend, row.id, unwritten=False)
    restored: list[Reading] = []
    handed_on: dict[int, Floats] = {}
    gone: dict[str, list[NDArray[np.int64]]] = defaultdict(list)
    for part in batch:
        if part.earlier is None:
            continue  # It was never written.
        times = parts.times_of(part)
        values = parts.unpack(part.values)
        earlier = parts.unpack(part.earlier)
        is_free = _hand_on(backend, part, handed_on)
        now = parts.stored_at(backend, part.asset_id, part.parameter, times)
        # A value that someone has changed since is theirs, and stays. After a crash, some are undone already.
        goes = is_free & np.isnan(earlier) & ((now == values) | np.isnan(now))
        returns = is_free & ~np.isnan(earlier) & (earlier != values) & ((now == values) | (now == earlier))
        remove_readings(backend, part.asset_id, part.parameter, times[goes])
        gone[part.asset_id].append(times[goes])
        restored += _readings(part.asset_id, part.parameter, times[returns], earlier[returns])
    for asset, removed_times in gone.items():
        drop_derived(backend, asset, np.unique(np.concatenate(removed_times)))
    record(backend, {None: restored})
    with backend.state.write() as session:
        for part_id, values in handed_on.items():
            session.execute(update(PartRow).filter_by(id=part_id).values(earlier=parts.pack(values)))
        session.execute(delete(PartRow).where(PartRow.id.in_([part.id for part in batch])))
        row = get_import(session, row.id)
        row.done += sum(part.readings for part in batch)
        row.removed += sum(len(times) for of_asset in gone.values() for times in of_asset)
        row.restored += len(restored)
        row.problem = None
        if session.scalar(select(PartRow.id).filter_by(import_id=row.id).limit(1)) is None:
            row.state = "undone"


def _hand_on(backend: Backend, part: PartRow, handed_on: dict[int, Floats]) -> NDArray[np.bool_]:
    """Marks the part's times that no later import has written.

    At the other times the store stays as it is. The later import gets this part's earlier values in `handed_on`,
    so that undoing it too brings back what stood there before both.
    """
    times = parts.times_of(part)
    is_free = np.ones(len(times), bool)
    for later in _later_parts(backend, part):
        _, own, theirs = np.intersect1d(times, parts.times_of(later), assume_unique=True, return_indices=True)
        their_earlier = handed_on.setdefault(later.id, parts.unpack(later.earlier or b""))
        follows = is_free[own] & (their_earlier[theirs] == parts.unpack(part.values)[own])
        their_earlier[theirs[follows]] = parts.unpack(part.earlier or b"")[own[follows]]
        is_free[own] = False
    return is_free


def _later_parts(backend: Backend, part: PartRow) -> Sequence[PartRow]:
    overlapping = select(PartRow).where(
        PartRow.asset_id == part.asset_id,
        PartRow.parameter == part.parameter,
        PartRow.import_id > part.import_id,
        PartRow.first_time <= part.last_time,
        PartRow.last_time >= part.first_time,
        PartRow.earlier.is_not(None),
    )
    with backend.state.read() as session:
        return session.scalars(overlapping.order_by(PartRow.import_id)).all()


def _readings(asset: str, parameter: str, times: NDArray[np.int64], values: Floats) -> list[Reading]:
    return [(asset, parameter, time, value) for time, value in zip(times.tolist(), values.tolist(), strict=True)]
