from datetime import timedelta

import numpy as np
import pytest

from support import shared_data
from support.plant import NOW, add_asset, add_readings, refit
from support.wear import LIMIT, NEW, wear
from wearline.assets import get_asset
from wearline.core import changes
from wearline.core.times import DAY_US, to_micros
from wearline.forecasts import fleets
from wearline.forecasts.history_file import read_histories
from wearline.readings.series import record
from wearline.screening import Screened
from wearline.tabular.parsing import read_table
from wearline_models.wear import Fleet, forecast_wear, trace_episode

GAP = {"nominal": NEW, "limit": LIMIT}


def machine(backend, name, *ages, life=100, **parameter):
    """Daily readings of parts that were each kept for `ages` days, the last of them until now."""
    add_asset(backend, name, parameters={"gap": GAP | parameter})
    values = wear(np.concatenate([np.arange(age + 1) for age in ages]), life, seed=life)
    add_readings(backend, name, "gap", values)
    return values


def forecasts(client, backend, name):
    refit(backend)
    return client.get(f"/api/v1/assets/{name}/forecasts").json()


def gap(client, backend, name):
    return next(item for item in forecasts(client, backend, name)["items"] if item["parameter"] == "gap")


def repair(client, name, days_ago, **fields):
    time = (NOW - timedelta(days=days_ago)).isoformat()
    answer = client.post(f"/api/v1/assets/{name}/repairs", json={"parameter": "gap", "time": time} | fields)
    assert answer.status_code == 201
    return answer.json()["id"]


def repairs(client, backend, name):
    refit(backend)
    return client.get(f"/api/v1/assets/{name}/repairs").json()["items"]


def test_like_parts_are_learned_from_whatever_order_they_arrive_in(client, backend):
    own = machine(backend, "A", 50)
    assert gap(client, backend, "A")["earlier_lives"] == 0
    others = [machine(backend, f"B{life}", life + 4, life=life) for life in (85, 105, 120)]
    others.append(machine(backend, "young", 20))
    machine(backend, "unlike", 110, limit=29)
    fleet = Fleet(tuple(trace_episode(range(len(values)), values, LIMIT, nominal=NEW) for values in others))
    found, expected = gap(client, backend, "A"), forecast_wear(range(51), own, LIMIT, nominal=NEW, fleet=fleet)
    assert (found["earlier_lives"], found["censored_lives"]) == (3, 1)
    assert found["gamma_life"]["90"] == pytest.approx(expected.life.gamma_life(90))


@pytest.mark.parametrize(
    ("kept", "fields", "ended"),
    [
        (50, {"found": "failed"}, 1),
        (50, {"found": "still_good"}, 0),
        (50, {}, 0),
        (104, {"found": "still_good"}, 1),
        (50, {"found": "failed", "parameter": None}, 0),
        (95, {"found": "worn_out", "parameter": None}, 1),
    ],
)
def test_a_repair_starts_an_episode_and_what_it_found_says_how_the_last_one_ended(client, backend, kept, fields, ended):
    machine(backend, "A", kept, 40)
    repair(client, "A", 40, **fields)
    found = gap(client, backend, "A")
    assert (found["age"], found["readings"], found["earlier_lives"]) == (40, 41, ended)


def test_a_counter_as_the_wear_clock(client, backend):
    machine(backend, "A", 75, clock="running_hours")
    hours = 5000 + 10.0 * np.arange(76)
    hours[30:33] = 0
    add_readings(backend, "A", "running_hours", hours)
    found = gap(client, backend, "A")
    assert (found["time_unit"], found["age"]) == ("h", 750)
    assert found["gamma_life"]["50"] == pytest.approx(250, rel=0.15)
    assert found["gamma_date"]["50"][:7] == "2026-03"


def test_a_lone_limit_is_forecast_in_its_direction(client, backend):
    for name, direction in (("below", "below"), ("above", "above")):
        add_asset(backend, name, parameters={"gap": {"limit": 10, "direction": direction}})
        add_readings(backend, name, "gap", 40 - wear(range(76)))
    assert gap(client, backend, "below")["gamma_life"]["50"] == pytest.approx(25, rel=0.15)
    assert gap(client, backend, "above")["status"] == "at_limit"


