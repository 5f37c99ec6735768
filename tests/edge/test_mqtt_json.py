import json
from datetime import UTC, datetime, timedelta

import pytest
from paho.mqtt import publish

from edge.field import Polled, example
from support import wait_until
from support.servers import Mosquitto
from wearline_edge.errors import InputError

MEASURED = datetime(2026, 3, 1, 8, tzinfo=UTC)
TOPIC = "sensors/00A1/data"


def send(broker, *contents, topic=TOPIC, retain=False):
    payloads = [content if isinstance(content, bytes) else json.dumps(content) for content in contents]
    publish.multiple([(topic, payload, 1, retain) for payload in payloads], "127.0.0.1", broker.port)


def message(celsius, second=0):
    return {"ts": MEASURED.timestamp() + second, "temperatures": [celsius]}


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path, "allow_anonymous true\nlog_type subscribe") as running:
        yield running


def subscribed(broker, cursor=None, **changes):
    source, before = Polled(example("mqtt.toml", broker=broker.url) | changes, cursor=cursor), subscriptions(broker)
    source.until(lambda: subscriptions(broker) > before, "the subscription")
    return source


def subscriptions(broker):
    return broker.log.read_text().count("wearline-")


def temperatures(source, count):
    source.until(lambda: len(source.samples) >= count, f"{count} readings")
    return [sample.values["winding_c"] for sample in source.samples]


def test_the_example_maps_fields_units_and_device_names(broker):
    with subscribed(broker) as source:
        send(broker, message(1), topic="sensors/not-ours/data")
        send(broker, {"ts": 1772352000, "velocity": {"rms": 0.11}, "temperatures": [61.5, 24.0]})
        temperatures(source, 1)
    assert [(s.asset, s.time, s.values) for s in source.samples] == [
        ("M-7", MEASURED, {"vibration_mm_s": 2.794, "winding_c": 61.5})
    ]


def test_times_in_their_usual_forms(broker):
    times = [1772352000, 1772352000000, "1772352000", "2026-03-01T08:00:00Z", "2026-03-01T09:00:00"]
    with subscribed(broker, time_zone="Europe/Berlin") as source:
        send(broker, [message(1) | {"ts": time} for time in times])
        temperatures(source, len(times))
    assert {sample.time for sample in source.samples} == {MEASURED}


def test_numbers_as_text_switches_dotted_keys_and_an_asset_in_the_message(broker):
    values = {"winding_c": "oil.top", "running": "POWER", "load": {"field": "load", "no_value": [-1]}}
    layout = {"asset_level": None, "assets": None, "asset_field": "device.id", "time_format": "%d.%m.%Y %H:%M"}
    with subscribed(broker, values=values, **layout) as source:
        send(broker, {"device": {"id": 12}, "ts": "01.03.2026 08:00", "oil.top": "61.5", "POWER": "ON", "load": -1})
        temperatures(source, 1)
    assert [(s.asset, s.time, s.values) for s in source.samples] == [
        ("12", MEASURED, {"winding_c": 61.5, "running": 1})
    ]


def test_bad_messages_are_skipped_and_do_not_block_the_good(broker):
    bad = [b"\xff\xfe{", b"[" * 100_000, b" " * 300_000, None, [1], {"temperatures": [5]}, message("hot")]
    bad += [message(float("nan")), message(10**400), message(5) | {"ts": 1e300}, message(5) | {"ts": []}]
    with subscribed(broker) as source:
        send(broker, *bad * 3, message(61.5))  # more than the broker sends without an acknowledgement
        assert temperatures(source, 1) == [61.5]


def test_without_a_time_of_its_own_neither_a_retained_nor_a_missed_message_counts(broker):
    bare = {"time_field": None, "values": {"winding_c": ""}}
    send(broker, 11, retain=True)
    before = datetime.now(UTC)
    with subscribed(broker, **bare) as source:
        send(broker, 22)
        assert temperatures(source, 1) == [22]
        assert source.samples[0].time >= before
    send(broker, 33)
    with subscribed(broker, source.cursor, **bare) as source:
        send(broker, 44)
        assert temperatures(source, 1) == [44]


def test_with_its_own_time_nothing_is_lost_while_the_agent_is_down(broker):
    with subscribed(broker) as source:
        send(broker, message(1))
        temperatures(source, 1)  # and the agent dies before this is on its disk
    send(broker, *[message(n, n) for n in range(2, 51)])
    with subscribed(broker, source.cursor) as source:
        assert temperatures(source, 50) == list(range(1, 51))
    assert source.samples[-1].time == MEASURED + timedelta(seconds=50)


def test_a_restart_of_the_broker_is_a_problem_that_clears(broker):
    with subscribed(broker) as source:
        broker.kill()
        source.until(lambda: source.problem, "the problem")
        assert f"127.0.0.1:{broker.port} does not answer" in source.problem
        broker.start()
        source.until(lambda: not source.problem, "the new subscription")
        send(broker, message(61.5))
        assert temperatures(source, 1) == [61.5]


def test_silence_is_a_problem_and_a_repeated_old_message_does_not_end_it(broker):
    with subscribed(broker, silent_after_s=0.5) as source:
        send(broker, message(1))
        temperatures(source, 1)
        source.until(lambda: source.problem, "the silence")
        assert "No new reading has come on sensors/+/data" in source.problem
        send(broker, message(1))
        source.until(lambda: "repeats the time" in source.problem, "the repeat")
        send(broker, message(2, 60))
        assert temperatures(source, 2) == [1, 2]


def test_a_refused_login_says_so(tmp_path):
    with (
        Mosquitto(tmp_path, "allow_anonymous false") as broker,
        Polled(example("mqtt.toml", broker=broker.url)) as source,
    ):
        wait_until(lambda: source.step() and source.problem, "the refusal")
        assert "refuses the login" in source.problem


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"asset": "M-7"}, "exactly one of"),
        ({"topic": "a/#/b"}, "topic: write"),
        ({"broker": "host"}, "must look like"),
    ],
)
def test_a_mistake_stops_the_start_with_a_plain_message(changes, message):
    with pytest.raises(InputError, match=message):
        Polled(example("mqtt.toml") | changes)
