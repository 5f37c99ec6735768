"""A motor's vibration has the warning level 4.5 and the limit 7.1; its brushes 16 and 12, falling."""

from datetime import timedelta

import numpy as np
import pytest

from support.plant import add_asset


def test_one_reading_of_a_fresh_asset_alerts_at_once_and_says_all_that_is_needed(line, hook):
    line.read(5.0)
    (message,) = hook.messages
    assert message["title"] == "[Warning] M-1: Vibration velocity has passed its warning level"
    assert message["body"].splitlines() == [
        "Machine: M-1, Feed pump, North",
        "Measured: 5 mm/s on 1 Mar 2026, 08:01 UTC; the warning level is 4.5 mm/s and the limit is 7.1 mm/s.",
        "Since: 1 Mar 2026, 08:01 UTC",
        "Time left: Not known yet: there are too few readings for a forecast.",
        "What to do: Inspect the bearings at the next chance, and plan the work.",
        "http://127.0.0.1:8750/alerts/1",
    ]


@pytest.mark.parametrize("noise", [0.05, 0.2, 0.5])
def test_a_value_that_hovers_for_an_hour_gives_one_notice(line, hook, noise):
    line.read(*np.random.default_rng(1).normal(4.5, noise, 60))
    assert hook.reasons == ["raised"]


def test_one_incident_worsens_and_the_next_is_announced_anew(line, hook):
    line.read(15, 14, 11, 13, parameter="brush_mm", days=1)
    assert [(alert["id"], alert["severity"]) for alert in line.alerts(type="level")] == [(1, "critical")]
    line.read(30, 15, parameter="brush_mm", days=1)
    told = [(a["id"], a["reason"]) for message in hook.messages for a in message["alerts"] if a["type"] == "level"]
    assert told == [(1, "raised"), (1, "worsened"), (1, "cleared"), (2, "raised")]


def test_dense_readings_ignore_a_spike_and_a_dropout(line, hook):
    line.history([2.0] * 30)
    line.history([25.0] * 30, "brush_mm")
    line.read(40, 2, 2)
    line.read(0, 25, parameter="brush_mm")
    assert line.alerts("") == []
    line.read(5, 40, 5)
    assert [alert["severity"] for alert in line.alerts()] == ["warning"]
    line.read(0, 0, 0, 0, 0, 5, minutes=10)
    assert hook.reasons == ["raised"]


def test_the_hold_time_runs_through_a_restart_and_begins_again_after_a_dip(line):
    line.rule("level", kind="motor", hold_s=300)
    line.read(5, 5, 5, 2, 5, 5, 5)
    line.restart()
    line.read(5, 5)
    assert line.alerts() == []
    line.read(5)
    assert [alert["since"] for alert in line.alerts()] == ["2026-03-01T08:05:00Z"]


def test_clearing_needs_the_clearing_level_and_its_hold_through_a_restart(line):
    line.rule("level", asset="M-1", parameter="vibration_mm_s", clear_at=3)
    line.read(5, *[3.5] * 15, *[2.9] * 5)
    line.restart()
    line.read(*[2.9] * 5)
    assert len(line.alerts()) == 1
    line.read(2.9)
    assert line.alerts() == []


def test_five_years_of_history_send_only_a_summary(line, hook):
    lives = np.tile(np.linspace(1.2, 8, 365), 5)
    for year in range(5):
        end = line.clock() - timedelta(days=365 * (4 - year) + 60)
        line.history(lives[365 * year : 365 * (year + 1)], step=timedelta(days=1), end=end)
    assert [alert["historic"] for alert in line.alerts()] == [True]
    line.wait(minutes=10)
    assert hook.titles == ["Late or imported readings have raised 1 alert"]
    line.read(8)
    assert hook.titles[1:] == ["[Critical] M-1: Vibration velocity has passed its limit"]


def test_a_late_result_that_is_the_newest_of_its_series_is_announced(line, hook):
    line.history([2, 2.1, 1.9, 9.5], step=timedelta(days=30), end=line.clock() - timedelta(days=20))
    line.wait(minutes=10)
    assert hook.titles == ["[Critical] M-1: Vibration velocity has passed its limit"]


def test_a_large_import_sends_each_subscription_one_summary_of_its_own_machines(line, hook):
    south = line.subscribe(sites=["South"])
    for number in range(6):
        add_asset(line.backend, f"P-{number}", site="South" if number < 2 else "East")
        end = line.clock() - timedelta(days=20 + 100 * number)
        line.history([2, 2.1, 9.5], asset=f"P-{number}", step=timedelta(days=30), end=end)
    line.wait(minutes=10)
    line.wait(hours=1)
    assert hook.titles == ["Late or imported readings have raised 6 alerts"]
    assert south.messages[0]["body"].splitlines()[:2] == [
        "Critical: P-0: Vibration velocity has passed its limit.",
        "Critical: P-1: Vibration velocity has passed its limit. Its readings are old.",
    ]


