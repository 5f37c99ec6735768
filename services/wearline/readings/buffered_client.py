"""A paho client for many small messages, which it leaves to the caller to acknowledge.

paho makes four system calls to read a message and two to send one, and gives up the interpreter lock at each. With one
reading to a message, that is most of the cost of ingest. So this client takes all the messages that one read has
brought, and sends all answers in one write. That is worth the private methods. paho does all else.
"""

import socket
import ssl
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import MQTTErrorCode

_READ_BYTES = 2**18
# The first byte of a packet, after MQTT 3.1.1, section 2.2.
_TYPE_BITS = 0xF0
_PUBLISH = 0x30
_PUBACK = 0x40
_QOS_2 = 0b100
_QOS_1 = 0b010
_RETAIN = 0b001


class Message(NamedTuple):
    topic: bytes
    payload: bytes
    packet_id: bytes  # empty at QoS 0, which needs no acknowledgement
    retain: bool


class _BufferedSocket:
    def __init__(self, inner: socket.socket) -> None:
        self._inner = inner
        self.buffer = b""
        self.position = 0
        self.send = inner.send
        self.close = inner.close
        self.fileno = inner.fileno
        self.setblocking = inner.setblocking

    def recv(self, size: int) -> bytes:
        if self.position == len(self.buffer):
            self.buffer = self._inner.recv(max(size, _READ_BYTES))
            self.position = 0
        data = self.buffer[self.position : self.position + size]
        self.position += len(data)
        return data

    def pending(self) -> int:
        """What select() cannot see. paho asks for it before it waits."""
        unread = len(self.buffer) - self.position
        return unread or (self._inner.pending() if isinstance(self._inner, ssl.SSLSocket) else 0)


class BufferedClient(Client):
    """For subscriptions at QoS 1 or less. Set `on_messages` in place of `on_message`."""

    on_messages: Callable[[list[Message]], None]

    def publish_all(self, messages: Iterable[tuple[bytes, bytes]]) -> None:
        """Each is a topic and a payload. They go at QoS 0."""
        no_properties = b"\0" if self.protocol == MQTTv5 else b""
        bodies = (b"".join((len(topic).to_bytes(2), topic, no_properties, payload)) for topic, payload in messages)
        self._send_together(bytes((_PUBLISH, *_written_length(len(body)))) + body for body in bodies)

    def acknowledge_all(self, messages: Iterable[Message]) -> None:
        head = bytes((_PUBACK, 2))
        self._send_together(head + message.packet_id for message in messages if message.packet_id)

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        for _ in range(1000):  # then let it write, and keep the connection alive
            code = super().loop_read()
            sock = self.socket()
            if code or not isinstance(sock, _BufferedSocket):
                break
            if not self._in_packet["command"]:  # paho is between two packets
                self._take_whole_messages(sock)
            if not sock.pending():
                break
        return code

    def _create_socket(self) -> Any:
        inner: Any = super()._create_socket()
        return _BufferedSocket(inner)

    def _handle_publish(self) -> MQTTErrorCode:
        packet = bytes(self._in_packet["packet"])
        message = _message(self._in_packet["command"], packet, 0, len(packet), self.protocol == MQTTv5)
        if message is None:
            return MQTTErrorCode.MQTT_ERR_PROTOCOL
        self.on_messages([message])
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    def _take_whole_messages(self, sock: _BufferedSocket) -> None:
        """It stops at any other packet, and at one that has not arrived whole. paho reads those."""
        data = sock.buffer
        version_5 = self.protocol == MQTTv5
        messages = []
        while sock.position < len(data) and data[sock.position] & _TYPE_BITS == _PUBLISH:
            start, end = _measured(data, sock.position + 1)
            message = _message(data[sock.position], data, start, end, version_5) if end <= len(data) else None
            if message is None:
                break
            messages.append(message)
            sock.position = end
        if messages:
            self.on_messages(messages)

    def _send_together(self, packets: Iterable[bytes]) -> None:
        if self.is_connected() and (joined := b"".join(packets)):
            self._packet_queue(_PUBACK, joined, 0, 1)  # paho has nothing more to do once a PUBACK is sent.


def _message(flags: int, data: bytes, start: int, end: int, version_5: bool) -> Message | None:
    """The topic, an ID at QoS 1, in MQTT 5 the properties, and the payload. None if it is malformed."""
    after_topic = start + 2 + int.from_bytes(data[start : start + 2])
    after_id = after_topic + 2 if flags & _QOS_1 else after_topic
    payload = _measured(data, after_id)[1] if version_5 else after_id
    if flags & _QOS_2 or payload > end:
        return None
    return Message(data[start + 2 : after_topic], data[payload:end], data[after_topic:after_id], bool(flags & _RETAIN))


def _measured(data: bytes, position: int) -> tuple[int, int]:
    """The start and the end of what follows a length, which has seven bits in each of up to four bytes.

    If the length is cut off, the end lies past the data.
    """
    length = 0
    for place, byte in enumerate(data[position : position + 4]):
        length |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return position + place + 1, position + place + 1 + length
    return len(data), len(data) + 1


def _written_length(length: int) -> list[int]:
    digits = []
    while length > 0x7F:
        digits.append(length & 0x7F | 0x80)
        length >>= 7
    return [*digits, length]
