"""A paho client that reads its socket in large pieces.

paho makes four system calls for each message, and at each it gives up the interpreter lock. With one reading to a
message, waiting to get the lock back is most of the cost.
"""

import io
import socket
import ssl
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTErrorCode

_READ_BYTES = 2**16


class _BufferedSocket:
    def __init__(self, inner: socket.socket) -> None:
        self._inner, self._buffer, self._size = inner, io.BytesIO(), 0
        self.send, self.close, self.fileno, self.setblocking = inner.send, inner.close, inner.fileno, inner.setblocking

    def recv(self, size: int) -> bytes:
        if self._buffer.tell() == self._size:
            data = self._inner.recv(max(size, _READ_BYTES))
            self._buffer, self._size = io.BytesIO(data), len(data)
        return self._buffer.read(size)

    def pending(self) -> int:
        """What select() cannot see. paho asks for it before it waits."""
        unread = self._size - self._buffer.tell()
        return unread or (self._inner.pending() if isinstance(self._inner, ssl.SSLSocket) else 0)


class BufferedClient(Client):
    def _create_socket(self) -> Any:
        inner: Any = super()._create_socket()
        return _BufferedSocket(inner)

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        for _ in range(1000):  # then let it write, and keep the connection alive
            code, sock = super().loop_read(), self.socket()
            if code or not (isinstance(sock, _BufferedSocket) and sock.pending()):
                break
        return code
