"""Why the server gets no readings from its broker. Ingest may run in another process, so it leaves a note."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import delete
from sqlalchemy.orm import Session

from wearline.core.backend import Backend
from wearline.core.tables import Fact
from wearline.core.texts import _
from wearline_edge import wire

Cause = Literal["no_answer", "sign_in_refused", "subscription_refused", "went_away"]

_FACT = "broker_trouble"
_REPEATED_AFTER = timedelta(seconds=30)
_BELIEVED_FOR = 4 * _REPEATED_AFTER  # An older note is that of a process which has ended.


@dataclass(frozen=True)
class BrokerTrouble:
    cause: Cause
    broker: str  # its address, without a password
    since: datetime

    @property
    def text(self) -> str:
        match self.cause:
            case "no_answer":
                return _(
                    "The broker at {broker} does not answer, or its certificate is not trusted. Check that it runs.",
                    broker=self.broker,
                )
            case "sign_in_refused":
                return _(
                    "The broker at {broker} refuses the server. Check the name and password in the setting mqtt.",
                    broker=self.broker,
                )
            case "subscription_refused":
                return _(
                    "The broker at {broker} does not let the server read {topics}. Allow that in the broker's "
                    "access rules.",
                    broker=self.broker,
                    topics=wire.PREFIX + "/#",
                )
            case "went_away":
                return _("The link to the broker at {broker} broke. The server keeps trying.", broker=self.broker)


class TroubleNotes:
    def __init__(self, backend: Backend, broker: str) -> None:
        self._backend = backend
        self._broker = broker
        self._since: datetime | None = None
        self._last: tuple[Cause | None, datetime] | None = None  # what was noted, and when

    def note(self, cause: Cause | None) -> None:
        """None means that all is well. It writes only when there is something new, or to keep a note alive."""
        now = self._backend.clock()
        if self._last and self._last[0] == cause and (cause is None or now - self._last[1] < _REPEATED_AFTER):
            return
        self._since = (self._since or now) if cause else None
        with self._backend.state.write() as session:
            if self._since is None:
                session.execute(delete(Fact).filter_by(name=_FACT))
            else:
                note = [cause, self._broker, self._since.isoformat(), now.isoformat()]
                session.merge(Fact(name=_FACT, value=json.dumps(note)))
        self._last = (cause, now)


def broker_trouble(session: Session, now: datetime) -> BrokerTrouble | None:
    fact = session.get(Fact, _FACT)
    if fact is None:
        return None
    cause, broker, since, noted = json.loads(fact.value)
    is_current = now - datetime.fromisoformat(noted) <= _BELIEVED_FOR
    return BrokerTrouble(cause, broker, datetime.fromisoformat(since)) if is_current else None
