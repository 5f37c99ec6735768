"""The journal of work that removes, moves or corrects stored readings.

The readings and the state are two databases, so no transaction covers both. The steps are therefore written down
first, in the same transaction as the change of state that they belong to. Each is crossed off when it is done.
After a crash, the Upkeep worker or the next user of the journal does the rest.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import get_args

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.caller import all_sites
from wearline.core.errors import Unavailable
from wearline.core.texts import _
from wearline.readings.steps import Move, Sift, Step
from wearline.readings.tables import StepRow

_LOCK = "readings"
_WAIT_S = 120
_STEPS = {step.__name__: step for step in get_args(Step)}


@contextmanager
def open_journal(backend: Backend, wait_s: float = _WAIT_S) -> Iterator[None]:
    """While this is open, nothing else removes or moves readings. The steps noted in it are run when it closes.

    New readings still arrive. Do not open it twice, or inside a transaction.
    """
    with backend.state.exclusive(_LOCK, wait_s) as is_ours:
        if not is_ours:
            raise Busy(
                _("A backup, or another change to the stored readings, is under way. Try again when it is done.")
            )
        _run_steps(backend)
        yield
        try:
            _run_steps(backend)
        except Unavailable as error:
            raise Unavailable(
                _("{error} The change is noted, and will be finished when that is mended.", error=error)
            ) from error


class Busy(Unavailable):
    """Someone else has the journal open."""


def note_steps(session: Session, steps: Iterable[Step]) -> None:
    session.flush()
    with all_sites():  # The journal belongs to no site.
        session.add_all(StepRow(action=type(step).__name__, details=vars(step)) for step in steps)
        _hold_moving_assets(session)
        session.flush()


def finish_journal(backend: Backend, wait_s: float = _WAIT_S) -> None:
    """Does the steps that a crash left. Call it before storing old readings, which such a step might remove."""
    with backend.state.read() as session:
        unfinished = session.scalar(select(StepRow.id).limit(1))
    if unfinished is not None:
        with open_journal(backend, wait_s):
            pass


@all_sites()  # The steps may be those that another user's crash left.
def _run_steps(backend: Backend) -> None:
    with backend.state.read() as session:
        numbers = session.scalars(select(StepRow.id).order_by(StepRow.id)).all()
    if not numbers:
        return
    try:
        with backend.state.write() as session:
            _hold_moving_assets(session)
        for number in numbers:
            _run_step(backend, number)
    except Unavailable:
        # A store that keeps refusing must not keep a machine's alerts back.
        with backend.state.write() as session:
            changes.hold_only(session, ())
        raise


def _run_step(backend: Backend, number: int) -> None:
    with backend.state.read() as session:
        row = session.get_one(StepRow, number)
        step: Step = _STEPS[row.action](**row.details)
    if isinstance(step, Sift):
        step = step.with_later_arrivals(backend)
        with backend.state.write() as session:
            session.execute(update(StepRow).filter_by(id=number).values(details=vars(step)))
    step.run(backend)
    with backend.state.write() as session:
        session.execute(delete(StepRow).filter_by(id=number))
        if session.scalar(select(StepRow.id).limit(1)) is None:
            changes.hold_only(session, ())  # With the last step, so that no crash can leave an asset held.


def _hold_moving_assets(session: Session) -> None:
    moves = session.scalars(select(StepRow.details).filter_by(action=Move.__name__))
    changes.hold_only(session, {asset for move in moves for asset in (move["asset"], move["target"])})
