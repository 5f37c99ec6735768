from datetime import timedelta

import numpy as np
import pytest

from support.plant import add_asset, refit
from wearline.diagnosis.findings import Verdict, report_findings

DAY, HOUR = timedelta(days=1), timedelta(hours=1)


def noisy(values, noise=0.05):
    return values + np.random.default_rng(2).normal(0, noise, len(values))


def find(line, *verdicts, ago=timedelta(0)):
    found = [Verdict(code, f"Fault {code}", severity, "high", "Seen.", "Look.") for code, severity in verdicts]
    with line.backend.state.write() as session:
        report_findings(session, "M-1", "bearing", found, line.clock() - ago)
    line.wait()


def test_a_jump_below_the_warning_level_alerts_and_clears_once_it_is_steady(line, hook):
    line.history(noisy(np.full(60 * 24, 1.5)), step=HOUR)
    line.read(4, 1.5, 1.5, 1.5, hours=1)
    assert line.alerts("") == []
    line.read(3, 3, hours=1)
    line.restart()
    line.read(3, 3, hours=1)
    assert hook.titles == ["[Warning] M-1: Vibration velocity is rising unusually fast"]
    line.read(*[3] * 24, hours=12)
    assert hook.reasons == ["raised", "cleared"]


@pytest.mark.parametrize(("speed", "alerts"), [(1480, 0), (1000, 1)])
def test_a_rise_that_follows_the_speed_is_not_unusual(line, speed, alerts):
    line.history(noisy(np.r_[np.full(240, 1000.0), np.full(12, speed)], 2), "speed_rpm", step=6 * HOUR)
    line.history(noisy(np.r_[np.full(240, 2.0), np.linspace(2.1, 3.1, 12)]), step=6 * HOUR)
    assert len(line.alerts(type="rate")) == alerts


