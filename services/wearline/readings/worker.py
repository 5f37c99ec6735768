"""Ingest: MQTT → validate → durable group write → ack. Upkeep: the journal."""

import logging
import time
from contextlib import suppress

from wearline.core import right_of_way
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.settings import EMBEDDED_USER
from wearline.core.worker import Worker
from wearline.readings.agent_status import SlowClocks, note_status
from wearline.readings.attachments import take_due_requests
from wearline.readings.broker_trouble import TroubleNotes
from wearline.readings.influx_log import doubt_newest_shard
from wearline.readings.intake import session_name, store_from_agents
from wearline.readings.journal import Busy, finish_journal
from wearline.readings.subscription import Arrival, Subscription
from wearline_edge.broker import Broker

log = logging.getLogger(__name__)

# Groups grow with the load, so one this large means that messages are queuing.
_HEAVY_GROUP_BYTES = 200_000
_HEAVY_GROUP_MESSAGES = 100
_LONGEST_WRITE_S = 5
_REQUESTS_EVERY_S = 2


class Ingest(Worker):
    role = "ingest"
    idle_s = 0.0  # step() waits on the queue itself
    gives_way = False

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        doubt_newest_shard(backend)
        broker = Broker.from_url(str(backend.settings.mqtt))
        shared = backend.settings.mqtt_shared
        self._subscription = Subscription(
            broker, session_name(backend), backend.clock, shared=shared, try_version_5=broker.username != EMBEDDED_USER
        )
        self._trouble = TroubleNotes(backend, str(broker))
        self._slow_clocks = SlowClocks(backend)
        self._group: list[Arrival] = []
        self._requests_due = 0.0
        self._overloaded_until = 0.0

    @property
    def ready(self) -> bool:
        return self._subscription.subscribed

    @property
    def overloaded(self) -> bool:
        return time.monotonic() < self._overloaded_until

    def step(self) -> bool:
        """While a store is down the group is kept, unacknowledged, and tried again."""
        self._send_requests()
        if self.ready or self._subscription.trouble:
            self._trouble.note(self._subscription.trouble)
        self._group = self._group or self._subscription.take(0.2)
        if not self._group:
            return False
        size = sum(len(arrival.message.payload) for arrival in self._group)
        heavy = len(self._group) > _HEAVY_GROUP_MESSAGES or (len(self._group) > 1 and size > _HEAVY_GROUP_BYTES)
        if heavy:
            self._overloaded_until = time.monotonic() + _LONGEST_WRITE_S
        try:
            with right_of_way.urgent():
                self._store(self._group)
        except Unavailable:
            self._overloaded_until = 0.0
            raise
        except Exception:
            # Without our ack the agent keeps the batch. Holding on to it here would stall all others.
            log.exception("Could not store a group of %d messages.", len(self._group))
        if heavy:
            self._overloaded_until = time.monotonic() + 1
        self._subscription.release(self._group)
        self._group = []
        return True

    def close(self) -> None:
        self._subscription.close()

    def _send_requests(self) -> None:
        if self.ready and time.monotonic() >= self._requests_due:
            self._requests_due = time.monotonic() + _REQUESTS_EVERY_S
            due = take_due_requests(self.backend)
            self._subscription.answer((agent, {"requests": requests}) for agent, requests in due.items())

    def _store(self, group: list[Arrival]) -> None:
        batches = [(agent, checked) for _, agent, checked in group if agent and checked is not None]
        if batches:
            store_from_agents(self.backend, batches)
        # In the order of arrival: from the answer to a status, an agent concludes that earlier batches were lost.
        answers = []
        try:
            for message, agent, checked in group:
                if agent is None:
                    log.warning("Ignored a message on %r: the agent needs a plain name.", message.topic.decode())
                elif checked is not None:
                    answers.append((agent, checked.ack()))
                elif note_status(self.backend, agent, message.payload, retained=message.retain):
                    answers.append((agent, {"time": self.backend.clock().isoformat()}))
        finally:
            self._subscription.answer(answers)
        self._slow_clocks.watch(batches)


class Upkeep(Worker):
    """Finishes the journal after a crash."""

    role = "upkeep"
    idle_s = 2.0

    def step(self) -> bool:
        with suppress(Busy):
            finish_journal(self.backend, wait_s=0)
        return False


WORKERS = [Ingest, Upkeep]
