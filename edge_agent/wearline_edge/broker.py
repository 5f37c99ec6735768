"""A broker's address, and an MQTT client set up for it. The server connects the same way."""

from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wearline_edge.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    @classmethod
    def from_url(cls, url: str) -> "Broker":
        # The address is not quoted back, because it may hold a password.
        advice = "The broker's address must look like mqtt://HOST:PORT or mqtts://HOST:PORT."
        try:
            parts = urlsplit(url)
            port = parts.port
        except ValueError as error:
            raise InputError(advice) from error
        if parts.scheme not in _PORTS or not parts.hostname:
            raise InputError(advice)
        username, password = (unquote(part) if part else None for part in (parts.username, parts.password))
        return cls(parts.hostname, port or _PORTS[parts.scheme], parts.scheme == "mqtts", username, password)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    def client(self, client_id: str, *, keep_session: bool = False, manual_ack: bool = False) -> Client:
        client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not keep_session, manual_ack=manual_ack)
        if self.username:
            client.username_pw_set(self.username, self.password)
        if self.tls:
            client.tls_set()
        client.reconnect_delay_set(1, 10)
        return client

    def connect(self, client: Client) -> None:
        """In the background, and again whenever the connection is lost."""
        client.connect_async(self.host, self.port, keepalive=30)
        client.loop_start()