@pytest.mark.parametrize(
    ("most_paths", "queued"), [(3, {"sensor", "round", "other round"}), (2, {"round", "other round"})]
)
def test_an_ended_life_sends_only_the_seldom_read_parts_of_a_large_fleet_to_a_refit(
    backend, monkeypatch, most_paths, queued
):
    for name, step in (
        ("sensor", timedelta(hours=1)),
        ("round", timedelta(days=7)),
        ("other round", timedelta(days=7)),
    ):
        add_asset(backend, name, parameters={"gap": GAP})
        add_readings(backend, name, "gap", wear(range(20)), step)
    refit(backend)
    monkeypatch.setattr(fleets, "MOST_PATHS", most_paths)
    with backend.state.write() as session:
        fleet = fleets.fleet_key(get_asset(session, backend.kinds, "sensor"), "gap")
        fleets.refit_fleet(session, fleet, by_a_finished_life=True)
        assert {change.asset for change in changes.pending(session, "forecasting")} == queued


def test_priors_are_set_on_the_parameter(client, backend):
    machine(backend, "A", 10, alpha=2.5)
    add_asset(backend, "B", parameters={"gap": GAP | {"typical_life": 200}})
    add_readings(backend, "B", "gap", [NEW] * 21)
    assert gap(client, backend, "A")["alpha"] > 2
    assert gap(client, backend, "B")["gamma_life"]["50"] == pytest.approx(180, rel=0.1)


def test_an_asset_lasts_until_its_first_parameter_ends(client, backend):
    add_asset(backend, "A", parameters={"gap": GAP, "play": GAP, "gas": GAP | {"ends_life": False}})
    for name, life in (("gap", 100), ("play", 95), ("gas", 80)):
        add_readings(backend, "A", name, wear(range(76), life))
    found = forecasts(client, backend, "A")
    each = {item["parameter"]: item["gamma_life"]["50"] for item in found["items"]}
    assert found["asset"]["limited_by"] == "play"
    assert each["gas"] < found["asset"]["gamma_life"]["50"] < each["play"] < each["gap"]


def test_a_wandering_but_stable_parameter_sets_no_date(client, backend):
    add_asset(backend, "A", parameters={"gap": GAP})
    add_readings(backend, "A", "gap", NEW + np.sin(np.arange(60) / 3))
    found = forecasts(client, backend, "A")
    assert (found["items"][0]["status"], found["items"][0]["gamma_date"]["90"], found["asset"]) == (
        "stable",
        None,
        None,
    )


def test_a_detected_repair_can_be_confirmed(client, backend):
    machine(backend, "A", 80, 40)
    (detected,) = repairs(client, backend, "A")
    assert gap(client, backend, "A")["age"] == 40.5
    assert "Detected" in client.get("/assets/A").text
    confirm = f"/api/v1/assets/A/repairs/{detected['id']}/confirm"
    assert client.post(confirm, json={"found": "failed"}).status_code == 204
    assert gap(client, backend, "A")["earlier_lives"] == 1
    assert "Detected" not in client.get("/assets/A").text
    assert client.post(confirm.replace("/A/", "/B/")).status_code == 404


def test_a_detected_repair_once_undone_stays_undone(client, backend, clock):
    machine(backend, "A", 80, 40)
    client.delete(f"/api/v1/assets/A/repairs/{repairs(client, backend, 'A')[0]['id']}")
    clock.advance(days=5)
    add_readings(backend, "A", "gap", wear(range(41, 46)))
    assert repairs(client, backend, "A") == []
    assert gap(client, backend, "A")["readings"] == 127


def test_recording_a_detected_repair_replaces_it(client, backend):
    machine(backend, "A", 80, 40)
    refit(backend)
    recorded = repair(client, "A", 40.2)
    assert [found["id"] for found in repairs(client, backend, "A")] == [recorded]


def test_a_dip_that_passes_is_withdrawn(client, backend, clock):
    machine(backend, "A", 70, 3)
    assert len(repairs(client, backend, "A")) == 1
    clock.advance(days=4)
    add_readings(backend, "A", "gap", wear(range(75, 79)))
    assert repairs(client, backend, "A") == []


def test_the_oil_treatments_in_a_real_monitor_export(client, backend):
    table = read_table(shared_data("gas/online_monitor_export.csv"))
    dated = {"dates": True, "forecast": True}
    add_asset(backend, "T", "transformer", parameters={"co": dated | {"limit": 1100}, "c2h4": dated})
    for name, column in (("co", "Carbon Monoxide"), ("c2h4", "Ethylene")):
        (history,) = read_histories(table, f"MAIN: {column} (ppm)")
        times = to_micros(history.start) + np.round(history.ages * DAY_US).astype(int)
        record(backend, {None: [("T", name, int(t), v) for t, v in zip(times, history.values, strict=True)]})
    for name in ("co", "c2h4"):
        months = [found["time"][:7] for found in repairs(client, backend, "T") if found["parameter"] == name]
        assert months == ["2011-07", "2013-01", "2014-09"]


