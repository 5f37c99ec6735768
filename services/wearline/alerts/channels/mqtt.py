"""A message on an MQTT topic."""

import re
import secrets
import time
from collections.abc import Callable
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.reasoncodes import ReasonCode

from wearline.alerts.channels.errors import TIMEOUT_S, Undelivered
from wearline.alerts.messages import Message
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline_edge import wire
from wearline_edge.broker import Broker

_VERSION_5_WAIT_S = 3  # Some older brokers answer a version 5 client with silence.


def check_address(url: str) -> None:
    _topic(url)
    if urlsplit(url).netloc or urlsplit(url).scheme != "mqtt":
        Broker.from_url(url)


def publish(url: str, message: Message, own_broker: str | None) -> None:
    address = url if urlsplit(url).netloc else own_broker
    if address is None:
        raise Undelivered(_("The server has no broker of its own. Name one in the address."))
    broker = Broker.from_url(address)
    # Only MQTT 5 says that a publish was denied. Under 3.1.1, the broker acknowledges it all the same.
    client = _connect(broker, version_5=True) or _connect(broker, version_5=False)
    if client is None:
        raise Undelivered(_("The broker did not let the server in. Check the login."))
    answers: list[ReasonCode] = []
    client.on_publish = lambda _client, _data, _number, reason, _properties: answers.append(reason)
    try:
        client.publish(_topic(url), message.json(), qos=1)
        answered = _wait(client, lambda: bool(answers), TIMEOUT_S)
    finally:
        client.disconnect()
    if not answered:
        # A broker hangs up on a message that is too large for it.
        raise Undelivered(_("The broker did not take the message. Check its limit on size."), refused=answered is None)
    if answers[0].is_failure:
        raise Undelivered(
            _("The broker denied the message ({answers}). Allow the topic in its access list.", answers=answers[0])
        )


def _connect(broker: Broker, *, version_5: bool) -> Client | None:
    client = broker.client(f"wearline-{secrets.token_hex(6)}", version_5=version_5)
    try:
        client.connect(broker.host, broker.port)
    except OSError:
        raise Undelivered(_("The broker cannot be reached.")) from None
    if _wait(client, client.is_connected, _VERSION_5_WAIT_S if version_5 else TIMEOUT_S):
        return client
    client.disconnect()
    return None


def _wait(client: Client, is_done: Callable[[], bool], seconds: float) -> bool | None:
    """False if the time runs out, and None if the broker hangs up."""
    deadline = time.monotonic() + seconds
    while not is_done():
        if client.loop(0.1) and not is_done():
            return None
        if time.monotonic() > deadline:
            return False
    return True


def _topic(url: str) -> str:
    topic = unquote(urlsplit(url).path.removeprefix("/"))
    if not re.fullmatch(r"[^\s#+$\x00-\x1f]{1,200}", topic) or "#" in url or topic.startswith(f"{wire.PREFIX}/"):
        raise InputError(
            _(
                "url: write mqtt://HOST:PORT/TOPIC, or mqtt:///TOPIC for the server's own broker. The topic takes "
                "no space, #, + or $, and lies outside {prefix}/.",
                prefix=wire.PREFIX,
            )
        )
    return topic
