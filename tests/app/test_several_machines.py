"""PostgreSQL, shared subscriptions and Dask, with one of each kind of process killed."""

import json
import re
import threading
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from distributed import Client
from fastapi.testclient import TestClient
from sqlalchemy import select

from support import TOKEN, wait_until
from support.fault_run import Logger, Tally, in_influxdb, tally
from support.large_site import CalmMotor
from support.plant import add_asset, add_demo_plant, add_readings, settle
from support.servers import DaskScheduler, DaskWorker, Postgres, Server
from support.site import all_readings, all_rows, crawl
from wearline.access.tokens import ensure_first_token
from wearline.alerts.tables import Notice
from wearline.app.web import create_app
from wearline.app.workers import WORKERS, make_worker
from wearline.backup.archive import back_up, restore
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.database import Database, Turn
from wearline.core.errors import Unavailable
from wearline.core.settings import Settings
from wearline.forecasts.executor import open_executor
from wearline.forecasts.tables import ForecastRow
from wearline.forecasts.worker import Forecasting
from wearline.screening import statuses_of


@pytest.fixture(scope="module")
def postgres(tmp_path_factory):
    with Postgres(tmp_path_factory.mktemp("postgres")) as server:
        yield server


@pytest.fixture
def site(tmp_path, postgres, influxdb):
    """Makes the settings of an empty site."""
    return lambda: Settings(
        data=tmp_path / "site", database=postgres.new_database(), influx=influxdb.url, influx_database=uuid.uuid4().hex
    )


class Hook(BaseHTTPRequestHandler):
    """Notes each message at once, and answers only when the gate is open."""

    def do_POST(self):
        self.server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.server.gate.wait(90)
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


def start_hook(stack):
    hook = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Hook))
    hook.messages, hook.gate = [], threading.Event()
    hook.gate.set()
    threading.Thread(target=hook.serve_forever, daemon=True).start()
    stack.callback(hook.shutdown)
    stack.callback(hook.gate.set)
    return hook


def stored_by(server):
    lines = server.api.get(f"{server.url}/metrics").text.splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith("wearline_readings_stored_total"))


def test_two_of_everything_and_one_of_each_killed(tmp_path, site, influxdb, mosquitto):
    settings, motors = site(), [f"P-{number}" for number in range(12)]
    with ExitStack() as stack:
        enter, hook = stack.enter_context, start_hook(stack)
        scheduler = enter(DaskScheduler(tmp_path))
        fitters = {name: enter(DaskWorker(tmp_path, scheduler, name)) for name in "ab"}
        env = {"MQTT_SHARED": "true", "DASK": scheduler.url, "INFLUX_DATABASE": settings.influx_database}
        env = {f"WEARLINE_{name}": value for name, value in env.items()}
        flags = ["--database", settings.database, "--influx", influxdb.url]
        servers = [Server(tmp_path / name, *flags, mqtt=mosquitto.url, env=env) for name in "ab"]
        for number, server in enumerate(servers):
            server.log = tmp_path / f"server-{number}.log"
        with ThreadPoolExecutor() as together:  # so that both migrate the empty database at once
            list(together.map(enter, servers))
        backend = enter(closing(Backend.open(settings)))
        wishes = {"url": f"http://127.0.0.1:{hook.server_port}/", "group_wait_s": 0}
        servers[0].api.post("/subscriptions", json=wishes).raise_for_status()
        loggers = [Logger(tmp_path, name, mosquitto.url, tmp_path, seed) for seed, name in enumerate(["M-1", "M-2"])]
        for logger in loggers:
            enter(logger.agent)
            logger.write(500)
        wait_until(lambda: all(map(stored_by, servers)), "both replicas to take a share")

        # A Dask worker dies with fits in its hands.
        dask = enter(Client(scheduler.url, set_as_default=False))
        dask.wait_for_workers(2, 90)
        for motor in motors:
            add_asset(backend, motor)
            add_readings(backend, motor, "brush_mm", np.linspace(32, 28, 60), end=datetime.now(UTC))
        busy = wait_until(lambda: [worker for worker, fits in dask.processing().items() if fits], "a fit")
        fitters[dask.scheduler_info()["workers"][busy[0]]["name"]].kill()

        # A server dies while it sends a notice and stores readings. Both judge every motor's alert.
        hook.gate.clear()
        for motor in motors:
            add_readings(backend, motor, "winding_c", [160] * 5, end=datetime.now(UTC))
        wait_until(lambda: hook.messages, "a notice on its way")
        for logger in loggers:
            logger.write(2000)
        (victim,) = [server for server in servers if server.is_connected_to(hook.server_port)]
        (survivor,) = [server for server in servers if server is not victim]
        victim.kill()
        hook.gate.set()
        for logger in loggers:
            logger.finish()

        def count(*query):
            with backend.state.read() as session:
                return len(session.execute(*query).all())

        add_asset(backend, "late")
        add_readings(backend, "late", "brush_mm", np.linspace(32, 28, 60), end=datetime.now(UTC))
        wait_until(lambda: count(select(ForecastRow).filter_by(parameter="brush_mm")) == 13, "every forecast", 240)
        wait_until(lambda: len(survivor.items("/alerts")) >= 12, "every alert")
        wait_until(lambda: not count(select(Notice).filter_by(sent=None, reason="raised")), "every notice")

        stored = [row for row in in_influxdb(influxdb, settings.influx_database) if row[0].startswith("M-")]
        assert tally(loggers, stored) == Tally(sent=50_000)
        raised = [a["asset_id"] for a in survivor.items("/alerts") if a["parameter"] == "winding_c"]
        assert sorted(raised) == sorted(motors)
        # The message that was cut off comes again, under the same ID. No alert is in two different ones.
        assert Counter(message["id"] for message in hook.messages).most_common(1) == [(hook.messages[0]["id"], 2)]
        told = [alert for message in {m["id"]: m for m in hook.messages}.values() for alert in message["alerts"]]
        assert sorted(alert["asset_id"] for alert in told if alert["parameter"] == "winding_c") == sorted(motors)
        assert "Traceback" not in survivor.log.read_text()


