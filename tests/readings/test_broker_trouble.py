"""The intake page says why the server gets nothing from its broker."""

import json
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from support import wait_until
from support.servers import Mosquitto
from wearline.readings.broker_trouble import TroubleNotes
from wearline.readings.worker import Ingest


def refusing_subscriptions(folder):
    """Mosquitto's plain access file takes every subscription. Its plug-in for dynamic security refuses them."""
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"), None)
    if plugin is None:
        pytest.skip("Install it with: apt-get install mosquitto")
    rules = folder / "rules.json"
    rules.write_text(json.dumps({"defaultACLAccess": {"subscribe": False}, "clients": [], "groups": [], "roles": []}))
    return f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}"


def ingest_from(backend, broker):
    return closing(Ingest(replace(backend, settings=backend.settings.model_copy(update={"mqtt": broker.url}))))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (refusing_subscriptions, "does not let the server read wearline/v1/#"),
        (lambda _folder: "allow_anonymous false", "refuses the server"),
    ],
)
def test_a_refusal_shows_until_it_is_mended(backend, client, tmp_path, settings, said):
    with Mosquitto(tmp_path, settings(tmp_path)) as broker, ingest_from(backend, broker) as ingest:
        wait_until(lambda: not ingest.step() and said in client.get("/data").text, "the refusal on the page")
    with Mosquitto(tmp_path) as broker, ingest_from(backend, broker) as ingest:
        wait_until(lambda: ingest.ready, "the subscription")
        ingest.step()
        assert "over MQTT" not in client.get("/data").text


def test_a_note_lasts_only_while_its_process_repeats_it(backend, client, clock):
    notes = TroubleNotes(backend, "broker.example:1883")
    for _ in range(10):
        notes.note("no_answer")
        clock.advance(seconds=30)
    page = client.get("/data").text
    assert "since 1 Mar 2026, 08:00" in page
    assert "broker.example:1883 does not answer" in page
    clock.advance(seconds=91)
    assert "over MQTT" not in client.get("/data").text
