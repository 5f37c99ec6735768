"""A real agent process on real Mosquitto."""

import sys

import pytest

from support import wait_until, wearline
from support.servers import Process, Server
from wearline_edge.errors import InputError
from wearline_edge.outbox import Outbox

ROWS = 6000


def agent(folder, broker, settings="", follow="false"):
    (folder / "log.csv").write_text("time,x\n" + "".join(f"{1_700_000_000 + i},{i}\n" for i in range(ROWS)))
    (folder / "agent.toml").write_text(
        f'name = "gate-1"\nbroker = "{broker.url}"\nresend_after_s = 0.5\n{settings}\n'
        f'[[sources]]\ntype = "csv"\npath = "log.csv"\nasset = "M"\nfollow = {follow}\n'
    )
    return Process([sys.executable, "-m", "wearline_edge", "--config", folder / "agent.toml"], folder / "agent.log")


def stored(server):
    return [row["value"] for row in server.items("/assets/M/readings", parameter="x")]


def test_a_full_outbox_is_announced_survives_a_kill_and_loses_nothing(tmp_path, mosquitto):
    with agent(tmp_path, mosquitto, "outbox_limit_mb = 0.05") as edge:
        # The broker takes every batch, but no server is there to store them.
        wait_until(lambda: "OUTBOX IS FULL" in edge.log.read_text(), "the warning")
        edge.kill()
        outbox = Outbox(tmp_path / "outbox.db", 1)
        assert 0 < outbox.cursor("log.csv")["line"] < ROWS and outbox.waiting
        outbox.close()
        edge.start()
        with Server(tmp_path, mqtt=mosquitto.url) as server:
            assert edge.child.wait(120) == 0
            assert stored(server) == list(range(ROWS))
            wait_until(lambda: server.items("/agents")[0]["state"] == "stopped", "the farewell")


def test_both_ends_come_back_after_the_broker_dies_and_a_dead_agent_leaves_its_will(tmp_path, mosquitto):
    with Server(tmp_path, mqtt=mosquitto.url) as server, agent(tmp_path, mosquitto, follow="true") as edge:
        wait_until(lambda: server.items("/unconfigured") and len(stored(server)) == ROWS, "the file")
        mosquitto.kill()
        with (tmp_path / "log.csv").open("a") as log:
            log.write("1710000000,-1\n")
        mosquitto.start()
        wait_until(lambda: stored(server)[-1] == -1, "the new row")
        wait_until(lambda: server.items("/agents")[0]["state"] == "online", "the announcement")
        edge.kill()
        wait_until(lambda: server.items("/agents")[0]["state"] == "lost", "the last will")


def test_two_agents_cannot_share_an_outbox(tmp_path):
    Outbox(tmp_path / "outbox.db", 1).close()
    first = Outbox(tmp_path / "outbox.db", 1)
    with pytest.raises(InputError, match="another agent"):
        Outbox(tmp_path / "outbox.db", 1)
    first.close()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name = "a b"\nsources = [{type = "csv"}]', "agent.toml: name"),
        ('name = "a"\nsources = [{type = "cvs"}]', "source 1: `type` must be one of"),
        ('name = "a"\nsources = [{type = "csv", path = "x", folow = true}]', "folow: is not a known setting"),
        ('name = "a\n', "line 1"),
    ],
)
def test_a_mistake_in_the_config_is_named(tmp_path, text, message):
    (tmp_path / "agent.toml").write_text(text)
    assert message in wearline("edge", "--config", tmp_path / "agent.toml", expect=2).stderr
