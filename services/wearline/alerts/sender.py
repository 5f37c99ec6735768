"""Delivers the outbox. Each destination has a thread while it is being sent to, so a dead one delays no other."""

import logging
import queue
import threading
import uuid
from datetime import datetime, timedelta

from sqlalchemy import bindparam, or_, select, update

from wearline.alerts.channels import Destination
from wearline.alerts.channels.chat import load_libraries
from wearline.alerts.channels.errors import Undelivered
from wearline.alerts.destinations import destination_of
from wearline.alerts.messages import Message, compose, headline_only
from wearline.alerts.outbox import Outbox
from wearline.alerts.queues import NOTICES
from wearline.alerts.refusals import drop_overtaken, note_refusal
from wearline.alerts.stored import lock_alerts
from wearline.alerts.subscriptions import settings_of
from wearline.alerts.tables import Notice, Subscription
from wearline.core.backend import Backend
from wearline.core.tables import UtcDateTime
from wearline.core.worker import Worker

log = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)  # after which another sender takes over from one that was killed
_LONGEST_PAUSE_S = 60

# It is asked ten times a second, so it is built once.
_NOW = bindparam("now", type_=UtcDateTime)
_OWED = select(Notice.id).where(Notice.subscription_id == Subscription.id, Notice.sent.is_(None), Notice.due <= _NOW)
_IS_FREE = or_(Subscription.not_before.is_(None), Subscription.not_before <= _NOW)
_DUE = select(Subscription.id).where(_IS_FREE, _OWED.exists() | (Subscription.next_digest <= _NOW))

_Result = tuple[int, str, Undelivered | None]  # subscription, message, and the error if there was one


class Sender(Worker):
    role = "alerts"
    idle_s = 0.1
    woken_by = NOTICES
    gives_way = False

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._started = False
        self._name = uuid.uuid4().hex
        self._sending: dict[int, datetime] = {}  # subscription → the end of our lease
        self._results: queue.SimpleQueue[_Result] = queue.SimpleQueue()
        self._unrecorded: list[_Result] = []

    def step(self) -> bool:
        if not self._started:
            with self.backend.state.read() as session:
                if session.scalar(select(Subscription.id).filter_by(channel="apprise").limit(1)):
                    load_libraries()
            self._started = True
        due = self._due()
        if due:
            self._begin(due)
        if not self._sending:
            return bool(due)
        self._renew()
        self._record(wait_s=self.idle_s)
        return True

    def close(self) -> None:
        """A message that is just going out is not sent again after the restart."""
        if self._sending:
            self._record(wait_s=2)

    def _due(self) -> list[int]:
        with self.backend.state.read() as session:
            due = session.scalars(_DUE, {"now": self.backend.clock()})
            return [number for number in due if number not in self._sending]

    def _begin(self, due: list[int]) -> None:
        begun = []
        with self.backend.state.write() as session:
            lock_alerts(session)
            now = self.backend.clock()
            for row in session.scalars(select(Subscription).where(Subscription.id.in_(due))).all():
                if (row.not_before or now) <= now and (notices := Outbox(session, now).next_message(row)):
                    row.leased_to = self._name
                    row.not_before = now + LEASE
                    message = compose(notices, self.backend.settings.console_url, settings_of(session, row).time_zone)
                    if notices[0].refusals:
                        message = headline_only(message)
                    begun.append((row.id, destination_of(session, row), message))
        for delivery in begun:
            self._sending[delivery[0]] = now + LEASE
            threading.Thread(target=self._deliver, args=delivery, name="notice", daemon=True).start()

    def _deliver(self, subscription_id: int, destination: Destination, message: Message) -> None:
        try:
            destination.deliver(message, self.backend.clock(), self.backend.settings.mqtt)
            self._results.put((subscription_id, message.id, None))
        except Undelivered as error:
            self._results.put((subscription_id, message.id, error))

    def _renew(self) -> None:
        now = self.backend.clock()
        if min(self._sending.values()) - now < LEASE * 2 / 3:
            with self.backend.state.write() as session:
                lock_alerts(session)
                session.execute(update(Subscription).filter_by(leased_to=self._name).values(not_before=now + LEASE))
            self._sending = dict.fromkeys(self._sending, now + LEASE)

    def _record(self, wait_s: float) -> None:
        try:
            while True:
                self._unrecorded.append(self._results.get(timeout=0 if self._unrecorded else wait_s))
        except queue.Empty:
            if not self._unrecorded:
                return
        with self.backend.state.write() as session:
            lock_alerts(session)
            now = self.backend.clock()
            for subscription_id, message_id, error in self._unrecorded:
                own = select(Notice).filter_by(subscription_id=subscription_id, sent=None, message=message_id)
                notices = session.scalars(own.order_by(Notice.id)).all()
                if error is None:
                    for notice in notices:
                        notice.sent = now
                    drop_overtaken(session, notices)
                row = session.get(Subscription, subscription_id)
                if row and row.leased_to == self._name:
                    _release(row, error, now)
                    if error and error.refused:
                        note_refusal(session, notices, now)
        for subscription_id, *_ in self._unrecorded:
            del self._sending[subscription_id]
        self._unrecorded = []


def _release(subscription: Subscription, error: Undelivered | None, now: datetime) -> None:
    subscription.leased_to = None
    subscription.error = str(error) if error else None
    if error is None:
        subscription.failures = 0
        subscription.last_sent = now
        subscription.failing_since = subscription.not_before = None
        return
    if not subscription.failures:
        log.warning("Notices for subscription %d are kept and will be sent again. %s", subscription.id, error)
    # A service that refuses one message is working, so the next one need not wait.
    pause_s = 0 if error.refused else min(2 ** min(subscription.failures, 10), _LONGEST_PAUSE_S)
    subscription.not_before = now + timedelta(seconds=pause_s)
    subscription.failures += 1
    subscription.failing_since = subscription.failing_since or now
