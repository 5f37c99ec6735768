"""Stores readings that a person has typed. A bad one never takes the others down with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from wearline.assets import get_asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.names import series_problem
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE, to_micros
from wearline.readings import LARGEST, Checked, store_from_user, time_problem
from wearline.rounds.checks import question_about
from wearline.rounds.corrections import correct_one
from wearline.rounds.fields import field_of
from wearline.rounds.schemas import Entered, Outcome
from wearline.rounds.tables import HandReading
from wearline.screening import Screened


@dataclass(frozen=True)
class Typed:
    asset: str
    series: str
    time: datetime
    value: float
    confirmed: bool = False  # The person has been asked about it, if it looks mistyped.
    note: str = ""
    key: str | None = None


class Question(InputError):
    """The value looks mistyped."""


def enter(backend: Backend, readings: Sequence[Typed], by: str) -> Entered:
    outcomes = []
    for typed in readings:
        about = {"key": typed.key, "asset": typed.asset, "parameter": typed.series}
        try:
            _check(backend, typed)
            _store(backend, typed, by)
        except InputError as error:
            status = "question" if isinstance(error, Question) else "rejected"
            outcomes.append(Outcome(**about, status=status, message=str(error)))
        else:
            outcomes.append(Outcome(**about, status="stored", message=""))
    return Entered(stored=sum(outcome.status == "stored" for outcome in outcomes), readings=outcomes)


def enter_or_refuse(
    backend: Backend, asset_id: str, values: Mapping[str, float], time: datetime, *, confirmed: bool, note: str, by: str
) -> None:
    """For a form that takes a few readings beside other things. It stores none unless all pass their checks."""
    readings = [Typed(asset_id, name, time, value, confirmed, note) for name, value in values.items()]
    for typed in readings:
        _check(backend, typed)
    for typed in readings:
        _store(backend, typed, by)


def _check(backend: Backend, typed: Typed) -> None:
    if problem := series_problem(typed.series):
        raise InputError(_("The name of a point or a parameter {problem}.", problem=problem))
    if problem := time_problem(to_micros(typed.time), to_micros(backend.clock() + CLOCK_TOLERANCE)):
        raise InputError(problem)
    if not -LARGEST < typed.value < LARGEST:
        raise InputError(_("The value is too large to be a measurement."))
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, typed.asset)
    field = field_of(Screened.of(backend, asset), typed.series, before=to_micros(typed.time))
    if not typed.confirmed and (question := question_about(typed.value, field.checks)):
        said = words.quantity(typed.value, field.unit)
        raise Question(
            _(
                "{label}: is {said} right? {question} If it is right, confirm it.",
                label=field.label,
                said=said,
                question=question,
            )
        )


def _store(backend: Backend, typed: Typed, by: str) -> None:
    """Sending it again changes nothing. With another value, it is a correction, and the old value is kept."""
    series = {"asset_id": typed.asset, "parameter": typed.series}
    same = {"key": typed.key} if typed.key else {"time": to_micros(typed.time)}
    with backend.state.read() as session:
        sent_before = session.scalar(select(HandReading).filter_by(**series, **same))
    time = sent_before.time if sent_before else to_micros(typed.time)
    present = backend.readings.read(typed.asset, typed.series, time, time + 1).values
    if len(present) and sent_before and sent_before.value == typed.value:
        return  # An engineer may have corrected it since.
    if len(present) and present[0] != typed.value:
        correct_one(backend, typed.asset, typed.series, time, typed.value, by=by, note=typed.note)
    else:
        checked = Checked(readings=[(typed.asset, typed.series, time, typed.value)])
        store_from_user(backend, by, checked)
        if checked.rejected:
            raise InputError(checked.rejected[0].reason)
    with backend.state.write() as session:
        number = sent_before.id if sent_before else None
        session.merge(
            HandReading(id=number, **series, time=time, value=typed.value, key=typed.key, by=by, note=typed.note)
        )