def test_ended_episodes_are_read_again_only_when_they_change(client, backend, clock, monkeypatch):
    machine(backend, "A", 90, 40)
    repair(client, "A", 40, found="still_good")
    refit(backend)
    read, summarise = [], Screened.summary
    monkeypatch.setattr(Screened, "summary", lambda *args, **more: read.append(args[2]) or summarise(*args, **more))
    add_readings(backend, "A", "gap", wear([41]), end=NOW + timedelta(days=1))
    assert gap(client, backend, "A")["earlier_lives"] == 0
    assert set(read) == {to_micros(NOW - timedelta(days=40))}
    add_readings(backend, "A", "gap", [30.5, 31, 31.5], end=NOW - timedelta(days=41))
    assert gap(client, backend, "A")["earlier_lives"] == 1


def test_a_large_fleet_is_sampled_in_proportion(backend, monkeypatch):
    monkeypatch.setattr(fleets, "MOST_PATHS", 4)
    monkeypatch.setattr(fleets, "_CENSORED_GROUPS", 3)
    for number in range(20):
        machine(backend, f"M{number}", 104 if number < 8 else 10 + number)
    refit(backend)
    with backend.state.read() as session:
        key = fleets.fleet_key(add_asset(backend, "M0", parameters={"gap": GAP}), "gap")
        members = fleets.members_of(session, key, fleets.AgeGroups(backend.clock))
    fleet = Fleet(tuple(member.path for member in members))
    assert (len(members), fleet.ended, fleet.censored) == (7, 4, 6)


def test_the_groups_of_a_large_fleet_are_made_again_when_it_grows_or_time_has_passed(backend, clock, monkeypatch):
    monkeypatch.setattr(fleets, "_CENSORED_GROUPS", 1)
    groups = fleets.AgeGroups(clock)

    def mean_age_and_count():
        refit(backend)
        key = fleets.fleet_key(add_asset(backend, "A", parameters={"gap": GAP}), "gap")
        with backend.state.read() as session:
            return groups.of(session, key)

    machine(backend, "A", 10)
    assert mean_age_and_count() == [(10, 1)]
    machine(backend, "B", 20)
    assert mean_age_and_count() == [(15, 2)]
    add_readings(backend, "B", "gap", wear([22]), end=NOW + timedelta(days=2))
    assert mean_age_and_count() == [(15, 2)]
    clock.advance(minutes=5)
    assert mean_age_and_count() == [(16, 2)]


def test_the_forecasts_made_are_kept(client, backend, clock):
    machine(backend, "A", 50)
    first = gap(client, backend, "A")
    clock.advance(days=5)
    add_readings(backend, "A", "gap", wear(range(51, 56)))
    second = gap(client, backend, "A")
    past = client.get("/api/v1/assets/A/forecasts/gap/history").json()["items"]
    made = [item["gamma_date"]["90"] for item in past if not item["replayed"]]
    assert made == [first["gamma_date"]["90"], second["gamma_date"]["90"]]
    assert len(past) > 8
    assert "How the date has moved" in client.get("/assets/A").text


def test_a_back_test_of_the_plants_own_lives(client, backend):
    for life in (85, 95, 105, 120):
        machine(backend, f"M{life}", life + 4, 20, life=life)
        repair(client, f"M{life}", 20, found="worn_out")
    refit(backend)
    (kind,) = client.get("/api/v1/backtests").json()["items"]
    assert (kind["parameter"], kind["earlier_lives"], kind["censored_lives"]) == ("gap", 4, 4)
    result = client.get(f"/api/v1/backtests/{kind['id']}").json()
    assert sorted(episode["life"] for episode in result["episodes"]) == pytest.approx([85, 95, 105, 120], abs=1)
    assert result["held"]["90"] > 0.75
    assert 0 < result["error"] < 0.1
    assert f"/backtests/{kind['id']}" in client.get("/backtests").text
    assert "outlived their 90-percent life" in client.get(f"/backtests/{kind['id']}").text
    assert client.get("/api/v1/backtests/none").status_code == 404