def test_a_fit_waits_for_a_scheduler_that_is_away(tmp_path):
    scheduler = DaskScheduler(tmp_path)
    with open_executor(Settings(dask=scheduler.url)) as executor:
        with pytest.raises(Unavailable, match="does not answer"):
            executor.submit(abs, -1)
        with scheduler:
            waiting = executor.submit(abs, -2)
            scheduler.kill()
            wait_until(waiting.done, "the fit to be given up")
        with scheduler, DaskWorker(tmp_path, scheduler, "a"):
            assert executor.submit(abs, -3).result(90) == 3


def test_a_standby_takes_over_and_the_last_holder_knows_it(postgres):
    url = postgres.new_database()
    with closing(Database(url)) as database, closing(Turn(database, "job")) as first:
        with closing(Turn(database, "job")) as second, closing(Turn(database, "other job")) as other:
            assert [first.is_ours(), second.is_ours(), other.is_ours(), first.is_ours()] == [True, False, True, True]
            postgres.sql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'")
            wait_until(second.is_ours, "the standby")
            with pytest.raises(Unavailable):
                first.is_ours()
            assert not first.is_ours()
        wait_until(first.is_ours, "the turn to come back")


def test_calm_readings_take_the_quick_way_on_postgresql(site, clock):
    with closing(Backend.open(site(), clock)) as backend:
        motor = CalmMotor(backend)
        assert not motor.send(4.31)
        with backend.state.read() as session:
            status = statuses_of(session, "M")["vibration_mm_s"]
            assert (status.believed_value, changes.pending(session, "screening")) == (4.31, [])
            assert status.calm_version
        assert motor.send(4.6).keys() == {"vibration_mm_s"}


def run_workers(backend):
    with ThreadPoolExecutor(1) as executor:
        makers = [worker for worker in WORKERS if worker.role != "ingest"]
        settle(*(make(backend, executor) if make is Forecasting else make_worker(make, backend) for make in makers))


@pytest.mark.timeout(600)
def test_the_demo_plant_works_on_postgresql_and_moves_between_stores(tmp_path, site, backend, clock, caplog):
    with closing(Backend.open(site(), clock)) as first, closing(Backend.open(site(), clock)) as second:
        with first.state.write() as session:
            ensure_first_token(session, TOKEN, clock())
        add_demo_plant(first)
        run_workers(first)
        assert not [record for record in caplog.records if record.levelname == "ERROR"]

        client = TestClient(create_app(first), headers={"Authorization": f"Bearer {TOKEN}"})
        pages = crawl(client.get)
        assert len(pages) > 30 and set(pages.values()) == {200}, pages
        for path, methods in client.app.openapi()["paths"].items():
            if "get" in methods and "alert-events" not in path:
                for asset in ("M-7", "T-4") if "{asset_id}" in path else ("",):
                    assert client.get(re.sub(r"{\w+}", "1", path.replace("{asset_id}", asset))).status_code < 500

        remade = ("series", "summaries", "changes", "facts", "sign_ins", "disk_samples")
        state, readings = all_rows(first, but=remade), all_readings(first)
        assert all(state[name] for name in ("assets", "alerts", "forecasts", "findings", "failures", "searches"))
        for number, (source, target) in enumerate([(first, backend), (backend, second)]):
            back_up(source, tmp_path / f"{number}.zip")
            restore(target, tmp_path / f"{number}.zip", replace=False)
            assert all_rows(target, but=remade) == state
            assert all_readings(target) == readings

        # Numbers go on from the restored ones.
        add_asset(second, "new")
        add_readings(second, "new", "winding_c", [160] * 5)
        settle(*(make(second) for make in WORKERS if make.role == "alerts"))
        assert len(all_rows(second)["alerts"]) == len(state["alerts"]) + 1
