"""What each released format stored still opens whole. The zip files are never made again; see make_site.py."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from support import TOKEN
from support.people import PASSWORD
from support.services import catch_up
from support.site import crawl
from wearline.app.web import create_app
from wearline.backup.archive import restore
from wearline.core.backend import Backend
from wearline.core.settings import load_settings
from wearline.screening import statuses_of
from wearline_edge.outbox import Outbox

FORMATS = sorted(Path(__file__).parent.glob("format_*.zip"))


@pytest.fixture(params=FORMATS, ids=lambda path: path.stem)
def site(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path / "site")
    return tmp_path / "site"


def client_of(backend):
    return TestClient(create_app(backend), headers={"Authorization": f"Bearer {TOKEN}"})


def without_the_next_check(answer):
    """A search's next check is not stored. It is planned anew, and how well depends on the computer's speed."""
    return {key: value for key, value in answer.items() if key not in ("next", "expected_cost", "optimal")}


def only_what_was_there(now, then):
    """Later versions may add fields."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: only_what_was_there(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(only_what_was_there, now, then))
    return pytest.approx(now) if isinstance(now, float) else now


def assert_answers_as_it_did(client, site):
    for path, then in json.loads((site / "answers.json").read_text()).items():
        if path.startswith("searches/"):
            then = without_the_next_check(then)
        assert then == only_what_was_there(client.get(f"/api/v1/{path}").json(), then), path


def test_the_data_folder_opens_and_goes_on_with_what_the_outbox_held(site, clock):
    settings = load_settings(data=site / "data")
    assert settings.assets["M-3"].kind == "motor"
    with closing(Backend.open(settings, clock)) as backend, closing(Outbox(site / "outbox.db", 10**6)) as outbox:
        client = client_of(backend)
        assert_answers_as_it_did(client, site)
        assert set(crawl(client.get).values()) == {200}

        clock.advance(days=1)
        assert outbox.cursor("logger.csv") == {"offset": 120}
        (batch,) = outbox.oldest(10)
        assert client.post("/api/v1/readings", json=json.loads(outbox.body(batch))).json()["stored"] == 1
        catch_up(backend)
        (forecast,) = client.get("/api/v1/assets/M-1/forecasts").json()["items"]
        assert (forecast["readings"], forecast["earlier_lives"]) == (81, 1)


def rows_in_each_table(folder):
    with closing(sqlite3.connect(folder / "state.db")) as state:
        tables = [name for (name,) in state.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {name: state.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0] for name in tables}


def test_the_migrations_lose_no_row(site, clock):
    before = rows_in_each_table(site / "data")
    Backend.open(load_settings(data=site / "data"), clock).close()
    after = rows_in_each_table(site / "data")
    assert [name for name, count in before.items() if after.get(name, 0) < count] == []


@pytest.mark.parametrize("site", FORMATS[1:], ids=lambda path: path.stem, indirect=True)
def test_a_password_a_photo_a_waveform_and_the_undoing_of_an_import_still_work(site, clock):
    with closing(Backend.open(load_settings(data=site / "data"), clock)) as backend:
        client = client_of(backend)
        ivan = TestClient(client.app, "https://wearline.example.com")
        ivan.post("/signin", data={"email": "ivan@example.com", "password": PASSWORD})
        assert [asset["id"] for asset in ivan.get("/api/v1/assets").json()["items"]] == ["M-1"]
        assert "Север" in ivan.get("/api/v1/me/following").text
        (order,) = ivan.get("/api/v1/work-orders").json()["items"]
        assert "Worn on one side." in ivan.get(f"/work/{order['id']}").text
        assert ivan.get(f"/api/v1/work-orders/{order['id']}/notes/1/photo.jpg").content.startswith(b"\xff\xd8")
        assert client.get("/api/v1/mail-server").json()["has_password"]
        assert client.get("/api/v1/assets/M-2/motor/spectra/1/waveform.wav").content.startswith(b"RIFF")

        assert backend.readings.read("P-7", "DE H/vibration_mm_s").values.tolist() == [1.2, 1.3, 1.4]
        client.delete("/api/v1/imports/1").raise_for_status()
        assert backend.readings.read("P-7", "DE H/vibration_mm_s").values.tolist() == [1.4]


def test_its_backup_restores(site, backend):
    restore(backend, site / "backup.zip", replace=False)
    assert_answers_as_it_did(client_of(backend), site)


def test_readings_that_wait_for_their_turn_are_still_known_after_the_upgrade(tmp_path):
    shutil.unpack_archive(FORMATS[1], tmp_path)
    with closing(sqlite3.connect(tmp_path / "data" / "state.db")) as database, database:
        asset, name = database.execute("SELECT asset_id, parameter FROM screened_series").fetchone()
        database.execute("INSERT INTO handovers VALUES (?, ?, 0, 0, true)", (asset, json.dumps({name: [7, 1.5, 2.5]})))
    with closing(Backend.open(load_settings(data=tmp_path / "data"))) as backend, backend.state.read() as session:
        status = statuses_of(session, asset)[name]
        assert (status.told_to, status.calm_low, status.calm_high) == (7, 1.5, 2.5)
