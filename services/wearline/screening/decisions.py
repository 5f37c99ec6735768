"""What people tell screening: readings to withdraw, readings to believe, and sensors that were replaced."""

from dataclasses import replace
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.errors import InputError, NotFound
from wearline.core.reading_store import BEGINNING
from wearline.core.texts import _
from wearline.core.times import wall_clock
from wearline.readings import remake_summary, series_of
from wearline.screening.spans import MACHINE, Span
from wearline.screening.tables import EventType, SensorEvent, SpanRow
from wearline_models.screening import Reason


def withdraw(
    session: Session,
    asset_id: str,
    name: str,
    start: int,
    end: int,
    *,
    by: str,
    note: str = "",
    now: datetime | None = None,
) -> Span:
    """Sets aside the readings from `start` up to but not including `end`. They stay in the store."""
    _need_series(session, asset_id, name)
    span = Span(start, end, Reason.WITHDRAWN, None, by, note, now or wall_clock())
    return replace(span, id=_decide(session, asset_id, name, span).id)


def overrule(session: Session, asset_id: str, span_id: int, *, by: str, note: str, now: datetime) -> SpanRow:
    """The readings of a span that screening found are believed after all. For a stop: the machine was running."""
    row = _span(session, asset_id, span_id)
    if row.by is not None:
        raise InputError(_("{by} decided on these readings, not screening. Undo that decision instead.", by=row.by))
    series = series_of(session, asset_id)
    newest = max(
        (each.last_time for name, each in series.items() if row.parameter in (name, MACHINE)), default=row.start
    )
    span = Span(row.start, min(row.end, newest + 1), Reason.BELIEVED, None, by, note, now)
    return _decide(session, asset_id, row.parameter, span)


def restore(session: Session, asset_id: str, span_id: int) -> None:
    """Undoes a withdrawal or an overruling."""
    row = _span(session, asset_id, span_id)
    if row.by is None:
        raise InputError(_("Screening set these readings aside, not a person. Overrule it instead."))
    session.delete(row)
    _screen_again(session, asset_id, row.parameter, row.start)


def record_event(
    session: Session, asset_id: str, name: str, time: int, type: EventType, *, by: str, note: str
) -> SensorEvent:
    """Recording it twice changes nothing."""
    _need_series(session, asset_id, name)
    same = {"asset_id": asset_id, "parameter": name, "time": time, "type": type}
    event = session.scalar(select(SensorEvent).filter_by(**same)) or SensorEvent(**same)
    event.by = by
    event.note = note
    session.add(event)
    session.flush()
    _follow_event(session, event)
    return event


def remove_event(session: Session, asset_id: str, event_id: int) -> None:
    event = session.get(SensorEvent, event_id)
    if event is None or event.asset_id != asset_id:
        raise NotFound(_("{asset_id} has no sensor event number {event_id}.", asset_id=asset_id, event_id=event_id))
    session.delete(event)
    _follow_event(session, event)


def events_of(session: Session, asset_id: str) -> list[SensorEvent]:
    """Newest first."""
    return list(session.scalars(select(SensorEvent).filter_by(asset_id=asset_id).order_by(SensorEvent.time.desc())))


def _decide(session: Session, asset_id: str, name: str, span: Span) -> SpanRow:
    if span.start >= span.end:
        raise InputError(_("The end of the time range must be later than its start."))
    same = {"asset_id": asset_id, "parameter": name, "start": span.start, "end": span.end, "reason": span.reason.code}
    row = session.scalar(select(SpanRow).filter_by(**same)) or SpanRow(**same)
    row.by = span.by
    row.note = span.note
    row.decided = span.decided
    session.add(row)
    session.flush()
    _screen_again(session, asset_id, name, span.start)
    return row


def _follow_event(session: Session, event: SensorEvent) -> None:
    _screen_again(session, event.asset_id, event.parameter, event.time)
    # No reading has changed, so the alerts would otherwise not judge the rate again until the next one.
    changes.mark_asset(session, changes.EVERY_READING, event.asset_id)


def _screen_again(session: Session, asset_id: str, name: str, since: int) -> None:
    since = max(since, BEGINNING)
    remake_summary(session, asset_id, name, since)
    changes.mark(session, changes.READINGS, {(asset_id, name or changes.NO_SERIES): since})


def _span(session: Session, asset_id: str, span_id: int) -> SpanRow:
    row = session.get(SpanRow, span_id)
    if row is None or row.asset_id != asset_id:
        raise NotFound(
            _(
                "{asset_id} has no span number {span_id}. New readings may have changed it: load the page again.",
                asset_id=asset_id,
                span_id=span_id,
            )
        )
    return row


def _need_series(session: Session, asset_id: str, name: str) -> None:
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
