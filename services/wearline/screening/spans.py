"""Spans: the stretches of a series that are set aside, and the stretches in which a machine stood still."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from sqlalchemy import Select, bindparam, delete, insert, select, update
from sqlalchemy.orm import Session

from wearline.core.database import ASSET
from wearline.core.reading_store import BEGINNING, END
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.screening.tables import SpanRow
from wearline_models.screening import Reason
from wearline_models.screening.sensor import Mask, Reasons, Times, runs_of

MACHINE = ""  # in place of a series' name, for standstill

TITLES = {
    Reason.BELIEVED: _("Believed by an engineer"),
    Reason.WITHDRAWN: _("Withdrawn"),
    Reason.ERROR_CODE: _("Error code"),
    Reason.OUT_OF_RANGE: _("Outside the plausible range"),
    Reason.DROPOUT: _("No signal"),
    Reason.STUCK: _("Stuck value"),
    Reason.SPIKE: _("Single wild reading"),
    Reason.PENDING: _("Jump, not yet confirmed"),
    Reason.STANDSTILL: _("Standstill"),
}

_REASONS = {reason.code: reason for reason in Reason}
_SPANS = (
    select(SpanRow.start, SpanRow.end, SpanRow.reason, SpanRow.id, SpanRow.by, SpanRow.note, SpanRow.decided)
    .filter_by(asset_id=ASSET, parameter=bindparam("name"))
    .where(SpanRow.end > bindparam("start"), SpanRow.start < bindparam("end"))
    .order_by(SpanRow.start, SpanRow.id)
)
_WITH_SPANS = select(SpanRow.parameter).filter_by(asset_id=ASSET).distinct()
_STANDING = select(SpanRow.start).filter_by(asset_id=ASSET, parameter=MACHINE, end=END, reason=Reason.STANDSTILL.code)


@dataclass(frozen=True)
class Span:
    start: int
    end: int  # not included; END while it goes on
    reason: Reason
    id: int | None = None
    by: str | None = None  # None where screening found it
    note: str | None = None
    decided: datetime | None = None

    @property
    def is_decision(self) -> bool:
        return self.reason in (Reason.BELIEVED, Reason.WITHDRAWN)


def spans_of(session: Session, asset_id: str, name: str, start: int = BEGINNING, end: int = END) -> list[Span]:
    """Those that touch this range, oldest first."""
    rows = session.connection().execute(_SPANS, {"asset": asset_id, "name": name, "start": start, "end": end}).all()
    return [Span(r.start, r.end, _REASONS[r.reason], r.id, r.by, r.note, r.decided) for r in rows]


def series_with_spans(session: Session, asset_id: str) -> set[str]:
    return set(session.scalars(_WITH_SPANS, {"asset": asset_id}))


def spans_query(asset_id: str, name: str | None, reasons: Sequence[str] | None) -> Select[SpanRow]:
    """Newest first. None means any."""
    query = select(SpanRow).filter_by(asset_id=asset_id).order_by(SpanRow.start.desc(), SpanRow.id)
    if name is not None:
        query = query.filter_by(parameter=name)
    return query if reasons is None else query.where(SpanRow.reason.in_(reasons))


def standing_since(session: Session, asset_id: str) -> datetime | None:
    """None if the machine runs, or if nothing shows whether it does."""
    start = session.scalar(_STANDING, {"asset": asset_id})
    return None if start is None else from_micros(start)


def covered(spans: Iterable[Span], times: Times) -> Mask:
    """Which of these times lie in one of the spans. Spans may overlap."""
    bounds = np.array([(span.start, span.end) for span in spans], np.int64).reshape(-1, 2)
    begun = np.searchsorted(np.sort(bounds[:, 0]), times, "right")
    ended = np.searchsorted(np.sort(bounds[:, 1]), times, "right")
    return np.asarray(begun > ended)


def reasons_at(spans: Sequence[Span], times: Times) -> Reasons:
    """Where spans overlap, the reason that is listed first in Reason counts."""
    reasons = np.zeros(len(times), np.int8)
    for reason in sorted({span.reason for span in spans} - {Reason.BELIEVED}, reverse=True):
        reasons[covered((span for span in spans if span.reason == reason), times)] = reason
    return reasons


def with_found(spans: Sequence[Span], start: int, times: Times, reasons: Reasons) -> list[Span]:
    """The spans, with all that screening had found from `start` on replaced by these verdicts."""
    found = [replace(s, end=min(s.end, start)) for s in spans if not s.is_decision and s.start < start]
    bounds = np.append(times, END).tolist()
    for first, after in zip(*runs_of(reasons), strict=True):
        span = Span(bounds[first], bounds[after], Reason(reasons[first]))
        if span.is_decision:
            continue
        if first == 0 and found and (found[-1].reason, found[-1].end) == (span.reason, start):
            span = replace(found.pop(), end=span.end)
        found.append(span)
    return sorted([*found, *(span for span in spans if span.is_decision)], key=lambda span: span.start)


def with_overrulings(spans: Sequence[Span], times: Times, reasons: Reasons) -> list[Span]:
    """Clears the reasons that an engineer has overruled. An overruling lasts as long as the state that it was about."""
    starts, ends = runs_of(reasons)
    lengthened = []
    for span in spans:
        first, after = np.searchsorted(times, [span.start, span.end])
        if span.reason != Reason.BELIEVED or first == after:
            lengthened.append(span)
            continue
        if reasons[after - 1] > Reason.WITHDRAWN:
            after = ends[np.searchsorted(starts, after - 1, "right") - 1]
        inside = reasons[first:after]
        inside[inside != Reason.WITHDRAWN] = Reason.BELIEVED
        lengthened.append(replace(span, end=max(span.end, int(times[after - 1]) + 1)))
    return lengthened


def first_difference(old: Sequence[Span], new: Sequence[Span]) -> int | None:
    """The earliest time for which screening's verdict has changed."""
    old_ends = {(span.start, span.reason): span.end for span in old if not span.is_decision}
    new_ends = {(span.start, span.reason): span.end for span in new if not span.is_decision}
    changed = [key for key in old_ends.keys() | new_ends.keys() if old_ends.get(key) != new_ends.get(key)]
    return min((min(old_ends.get(key, key[0]), new_ends.get(key, key[0])) for key in changed), default=None)


def save_spans(session: Session, asset_id: str, name: str, old: Sequence[Span], new: Sequence[Span]) -> None:
    """Writes only what differs. A span that goes on keeps its number."""

    def key(span: Span) -> tuple[int, Reason, int | None]:
        return span.start, span.reason, span.id if span.is_decision else None

    gone = {key(span): span for span in old}
    added = []
    for span in new:
        stored = gone.pop(key(span), None)
        if stored is None:
            added.append({"start": span.start, "end": span.end, "reason": span.reason.code})
        elif stored.end != span.end:
            session.execute(update(SpanRow).filter_by(id=stored.id).values(end=span.end))
    for span in gone.values():
        session.execute(delete(SpanRow).filter_by(id=span.id))
    if added:
        session.connection().execute(insert(SpanRow).values(asset_id=asset_id, parameter=name), added)
