import gc
import os
import shutil
import uuid

import pytest
from fastapi.testclient import TestClient
from hypothesis import settings
from playwright.sync_api import expect, sync_playwright

from support import TOKEN, need
from support.mail import Mailbox
from support.plant import Clock
from support.servers import InfluxDb, Mosquitto, Server
from wearline.access.attempts import Attempts
from wearline.access.tokens import ensure_first_token
from wearline.app.web import create_app
from wearline.core.backend import Backend
from wearline.core.settings import Settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
expect.set_options(timeout=60_000)


# These take longest. They start first, so that no core stands idle at the end.
SLOWEST = (
    "test_several_machines",
    "test_installed",
    "test_nothing_lost",
    "test_docs",
    "test_plant_in_browser",
    "test_every_page",
    "test_generated_requests",
    "test_another_language",
    "test_earlier_formats",
    "test_console",
    "test_tutorial",
    "test_laser_replay",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.stem not in SLOWEST)


def pytest_collection_finish():
    """The libraries stay loaded, so the garbage collector need not walk them again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI nothing may be missing, so a skip is a failure. Only the public data may be absent."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true" and "public data set" not in str(report.longrepr):
        report.outcome = "failed"
    return report


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture(scope="session")
def empty_data(tmp_path_factory):
    """A data folder that has been through the migrations. Copying it takes a fraction of their time."""
    folder = tmp_path_factory.mktemp("empty") / "data"
    Backend.open(Settings(data=folder)).close()
    return folder


@pytest.fixture
def backend(tmp_path, clock, empty_data):
    """SQLite stores on a clock that the test moves."""
    if not (tmp_path / "data").exists():
        shutil.copytree(empty_data, tmp_path / "data")
    backend = Backend.open(Settings(data=tmp_path / "data"), clock)
    yield backend
    backend.close()


@pytest.fixture
def influx_backend(tmp_path, clock, influxdb, empty_data):
    if not (tmp_path / "data").exists():
        shutil.copytree(empty_data, tmp_path / "data")
    settings = Settings(data=tmp_path / "data", influx=influxdb.url, influx_database=uuid.uuid4().hex)
    backend = Backend.open(settings, clock)
    yield backend
    backend.close()


@pytest.fixture(scope="session")
def shared_app():
    """Its routes take half a second to build, so all tests use one application, each with its own stores."""
    return create_app(None)


@pytest.fixture
def client(backend, shared_app):
    """The API and the console over `backend`, as an admin. No worker runs."""
    with backend.state.write() as session:
        ensure_first_token(session, TOKEN, backend.clock())
    shared_app.state.backend = backend
    shared_app.state.attempts = Attempts()
    return TestClient(shared_app, headers={"Authorization": f"Bearer {TOKEN}"})


@pytest.fixture(scope="session")
def influxdb(tmp_path_factory):
    with InfluxDb(tmp_path_factory.mktemp("influxdb")) as server:
        yield server


@pytest.fixture
def mailbox():
    with Mailbox() as server:
        yield server


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    path = need("chromium", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    """A script error on any page fails the test."""
    page, errors = browser.new_page(viewport={"width": 1360, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert not errors
