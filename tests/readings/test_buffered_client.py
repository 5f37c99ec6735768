"""The quick way through paho must read and write the same packets, wherever the network cuts them."""

import random
import socket
from contextlib import closing

import pytest
from paho.mqtt.client import CallbackAPIVersion, MQTTv5, MQTTv311

from wearline.readings.buffered_client import BufferedClient, Message


def packet(first, body):
    """After MQTT 3.1.1, section 2.2.3."""
    size = len(body)
    digits = [size // 128**place % 128 for place in range(4) if place == 0 or size >= 128**place]
    return bytes([first, *(digit + 128 for digit in digits[:-1]), digits[-1]]) + body


def publish(message, properties):
    first = 0x30 + 2 * bool(message.packet_id) + message.retain
    return packet(
        first, len(message.topic).to_bytes(2) + message.topic + message.packet_id + properties + message.payload
    )


@pytest.fixture(params=[MQTTv311, MQTTv5])
def link(request):
    """A connected client, the broker's end of its socket, what it has taken, and an empty list of properties."""
    no_properties = b"\0" if request.param == MQTTv5 else b""
    client = BufferedClient(CallbackAPIVersion.VERSION2, "test", protocol=request.param)
    taken = []
    client.on_messages = taken.extend
    with socket.create_server(("127.0.0.1", 0)) as listener:
        client.connect(*listener.getsockname())
        with closing(listener.accept()[0]) as broker:
            broker.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            broker.settimeout(30)
            broker.recv(1000)
            broker.sendall(packet(0x20, b"\0\0" + no_properties))
            while not client.is_connected():
                client.loop(1)
            yield client, broker, taken, no_properties
            client.socket() and client.socket().close()


def test_messages_of_any_size_come_whole_and_in_order(link):
    client, broker, taken, no_properties = link
    chance = random.Random(1)
    sizes = [0, 1, *range(115, 130), 16_370, 16_384, 300_000, *(chance.randrange(300) for _ in range(200))]
    messages = [
        Message(b"a/\xc3\xa4", chance.randbytes(size), (number + 1).to_bytes(2) * (number % 3 > 0), number % 5 == 0)
        for number, size in enumerate(sizes)
    ]
    expiry = b"\5\2\0\0\0\x09"
    pong = packet(0xD0, b"")
    stream = b"".join(
        publish(message, no_properties and chance.choice([no_properties, expiry])) + pong * (chance.random() < 0.1)
        for message in messages
    )
    while stream:
        cut = chance.choice([1, 2, 3, 150, 700, 5000])
        broker.sendall(stream[:cut])
        stream = stream[cut:]
        assert not client.loop(1)
    while len(taken) < len(messages):
        assert not client.loop(1)
    assert taken == messages


def test_answers_and_acknowledgements_are_plain_packets(link):
    client, broker, _, no_properties = link
    answers = [Message(b"a/b", b"x" * size, b"", False) for size in (0, 121, 122, 123, 20_000)]
    expected = b"".join(publish(answer, no_properties) for answer in answers) + b"\x40\2\0\7\x40\2\1\0"
    client.publish_all((answer.topic, answer.payload) for answer in answers)
    client.acknowledge_all(Message(b"", b"", packet_id, False) for packet_id in (b"\0\7", b"", b"\1\0"))
    while client.want_write():
        client.loop(1)
    with broker.makefile("rb") as received:
        assert received.read(len(expected)) == expected


def test_a_malformed_message_ends_the_connection_and_is_not_taken(link):
    client, broker, taken, no_properties = link
    good = Message(b"a", b"1", b"\0\1", False)
    broker.sendall(2 * publish(good, no_properties) + packet(0x32, b"\0\x50a"))
    while not client.loop(1):
        pass
    assert taken == [good, good]