def test_alerts_in_a_summary_are_reminded_of_and_cleared_like_any_other(line):
    reminded = line.subscribe(remind_every_s=3600)
    elsewhere = line.subscribe(sites=["South"], remind_every_s=3600)
    for asset, days_ago in (("P-1", 20), ("P-2", 20), ("P-3", 20), ("P-old", 500)):
        add_asset(line.backend, asset, site="East")
        line.history([2, 2.1, 9.5], asset=asset, step=timedelta(days=30), end=line.clock() - timedelta(days=days_ago))
    line.wait(minutes=10)
    assert reminded.titles == ["Late or imported readings have raised 4 alerts"]
    numbers = {alert["asset_id"]: alert["id"] for alert in line.alerts()}
    assert "1 destination" in line.client.get(f"/alerts/{numbers['P-1']}").text
    line.post(f"/alerts/{numbers['P-2']}/acknowledge")
    line.read(2, asset="P-3")
    line.wait(hours=1)
    line.wait(hours=1)
    line.read(2, asset="P-old")
    told = [(alert["asset_id"], alert["reason"]) for message in reminded.messages[1:] for alert in message["alerts"]]
    assert told == [("P-3", "cleared"), ("P-1", "reminder"), ("P-1", "reminder"), ("P-old", "cleared")]
    assert elsewhere.messages == []


def test_a_passed_limit_eases_half_way_back_to_the_warning_level(line):
    line.read(7.1, 5.9, days=1)
    assert line.alerts()[0]["severity"] == "critical"
    line.read(5.7, days=1)
    assert [(alert["id"], alert["severity"]) for alert in line.alerts()] == [(1, "warning")]


def test_a_dead_sensor_has_its_own_alert_and_clears_no_other(line):
    line.history(np.random.default_rng(1).normal(5.5, 0.1, 100), step=timedelta(hours=1))
    line.read(*[-9999] * 8, hours=1)
    assert {alert["type"] for alert in line.alerts()} == {"level", "sensor"}
    assert "Check the sensor" in line.alerts(type="sensor")[0]["advice"]
    line.read(5.4, 5.6, 5.5, hours=1)
    assert [alert["type"] for alert in line.alerts()] == ["level"]


def test_past_excursions_and_late_readings_raise_nothing(line):
    line.history([2, 9, 9, 9, 2, 2], step=timedelta(days=1))
    line.history([9, 9], end=line.clock() - timedelta(hours=1))
    assert line.alerts("") == []


def test_a_repair_clears_the_alert(line, hook):
    line.read(8)
    line.wait(minutes=5)
    line.post("/assets/M-1/repairs", parameter="vibration_mm_s")
    line.wait()
    assert "Cleared: A repair was recorded." in hook.messages[-1]["body"]


def test_a_gas_is_a_reason_to_look_and_not_a_life(line):
    add_asset(line.backend, "T-1", "transformer")
    line.read(900, parameter="h2", asset="T-1")
    (alert,) = line.alerts()
    assert alert["severity"] == "warning"
    assert "does not say how long" in alert["time_left"]


def test_the_narrowest_rule_wins(line):
    add_asset(line.backend, "M-2")
    add_asset(line.backend, "M-3", parameters={"vibration_mm_s": {"warning": 6.0}})
    for asset in ("M-1", "M-2", "M-3"):
        line.read(3.5, asset=asset)
    line.rule("level", kind="motor", parameter="vibration_mm_s", warning=3)
    own = line.rule("level", asset="M-2", enabled=False)
    line.wait()
    assert [alert["asset_id"] for alert in line.alerts()] == ["M-1"]
    line.client.delete(f"/api/v1/alert-rules/{own['id']}")
    line.wait()
    assert {alert["asset_id"] for alert in line.alerts()} == {"M-1", "M-2"}


def test_a_stopped_machine_neither_clears_nor_raises(line):
    add_asset(line.backend, "M-1", parameters={"vibration_mm_s": {"while_running": True}})
    line.read(5)
    line.read(0, parameter="running")
    line.read(0.1, 0.1, hours=1)
    assert len(line.alerts()) == 1


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ({"type": "level", "warning": 3}, "name the parameter"),
        ({"type": "level", "kind": "motor", "parameter": "vibration_mm_s", "warning": 9}, "rise in that order"),
        ({"type": "level", "asset": "M-1", "parameter": "nothing", "warning": 9}, "not set up for M-1"),
        ({"type": "life", "hold_s": 5}, "a life rule has no hold_s"),
        ({"type": "rate", "kind": "pump", "enabled": False}, "no kind 'pump'"),
        ({"type": "rate"}, "changes nothing"),
    ],
)
def test_a_bad_rule_is_explained(line, rule, said):
    answer = line.client.post("/api/v1/alert-rules", json=rule)
    assert answer.status_code == 422
    assert said in answer.json()["detail"]
