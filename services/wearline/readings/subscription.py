"""The server's connection to the broker: messages in, through a bounded queue, and acks out."""

import json
import logging
import re
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from paho.mqtt.client import Client
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from wearline.readings.broker_trouble import Cause
from wearline.readings.buffered_client import BufferedClient, Message
from wearline.readings.validate import Checked, check_message
from wearline_edge import wire
from wearline_edge.broker import Broker

log = logging.getLogger(__name__)

_AGENT_NAME = re.compile(r"[^\x00-\x1f\x7f]{1,100}")
_WINDOW = 5000  # messages, in flight and in the queue
_QUEUE_BYTES = 8_000_000
_SESSION_S = 7 * 86_400
_NO_SUCH_VERSION = 132


class Arrival(NamedTuple):
    message: Message
    agent: str | None  # None if its name is not a plain one
    checked: Checked | None  # of readings; a status has none


class Subscription:
    def __init__(
        self, broker: Broker, name: str, clock: Callable[[], datetime], *, shared: bool, try_version_5: bool
    ) -> None:
        """`name` is the session's. Replicas that are `shared` keep none: a dead one's would go on taking its share."""
        self._broker = broker
        self._clock = clock
        self._shared = shared
        self._name = f"{name}-{secrets.token_hex(4)}" if shared else name
        self._waiting: deque[Arrival] = deque()
        self._bytes = 0
        self._changed = threading.Condition()
        self._closing = self._complained = self._too_new = False
        self.subscribed = False
        self.trouble: Cause | None = None  # the latest reason why it is not subscribed
        self._connect(try_version_5)

    def take(self, wait_s: float) -> list[Arrival]:
        """All that has arrived, so that groups grow with the load."""
        if self._too_new:
            self._too_new = False
            self._disconnect()
            self._connect(version_5=False)
        with self._changed:
            self._changed.wait_for(lambda: self._waiting, wait_s)
            group = list(self._waiting)
            self._waiting = deque()
            self._bytes = 0
            self._changed.notify_all()
        return group

    def answer(self, answers: Iterable[tuple[str, dict[str, Any]]]) -> None:
        """Each goes to its agent, in this order."""
        # QoS 0, because the price of a lost ack is one harmless resend.
        self._client.publish_all((wire.ack_topic(agent).encode(), json.dumps(ack).encode()) for agent, ack in answers)

    def release(self, group: Sequence[Arrival]) -> None:
        """Lets the broker forget these messages."""
        self._client.acknowledge_all(arrival.message for arrival in group)

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._disconnect()

    def _connect(self, version_5: bool) -> None:
        """Only MQTT 5 lets us ask for a wide window. A broker's default of 20 would mean a disk write for each 20."""
        keep = not self._shared
        client = self._broker.client(
            self._name, keep_session=keep, manual_ack=True, version_5=version_5, make=BufferedClient
        )
        assert isinstance(client, BufferedClient)
        self._client = client
        client.on_connect = self._on_connect
        client.on_connect_fail = lambda *_: self._complain(
            "no_answer", "does not answer, or its certificate is not trusted"
        )
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.on_messages = self._on_messages
        if version_5:
            wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            wishes.ReceiveMaximum = _WINDOW
            wishes.SessionExpiryInterval = _SESSION_S if keep else 0
            self._broker.connect(client, clean_start=not keep, properties=wishes)
        else:
            self._broker.connect(client)

    def _disconnect(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _props: Any) -> None:
        if reason.value == _NO_SUCH_VERSION:
            self._too_new = True
        elif reason.is_failure:
            self._complain("sign_in_refused", f"refused the server ({reason}); check the name and password")
        else:  # on every connect: a restarted broker may claim a session whose subscriptions are dead
            readings = ("$share/wearline/" if self._shared else "") + wire.readings_topic("+")
            client.subscribe([(readings, 1), (wire.status_topic("+"), 1)])

    def _on_subscribe(self, _client: Client, _data: Any, _mid: int, reasons: list[ReasonCode], _props: Any) -> None:
        self.subscribed = not any(reason.is_failure for reason in reasons)
        self._complained = False
        self.trouble = None
        if not self.subscribed:
            self._complain("subscription_refused", f"does not let the server read {wire.PREFIX}/#")

    def _on_disconnect(self, *_: Any) -> None:
        if self.subscribed and not self._closing:
            self._complain("went_away", "went away")
        self.subscribed = False

    def _complain(self, cause: Cause, what: str) -> None:
        self.trouble = cause
        if not self._complained:
            log.warning("The broker at %s %s.", self._broker, what)
        self._complained = True

    def _on_messages(self, messages: list[Message]) -> None:
        # Checked in this thread, which has time for it while the other waits for the store.
        now = self._clock()
        arrivals = []
        for message in messages:
            try:
                checked = check_message(message.payload, now) if message.topic.endswith(b"/readings") else None
                arrivals.append(Arrival(message, _agent_of(message.topic), checked))
            except Exception:  # it would end the thread, and all intake with it
                log.exception("Could not check a message.")
                self._client.acknowledge_all([message])
        # Blocking here is the back-pressure: the rest waits in the broker and in the agents' outboxes.
        with self._changed:
            while (self._bytes >= _QUEUE_BYTES or len(self._waiting) >= _WINDOW) and not self._closing:
                self._changed.wait()
            self._waiting.extend(arrivals)
            self._bytes += sum(len(message.payload) for message in messages)
            self._changed.notify_all()


@lru_cache(maxsize=2**14)
def _agent_of(topic: bytes) -> str | None:
    agent = topic.decode().split("/")[-2]
    return agent if _AGENT_NAME.fullmatch(agent) else None