@pytest.mark.parametrize("hours", [1, 24])
def test_the_flat_step_of_a_remounted_sensor_raises_nothing_at_any_time(line, hours):
    line.history(noisy(np.full(60 * 24 // hours, 2.0)), step=hours * HOUR)
    line.read(*noisy(np.full(10, 3.1)), hours=hours)
    for _ in range(4):
        line.clock.advance(days=2)
        line.history(noisy(np.full(48 // hours, 3.1)), step=hours * HOUR)
    assert line.alerts("") == []


def test_a_step_that_goes_on_rising_or_is_confirmed_as_wear_alerts(line):
    add_asset(line.backend, "M-2")
    line.history(noisy(np.r_[np.full(240, 2.0), np.linspace(2.6, 3.5, 18)]), step=6 * HOUR)
    line.history(noisy(np.r_[np.full(240, 2.0), np.full(12, 3.1)]), asset="M-2", step=6 * HOUR)
    assert [alert["asset_id"] for alert in line.alerts(type="rate")] == ["M-1"]
    stepped = (line.clock() - 66 * HOUR).isoformat()
    line.post("/assets/M-2/sensor-events", parameter="vibration_mm_s", time=stepped, type="real_step")
    line.wait(minutes=10)
    assert {alert["asset_id"] for alert in line.alerts(type="rate")} == {"M-1", "M-2"}


@pytest.mark.parametrize("rule", [{}, {"per_day": 0.1}])
@pytest.mark.parametrize("recorded_late", [False, True])
def test_a_recorded_change_of_sensor_explains_a_step_of_any_size(line, hook, recorded_late, rule):
    if rule:
        line.rule("rate", kind="motor", parameter="vibration_mm_s", **rule)
    line.history(noisy(np.full(240, 1.5)), step=6 * HOUR)
    event = {"parameter": "vibration_mm_s", "time": (line.clock() + HOUR).isoformat()}
    line.clock.advance(hours=1)
    if not recorded_late:
        line.post("/assets/M-1/sensor-events", **event)
    line.read(*noisy(np.full(8, 4.0)), hours=6)
    if recorded_late:
        line.post("/assets/M-1/sensor-events", **event)
        line.wait(minutes=10)
    assert hook.reasons == (["raised", "cleared"] if recorded_late else [])


def test_steady_wear_and_a_noisy_sensor_are_not_unusual(line):
    line.history(np.linspace(32, 24, 20), "brush_mm", step=DAY)
    line.read(*np.linspace(23.6, 20, 10), parameter="brush_mm", days=1)
    line.read(*noisy(np.full(80, 2.5), 0.5), days=1)
    assert line.alerts("", type="rate") == []


def test_a_rule_sets_a_rate_of_its_own(line):
    line.rule("rate", kind="motor", parameter="winding_c", per_day=10, window_days=1)
    line.read(60, 65, 70, parameter="winding_c", days=1)
    assert line.alerts() == []
    line.read(85, parameter="winding_c", days=1)
    assert "From 70 to 85 °C in 24 hours, or 15 °C a day." in line.alerts()[0]["measured"]


def test_a_life_enters_the_lead_time_as_days_pass_and_a_repair_ends_it(line, hook):
    line.history(noisy(np.linspace(32, 18, 141), 0.02), "brush_mm", step=DAY)  # 60 days to go
    refit(line.backend)
    sure = line.client.get("/api/v1/assets/M-1/forecasts").json()["items"][0]["gamma_life"]["90"]
    line.wait(days=sure - 30.5)
    assert line.alerts() == []
    line.restart()
    line.wait(days=1)
    line.wait(minutes=10)
    assert hook.titles == ["[Warning] M-1: Brush length may reach its limit within 30 days"]
    assert "with 90 % probability" in hook.messages[0]["body"]
    line.wait(days=23)
    line.post("/assets/M-1/repairs")
    line.wait()
    assert hook.reasons == ["raised", "worsened", "cleared"]


def test_an_hour_of_readings_gives_no_life_alert(line):
    line.history(noisy(np.linspace(2, 4, 60)))
    refit(line.backend)
    line.wait()
    assert line.client.get("/api/v1/assets/M-1/forecasts").json()["items"][0]["status"] == "wearing"
    assert line.alerts("") == []


def test_a_life_that_ended_long_ago_pages_nobody(line, hook):
    line.history(noisy(np.linspace(32, 18, 141), 0.02), "brush_mm", step=DAY, end=line.clock() - 700 * DAY)
    refit(line.backend)
    line.wait()
    assert [(alert["type"], alert["historic"]) for alert in line.alerts()] == [("life", True)]
    assert hook.messages == []


def test_a_gas_has_no_life_or_rate_alert(line):
    add_asset(line.backend, "T-1", "transformer")
    line.history(noisy(np.r_[np.linspace(10, 60, 100), np.linspace(60, 190, 14)]), "h2", "T-1", DAY)
    refit(line.backend)
    line.wait()
    assert line.alerts("") == []


def test_a_finding_that_changes_its_name_is_one_incident(line, hook):
    find(line, ("slight", "info"))
    assert line.alerts("") == []
    find(line, ("T1", "warning"))
    find(line, ("T2", "warning"))
    find(line, ("T3", "critical"))
    find(line)
    assert hook.titles == ["[Warning] M-1: Fault T1", "[Now critical] M-1: Fault T3", "[Cleared] M-1: Fault T3"]
    assert len(line.alerts("")) == 1


def test_a_finding_in_old_readings_pages_nobody(line, hook):
    find(line, ("T3", "critical"), ago=400 * DAY)
    assert len(line.alerts()) == 1
    assert hook.messages == []


def test_an_approved_date_that_has_become_unsafe(line, hook):
    line.work("approved", unsafe="The bearings may not last until then.")
    assert "The bearings may not last until then." in hook.messages[0]["body"]
    line.work("approved", unsafe=None)
    assert hook.reasons == ["raised", "cleared"]
