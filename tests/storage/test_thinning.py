import json
from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from support.plant import add_asset, add_readings, settle
from support.services import catch_up
from support.site import all_readings, all_rows
from wearline.alerts.tables import Alert
from wearline.app.main import build_command
from wearline.backup.archive import back_up, restore
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.settings import Settings
from wearline.core.times import from_micros, to_micros
from wearline.diagnosis.tables import Finding
from wearline.readings.worker import Upkeep
from wearline.storage import policy, thinning
from wearline.storage.worker import Thinning

MINUTE = timedelta(minutes=1)
HOURS = 12
NOISE = np.random.default_rng(1).normal(0, 0.3, 60 * HOURS).round(3)


@pytest.fixture
def start(clock):
    """The first of twelve hours of readings, which are just old enough."""
    return (clock() - timedelta(days=91)).replace(hour=12)


def add_old(backend, start, name, values, tag="M"):
    add_readings(backend, tag, name, values, MINUTE, end=start + MINUTE * (len(values) - 1))


def minutes_left(backend, start, name, tag="M"):
    return set(((backend.readings.read(tag, name).times - to_micros(start)) // 60_000_000).tolist())


def thin_motors(backend):
    catch_up(backend)
    with backend.state.write() as session:
        policy.turn_on(session, backend.kinds, "motor", backend.clock(), "Ada")
    settle(Thinning(backend))


def write_rules(backend, text):
    file = backend.settings.data / "kinds/motor/thinning.toml"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"[parameters]\n{text}")


@pytest.fixture
def motor(backend, start):
    add_asset(backend, "M")
    add_old(backend, start, "bearing_c", 60 + NOISE)


@pytest.mark.parametrize("stores", ["backend", "influx_backend"])
def test_four_readings_stay_of_each_hour_even_across_a_crash(stores, request, start, monkeypatch):
    backend = request.getfixturevalue(stores)
    add_asset(backend, "M")
    add_old(backend, start, "DE/bearing_c", 60 + np.append(NOISE, NOISE[:60]))  # The last hour is a minute too young.

    def down(_):
        raise Unavailable("stopped between removing a stretch and writing it back")

    catch_up(backend)
    with monkeypatch.context() as patch, pytest.raises(Unavailable):
        patch.setattr(backend.readings, "write", down)
        thin_motors(backend)
    settle(Upkeep(backend), Thinning(backend))
    expected = set(range(60 * HOURS, 60 * HOURS + 60))
    for first in range(0, 60 * HOURS, 60):
        by_value = sorted(range(first, first + 60), key=lambda minute: NOISE[minute])
        expected |= {first, by_value[0], by_value[30], by_value[-1]}
    assert minutes_left(backend, start, "DE/bearing_c") == expected


@pytest.mark.usefixtures("motor")
def test_it_is_off_until_an_admin_has_seen_what_goes_and_turned_it_on(backend, client, start, monkeypatch):
    add_asset(backend, "T", "transformer")
    add_old(backend, start, "ambient_c", 20 + NOISE, "T")
    catch_up(backend)
    settle(Thinning(backend))
    said = client.get("/api/v1/thinning/motor/preview").json()
    assert "Turn thinning on" in client.get("/storage/thinning/motor").text
    assert len(minutes_left(backend, start, "bearing_c")) == 720
    monkeypatch.setattr(thinning, "_SAMPLED_READINGS", 200)
    estimate = thinning.preview(backend, "motor")
    assert (estimate.exact, estimate.removed) == (False, pytest.approx(said["removed"], rel=0.02))
    assert client.put("/api/v1/thinning/motor").json()["on"]
    settle(Thinning(backend))
    assert (said["exact"], said["removed"]) == (True, 720 - len(minutes_left(backend, start, "bearing_c")))
    assert said["removed"] > 660
    assert len(minutes_left(backend, start, "ambient_c", "T")) == 720
    assert client.get("/api/v1/thinning/motor/preview").json()["removed"] == 0

    client.delete("/api/v1/thinning/motor").raise_for_status()
    add_old(backend, start, "ambient_c", 20 + NOISE)
    catch_up(backend)
    settle(Thinning(backend))
    assert len(minutes_left(backend, start, "ambient_c")) == 720
    assert client.put("/api/v1/thinning/pump").status_code == 404


def test_no_file_can_thin_what_a_forecast_or_a_clock_rests_on(backend, start):
    names = ("brush_mm", "running_hours", "running", "tonnes", "current_a", "ambient_c")
    write_rules(backend, "\n".join(f"{name} = {{ after_days = 30, step_minutes = 120 }}" for name in names))
    add_asset(backend, "M", parameters={"tonnes": {}, "brush_mm": {"clock": "tonnes"}, "current_a": {"limit": 200}})
    for name, values in zip(
        names, (30 + NOISE, np.arange(720) / 60, [1] * 720, range(720), 90 + NOISE, 20 + NOISE), strict=True
    ):
        add_old(backend, start, name, values)
    thin_motors(backend)
    assert [len(minutes_left(backend, start, name)) for name in names[:-1]] == [720] * 5
    assert len(minutes_left(backend, start, "ambient_c")) <= 6 * 4 + 1


@pytest.mark.usefixtures("motor")
def test_an_edit_of_the_file_deletes_nothing_until_it_is_agreed_to(backend, client, start):
    add_old(backend, start, "winding_c", 80 + NOISE)
    thin_motors(backend)
    write_rules(backend, "winding_c = { after_days = 30 }")
    settle(Thinning(backend))
    assert len(minutes_left(backend, start, "winding_c")) == 720
    assert "stay in force until you turn it on again" in client.get("/storage/thinning/motor").text
    write_rules(backend, "winding_c = { after_days = 6 }")
    assert "after_days" in client.put("/api/v1/thinning/motor").json()["detail"]
    assert "after_days" in client.get("/storage").text


@pytest.mark.usefixtures("motor")
def test_what_people_have_typed_corrected_or_marked_stays(backend, client, start):
    def at(minute):
        return (start + minute * MINUTE).isoformat()

    typed = {"asset": "M", "parameter": "bearing_c", "time": at(10.5), "value": 60.0, "confirmed": True}
    for method, path, content in (
        ("POST", "/hand-readings", {"json": {"readings": [typed]}}),
        ("POST", "/assets/M/corrections", {"json": {"parameter": "bearing_c", "time": at(75), "value": 60.1}}),
        ("DELETE", "/assets/M/readings", {"params": {"parameter": "bearing_c", "from": at(130), "to": at(150)}}),
        ("POST", "/assets/M/repairs", {"json": {"time": at(300)}}),
        ("POST", "/failures", {"json": {"asset": "M", "time": at(500)}}),
    ):
        answer = client.request(method, f"/api/v1{path}", **content)
        assert answer.is_success, answer.text
    thin_motors(backend)
    left = minutes_left(backend, start, "bearing_c")
    assert left >= {75, *range(129, 152), *range(240, 361), *range(440, 561)}
    assert backend.readings.count("M", "bearing_c", to_micros(start + 10.5 * MINUTE), to_micros(start + 11 * MINUTE))
    assert len(left & set(range(600, 660))) <= 4


def test_readings_past_a_level_and_around_an_alert_or_a_finding_stay_and_no_verdict_changes(backend, start):
    add_asset(backend, "M", parameters={"winding_c": {"warning": 100, "limit": 120}})
    add_old(backend, start, "bearing_c", np.interp(range(720), [100, 200, 300], [60, 99, 60]) + NOISE)
    add_old(backend, start, "winding_c", np.interp(range(720), [400, 719], [80, 110]))
    add_old(backend, start, "ambient_c", 20 + NOISE)
    catch_up(backend)
    found = start + 420 * MINUTE
    texts = dict.fromkeys(("method", "code", "title", "evidence", "advice"), "x")
    with backend.state.write() as session:
        alert = session.query(Alert).filter_by(parameter="winding_c").one()
        session.add(
            Finding(asset_id="M", severity="info", confidence="low", since=found, updated=found, cleared=found, **texts)
        )
    bearing = backend.readings.read("M", "bearing_c")
    before = all_rows(backend, but=("series", "thinned_kinds"))
    thin_motors(backend)
    catch_up(backend)
    assert all_rows(backend, but=("series", "thinned_kinds")) == before
    assert set(bearing.times[bearing.values >= 95].tolist()) < set(
        backend.readings.read("M", "bearing_c").times.tolist()
    )
    began = (alert.since - start) // MINUTE
    left = minutes_left(backend, start, "ambient_c")
    assert left >= {*range(360, 481), *range(began - 60, began + 61)}
    assert len(left & set(range(60))) <= 4


def test_a_stop_keeps_its_edges_and_is_found_again(backend, client, start):
    add_asset(backend, "M")
    stands = (np.arange(720) >= 215) & (np.arange(720) < 395)
    add_old(backend, start, "speed_rpm", np.where(stands, 0, 1480 + NOISE))
    thin_motors(backend)
    stops = all_rows(backend)["screened_spans"]
    left = minutes_left(backend, start, "speed_rpm")
    assert (left >= {214, 215, 394, 395}, len(left) < 70, len(stops)) == (True, True, 1)
    add_asset(backend, "M", parameters={"speed_rpm": {"plausible": [0, 3000]}})  # All is screened again.
    catch_up(backend)
    assert all_rows(backend)["screened_spans"] == stops
    assert not client.get("/api/v1/alerts?type=sensor").json()["items"]


@pytest.mark.usefixtures("motor")
def test_a_few_imported_results_stay_and_undoing_an_import_leaves_what_was_there(backend, client, clock, start):
    def upload(minutes, value):
        rows = (f"M,{(start + minute * MINUTE).isoformat()},{value(minute)}\n" for minute in minutes)
        answer = client.post("/api/v1/imports", files={"file": ("a.csv", "asset,time,bearing_c\n" + "".join(rows))})
        return answer.raise_for_status().json()["id"]

    thin_motors(backend)
    sensors = all_readings(backend)
    upload([20.25, 21.25], lambda _: 60.001)
    with_laboratory = all_readings(backend)
    dense = upload([60, *np.arange(0.5, 720)], lambda minute: 60 + 2 * NOISE[int(minute) - 1])
    thin_motors(backend)
    assert backend.readings.count("M", "bearing_c") > 720  # An import is left whole for a day.
    clock.advance(days=1)
    thin_motors(backend)
    assert backend.readings.count("M", "bearing_c") < 110
    client.delete(f"/api/v1/imports/{dense}").raise_for_status()
    thin_motors(backend)
    assert all_readings(backend) == with_laboratory != sensors


@pytest.mark.usefixtures("motor")
def test_readings_that_a_service_has_not_seen_wait(backend, start):
    with backend.state.write() as session:
        policy.turn_on(session, backend.kinds, "motor", backend.clock(), "Ada")
    assert Thinning(backend).step()
    assert len(minutes_left(backend, start, "bearing_c")) == 720


@pytest.mark.usefixtures("motor")
def test_an_older_backup_brings_the_readings_back_and_a_newer_one_keeps_the_switch(backend, clock, tmp_path):
    whole = all_readings(backend)
    back_up(backend, tmp_path / "before.zip")
    thin_motors(backend)
    back_up(backend, tmp_path / "after.zip")
    with closing(Backend.open(Settings(data=tmp_path / "new"), clock)) as new:
        restore(new, tmp_path / "after.zip", replace=False)
        catch_up(new)
        worker = Thinning(new)
        assert worker.step()
        assert all_readings(new) == all_readings(backend) != whole  # Thinning twice removes no more.
    restore(backend, tmp_path / "before.zip", replace=True)
    settle(Thinning(backend))
    assert all_readings(backend) == whole


def test_the_command_says_what_would_go_and_turns_it_on_and_off(backend):
    def run(*arguments):
        return CliRunner().invoke(build_command(), [*arguments, "--data", str(backend.settings.data)]).stdout

    add_asset(backend, "M")
    add_old(backend, from_micros(1_600_000_000_000_000).replace(minute=0, second=0), "bearing_c", 60 + NOISE)
    assert 660 < json.loads(run("thin", "motor", "--exact", "--json"))["removed"] < 690
    assert "Thinning is off" in run("thin", "motor")
    assert "Thinning is on" in run("thin", "motor", "--on")
    assert not json.loads(run("thin", "motor", "--off", "--json"))["on"]
    assert "not known yet" in run("storage")
