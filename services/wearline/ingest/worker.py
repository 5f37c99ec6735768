"""MQTT → validate → durable group write → ack."""

import json
import logging
import queue
import re
import threading
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from wearline.errors import Unavailable
from wearline.ingest.intake import note_status, store_from_agents
from wearline.ingest.validate import check_message
from wearline.store.backend import Backend
from wearline.worker import Worker
from wearline_edge import wire
from wearline_edge.broker import Broker

log = logging.getLogger(__name__)

_QUEUE_MESSAGES = 2000
_GROUP_BYTES = 2_000_000
_AGENT_NAME = re.compile(r"[^\x00-\x1f\x7f]{1,100}")


class Ingest(Worker):
    idle_s = 0.0  # step() waits on the queue itself

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        assert backend.settings.mqtt
        self._broker = Broker.from_url(backend.settings.mqtt)
        self._queue: queue.Queue[MQTTMessage] = queue.Queue(_QUEUE_MESSAGES)
        self._group: list[MQTTMessage] = []
        self._closing = threading.Event()
        self._subscribed = False
        self._client = self._broker.client("wearline-ingest", keep_session=True, manual_ack=True)
        self._client.on_connect = self._on_connect
        self._client.on_connect_fail = lambda *_: log.warning("The broker at %s does not answer.", self._broker)
        self._client.on_subscribe = lambda *_: setattr(self, "_subscribed", True)
        self._client.on_disconnect = lambda *_: setattr(self, "_subscribed", False)
        self._client.on_message = self._on_message
        self._broker.connect(self._client)

    @property
    def ready(self) -> bool:
        return self._subscribed

    def step(self) -> bool:
        """While a store is down the group is kept, unacknowledged, and tried again."""
        self._group = self._group or self._take_group()
        if not self._group:
            return False
        try:
            self._store(self._group)
        except Unavailable:
            raise
        except Exception:
            # Without our ack the agent keeps the batch. Holding on to it here would stall all others.
            log.exception("Could not store a group of %d messages.", len(self._group))
        for message in self._group:
            self._client.ack(message.mid, message.qos)
        self._group = []
        return True

    def close(self) -> None:
        self._closing.set()
        self._client.disconnect()
        self._client.loop_stop()

    def _take_group(self) -> list[MQTTMessage]:
        """All that arrived during the last write, so groups grow with the load."""
        group, size = [], 0
        try:
            group.append(self._queue.get(timeout=0.2))
            while size < _GROUP_BYTES:
                group.append(self._queue.get_nowait())
                size += len(group[-1].payload)
        except queue.Empty:
            pass
        return group

    def _store(self, group: list[MQTTMessage]) -> None:
        now, batches, statuses = self.backend.clock(), [], []
        for message in group:
            *_, agent, subject = message.topic.split("/")
            if not _AGENT_NAME.fullmatch(agent):
                log.warning("Ignored a message on %r: the agent needs a plain name.", message.topic)
            elif subject == "status":
                statuses.append((agent, message))
            else:
                batches.append((agent, check_message(bytes(message.payload), now)))
        if batches:
            store_from_agents(self.backend, batches)
        for agent, message in statuses:
            note_status(self.backend, agent, bytes(message.payload), retained=message.retain)
        for agent, checked in batches:
            self._client.publish(wire.ack_topic(agent), json.dumps(checked.ack()), qos=1)

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _props: Any) -> None:
        if reason.is_failure:
            log.error("The broker at %s refused the server (%s). Check the password.", self._broker, reason)
        else:  # on every connect: a restarted broker may claim a session whose subscriptions are dead
            client.subscribe([(wire.readings_topic("+"), 1), (wire.status_topic("+"), 1)])

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        # Blocking here is the back-pressure: the rest waits in the broker and in the agents' outboxes.
        while not self._closing.is_set():
            try:
                return self._queue.put(message, timeout=0.2)
            except queue.Full:
                continue
        return None


WORKERS = [Ingest]
