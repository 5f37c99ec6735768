"""Corrects and withdraws stored readings. The old values are kept, with who changed them, and each can be undone."""

from collections.abc import Callable
from datetime import datetime

import numpy as np
from sqlalchemy import Select, select

from wearline.assets import get_asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError, NotFound
from wearline.core.reading_store import BEGINNING, END
from wearline.core.texts import _, plural
from wearline.core.times import from_micros, to_micros
from wearline.readings import LARGEST, open_journal, overwrite_readings_of, series_of
from wearline.rounds.schemas import CorrectionAnswer, Withdrawal
from wearline.rounds.tables import Correction
from wearline.screening import Span, derived_spans, spans_of, withdraw
from wearline_models.arrays import Floats
from wearline_models.screening import Reason

MOST_CORRECTED = 100_000  # readings at once


def time_range(first: datetime | None, last: datetime | None) -> tuple[int, int]:
    """People name both ends of a span. The stores take the end as the first time that is left out."""
    if first and last and last < first:
        raise InputError(_("The span ends before it begins. Exchange its two times."))
    return to_micros(first) if first else BEGINNING, to_micros(last) + 1 if last else END


def correct_one(
    backend: Backend, asset_id: str, name: str, time: int, value: float, *, by: str, note: str
) -> CorrectionAnswer:
    return _correct(backend, asset_id, name, (time, time + 1), lambda old: np.full_like(old, value), None, by, note)


def correct_span(
    backend: Backend,
    asset_id: str,
    name: str,
    span: tuple[int, int],
    factor: float,
    offset: float,
    *,
    by: str,
    note: str,
) -> CorrectionAnswer:
    """For readings in the wrong unit, or from a gauge that was off. Each becomes value × factor + offset."""
    if factor == 0 or (factor, offset) == (1, 0):
        raise InputError(_("Give a factor other than 0 and 1, or an offset."))
    steps = [_("multiplied by {factor:g}", factor=factor)] * (factor != 1) + [
        _("shifted by {offset:+g}", offset=offset)
    ] * (offset != 0)

    def scaled(old: Floats) -> Floats:
        return np.array([float(f"{value * factor + offset:.12g}") for value in old.tolist()])  # 12.7 × 0.1 is 1.27

    return _correct(backend, asset_id, name, span, scaled, _(", then ").join(steps).capitalize(), by, note)


def _correct(
    backend: Backend,
    asset_id: str,
    name: str,
    span: tuple[int, int],
    corrected: Callable[[Floats], Floats],
    what: str | None,
    by: str,
    note: str,
) -> CorrectionAnswer:
    with open_journal(backend):
        with backend.state.read() as session:
            get_asset(session, backend.kinds, asset_id)
            derived = derived_spans(session, asset_id).get(name)
        if derived and span[0] <= derived[1] and span[1] > derived[0]:
            raise InputError(_("Wearline calculates {name} from other readings. Correct those instead.", name=name))
        times, old = backend.readings.read(asset_id, name, *span, MOST_CORRECTED + 1)
        if not len(times):
            raise NotFound(_("{asset_id} has no reading of {name!r} at that time.", asset_id=asset_id, name=name))
        if len(times) > MOST_CORRECTED:
            raise InputError(
                plural("At most {n:,} readings can be corrected at once. Choose a shorter span.", MOST_CORRECTED)
            )
        new = corrected(old)
        if not (np.abs(new) < LARGEST).all():
            raise InputError(_("The new value is too large to be a measurement."))
        correction = Correction(
            asset_id=asset_id,
            parameter=name,
            start=int(times[0]),
            end=int(times[-1]) + 1,
            count=len(times),
            readings=list(zip(times.tolist(), old.tolist(), new.tolist(), strict=True)),
            what=what or _("{old:.10g} changed to {new:.10g}", old=old[0], new=new[0]),
            by=by,
            note=note,
            made=backend.clock(),
        )
        with backend.state.write() as session:
            session.add(correction)
            overwrite_readings_of(
                session, asset_id, name, {time: value for time, _unused, value in correction.readings}
            )
            return describe_correction(correction)


def undo_correction(backend: Backend, asset_id: str, number: int, by: str) -> CorrectionAnswer:
    """A reading that has been replaced or removed since stays as it is now."""
    with open_journal(backend), backend.state.write() as session:
        correction = session.get(Correction, number)
        if correction is None or correction.asset_id != asset_id:
            raise NotFound(_("{asset_id} has no correction number {number}.", asset_id=asset_id, number=number))
        if correction.undone is None:
            times, values = backend.readings.read(asset_id, correction.parameter, correction.start, correction.end)
            present = dict(zip(times.tolist(), values.tolist(), strict=True))
            back = {time: old for time, old, new in correction.readings if present.get(time) == new}
            if not back:
                raise InputError(_("These readings have been changed again since. Undo the later change first."))
            overwrite_readings_of(session, asset_id, correction.parameter, back)
            correction.undone = backend.clock()
            correction.undone_by = by
        return describe_correction(correction)


def corrections_query(asset_id: str, name: str = "") -> Select[Correction]:
    """Newest first."""
    query = select(Correction).filter_by(asset_id=asset_id).order_by(Correction.id.desc())
    return query.filter_by(parameter=name) if name else query


def describe_correction(row: Correction) -> CorrectionAnswer:
    same = {name: getattr(row, name) for name in CorrectionAnswer.model_fields.keys() - {"first", "last"}}
    return CorrectionAnswer(**same, first=from_micros(row.start), last=from_micros(row.end - 1))


def withdraw_span(
    backend: Backend, asset_id: str, name: str, span: tuple[int, int], *, by: str, note: str
) -> Withdrawal:
    """From the first to the last reading in the span, so that it never takes in readings that are yet to come."""
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        known = series_of(session, asset_id)
    if name not in known:
        raise InputError(
            _(
                "{asset_id} has no readings of {name!r}. It has readings of: {known}.",
                asset_id=asset_id,
                name=name,
                known=", ".join(known) or _("nothing"),
            )
        )
    first = backend.readings.read(asset_id, name, *span, 1).times
    last = backend.readings.last(asset_id, name, end=span[1]).times
    if not len(first):
        raise InputError(
            _(
                "{asset_id} has no reading of {name!r} in that span. Nothing was withdrawn.",
                asset_id=asset_id,
                name=name,
            )
        )
    with backend.state.write() as session:
        made = withdraw(session, asset_id, name, int(first[0]), int(last[0]) + 1, by=by, note=note, now=backend.clock())
    return describe_withdrawal(backend, asset_id, name, made)


def withdrawn_spans(backend: Backend, asset_id: str, name: str) -> list[Span]:
    """Oldest first."""
    with backend.state.read() as session:
        return [span for span in spans_of(session, asset_id, name) if span.reason == Reason.WITHDRAWN]


def describe_withdrawal(backend: Backend, asset_id: str, name: str, span: Span) -> Withdrawal:
    return Withdrawal(
        id=span.id or 0,
        parameter=name,
        first=from_micros(span.start),
        last=from_micros(span.end - 1),
        count=backend.readings.count(asset_id, name, span.start, span.end),
        by=span.by or "",
        note=span.note or "",
        made=span.decided,
    )
