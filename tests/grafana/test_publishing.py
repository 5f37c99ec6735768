from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest
from sqlalchemy import delete

from grafana.viewer import Viewer
from support.plant import add_asset, add_readings, refit, settle
from wearline.alerts.tables import Alert
from wearline.assets.repairs import record_repair, remove_repair
from wearline.assets.tables import AssetRow
from wearline.core import changes
from wearline.core.errors import Unavailable
from wearline.core.times import from_micros, wall_clock
from wearline.diagnosis.findings import Verdict, report_findings
from wearline.forecasts.stored import forecasts_of
from wearline.grafana.assets import MEASUREMENTS
from wearline.grafana.worker import REST, SWEEP_EVERY, Heartbeat, Publishing
from wearline.planning.tables import WorkOrder
from wearline.readings.tables import AgentRow
from wearline_dashboards.heartbeat import heartbeat_rule
from wearline_dashboards.names import ALERTS, FLEET, MOTOR, PIPELINE

GAP = {"gap_mm": {"label": "Gap", "unit": "mm", "nominal": 30, "warning": 16, "limit": 12}}
CHART = "${parameter:text}"


@pytest.fixture
def plant(influx_backend):
    return influx_backend


@pytest.fixture
def publish(plant, clock):
    worker = Publishing(plant)

    def publish():
        refit(plant)
        clock.now += REST
        settle(worker)

    return publish


def wearing_motor(plant, name="M-1", per_day=0.5, **spec):
    asset = add_asset(plant, name, parameters=GAP, **spec)
    noise = np.random.default_rng(1).normal(0, 0.1, 20)
    add_readings(plant, name, "gap_mm", 30 - per_day * np.arange(20) + noise)
    return asset


def test_a_broken_sensor_is_named_and_shaded_and_its_code_is_not_drawn(plant, publish):
    add_asset(plant, "M-1", parameters=GAP)
    add_readings(plant, "M-1", "gap_mm", [30, 29, 32767, 32767, 32767])
    publish()
    viewer = Viewer(plant, MOTOR)
    (latest,) = viewer.rows("Latest readings")
    assert (latest["Latest"], "sends an error code" in latest["Forecast"]) == (29, True)
    assert [row["Readings"] for row in viewer.rows(CHART)] == [30, 29]
    assert viewer.annotations("Set aside") == ["Gap is set aside: error code."]


def band(plant):
    return Viewer(plant, MOTOR).rows(CHART, "B")


def add_alert(plant, key, asset=None, **more):
    now = plant.clock()
    told = {"type": "level", "severity": "warning", "state": "raised", "title": key, "raised": now, "updated": now}
    with plant.state.write() as session:
        session.add(Alert(key=key, open_key=key, asset_id=asset, **told | more))


def test_the_band_meets_the_limit_on_the_forecasts_dates(plant, publish):
    wearing_motor(plant)
    publish()
    with plant.state.read() as session:
        forecast = forecasts_of(session, "M-1")["gap_mm"]
    rows = band(plant)
    step = from_micros(rows[1]["time"]) - from_micros(rows[0]["time"])
    assert step <= timedelta(days=1)
    for column, gamma in (("90 % range, lower", 95), ("Forecast", 50)):
        reached = next(from_micros(row["time"]) for row in rows if row[column] <= 12)
        assert abs(reached - forecast.date(gamma)) <= 1.3 * step
    assert all(row["90 % range, lower"] <= row["Forecast"] <= row["90 % range, upper"] for row in rows)


def test_a_forecast_of_years_makes_few_shards_and_still_meets_the_limit_on_its_date(plant, publish, clock):
    add_asset(plant, "M-1", parameters=GAP)
    noise = np.random.default_rng(1).normal(0, 0.05, 60)
    add_readings(plant, "M-1", "gap_mm", 30 - 0.1 * np.arange(60) + noise, step=timedelta(days=14))
    publish()
    with plant.state.read() as session:
        likely = forecasts_of(session, "M-1")["gap_mm"].date(50)
    ahead = [row for row in band(plant) if from_micros(row["time"]) > clock.now]
    assert likely - clock.now > timedelta(weeks=200)
    assert len({row["time"] // (7 * 86_400_000_000) for row in ahead}) <= 26
    before, after = next(pair for pair in pairwise(ahead) if pair[1]["Forecast"] <= 12)
    crossing = np.interp(12, [after["Forecast"], before["Forecast"]], [after["time"], before["time"]])
    assert abs(from_micros(crossing) - likely) < timedelta(days=2)


def test_a_motor_that_runs_one_shift_plots_at_its_running_level_and_has_an_end(plant, publish):
    add_asset(plant, "M-1")
    add_asset(plant, "M-2")
    for name, running, stopped in (("vibration_mm_s", 7.55, 0.05), ("running", 1, 0)):
        day = [stopped] * 16 + [running] * 8
        add_readings(plant, "M-1", name, day * 20, step=timedelta(hours=1))
    publish()
    viewer = Viewer(plant, MOTOR, asset="M-1", parameter="vibration_mm_s")
    assert {row["Readings"] for row in viewer.rows(CHART)[1:-1]} == {7.55}
    assert {row["Overall"] for row in viewer.rows("Vibration velocity, highest point")[1:-1]} == {7.55}
    assert viewer.rows("Likely until")[0]["Likely until"] == viewer.rows("Why")[0]["State"] == "At its limit"
    assert Viewer(plant, MOTOR, asset="M-2").rows("Likely until")[0]["Likely until"] == "No readings"


def test_a_superseded_forecast_does_not_linger(plant, publish, clock):
    asset = wearing_motor(plant, per_day=0.1)
    publish()
    old_end = from_micros(band(plant)[-1]["time"])

    add_readings(plant, "M-1", "gap_mm", 30 - 0.8 * np.arange(20), end=clock.now - REST)  # corrected: much faster
    publish()
    times = [row["time"] for row in band(plant)]
    assert from_micros(times[-1]) < clock.now + timedelta(days=20) < old_end
    assert len(set(np.diff(times))) == 1  # no point of the old grid lies among the new

    with plant.state.write() as session:
        repair = record_repair(session, asset, "gap_mm", clock.now, found="worn_out", by="Test").id
    publish()
    assert not plant.influx.query("SELECT * FROM forecasts")
    assert not Viewer(plant, FLEET).rows("Shortest lives")
    assert Viewer(plant, MOTOR).annotations("Repairs") == ["Repair: Gap. Found worn out. (Test)"]

    with plant.state.write() as session:
        remove_repair(session, "M-1", repair)
    publish()
    assert [row["time"] for row in band(plant)] == times
    assert not Viewer(plant, MOTOR).annotations("Repairs")


def test_a_moved_asset_shows_once_under_its_new_site_with_its_new_limit(plant, publish):
    wearing_motor(plant, site="North")
    add_alert(plant, "low", "M-1")
    publish()
    add_asset(plant, "M-1", site="South", parameters={"gap_mm": {"unit": "mm", "nominal": 30, "limit": 10}})
    publish()
    fleet, motor = Viewer(plant, FLEET), Viewer(plant, MOTOR)
    assert list(fleet.options["site"]) == [row["Site"] for row in fleet.rows("Machines")] == ["South"]
    assert len(fleet.rows("Open alerts")) == 1
    assert motor.options["parameter"] == {"gap_mm": "gap_mm (mm)"}
    assert {row["Limit"] for row in motor.rows(CHART, "D")} == {10}
    assert not motor.rows(CHART, "C")


def test_each_point_has_its_chart_and_the_comparison_shows_the_highest(plant, publish):
    add_asset(plant, "ТП-1/М2")
    for point, value in (("DE H", 6.0), ("NDE/V", 2.0)):
        add_readings(plant, "ТП-1/М2", f"{point}/vibration_mm_s", [value])
    publish()
    viewer = Viewer(plant, MOTOR, asset="ТП-1/М2", parameter="NDE/V/vibration_mm_s")
    assert viewer.options["parameter"]["DE H/vibration_mm_s"] == "Vibration velocity, DE H (mm/s)"
    assert [2.0 in row.values() for row in viewer.rows(CHART)] == [True]
    assert [row["Overall"] for row in viewer.rows("Vibration velocity, highest point")] == [6.0]


def test_an_asset_removed_while_the_worker_was_down_leaves_nothing(plant, publish):
    wearing_motor(plant)
    wearing_motor(plant, "M-2")
    publish()
    with plant.state.write() as session:
        session.execute(delete(AssetRow).filter_by(id="M-1"))
    settle(Publishing(plant))
    left = plant.influx.query(f"SELECT * FROM {', '.join(MEASUREMENTS)} GROUP BY asset")
    assert {series["tags"]["asset"] for series in left} == {"M-2"}


def test_what_influxdb_has_lost_comes_back_within_the_hour(plant, publish, clock):
    wearing_motor(plant)
    publish()
    before = band(plant)
    plant.influx.query("DELETE FROM forecasts")
    clock.now += SWEEP_EVERY
    publish()
    assert band(plant) == before != []


def test_alerts_findings_and_work_leave_the_open_lists_when_they_close(plant, publish, clock):
    wearing_motor(plant, site="North")
    add_alert(plant, "silent", agent="gateway", type="agent", severity="critical")
    publish()
    assert [row["About"] for row in Viewer(plant, ALERTS, site="North").rows("Open alerts")] == ["Agent gateway"]
    add_alert(plant, "low", "M-1")
    verdict = Verdict("outer", "Outer race", "warning", "high", "Lines at 3.6×.", "Change it.")
    with plant.state.write() as session:
        session.add(WorkOrder(asset_id="M-1", part="seal", state="approved", date=clock.now.date(), updated=clock.now))
        report_findings(session, "M-1", "bearing", [verdict], clock.now)
    publish()
    alerts, motor = Viewer(plant, ALERTS), Viewer(plant, MOTOR)
    assert [alerts.rows(title)[0][title] for title in ("Open", "Critical", "Not yet acknowledged")] == [2, 1, 2]
    assert [row["Work"] for row in motor.rows("Work due")] == ["Renew seal"]
    assert [row["Finding"] for row in motor.rows("Findings")] == ["Outer race"]

    with plant.state.write() as session:
        for alert in session.query(Alert):
            alert.state, alert.open_key, alert.cleared, alert.updated = "cleared", None, clock.now, clock.now
        session.query(WorkOrder).one().state = "done"
        report_findings(session, "M-1", "bearing", [], clock.now)
    publish()
    alerts, motor = Viewer(plant, ALERTS), Viewer(plant, MOTOR)
    assert alerts.rows("Open alerts") == motor.rows("Work due") == motor.rows("Findings") == []
    assert [row["State"] for row in alerts.rows("History")] == ["Cleared", "Cleared"]
    assert motor.annotations("Findings") == ["Outer race. Lines at 3.6×."]


def test_users_text_stays_text_and_an_unchanged_plant_is_not_written_again(plant, publish, clock, monkeypatch):
    name, site = 'O\'Hara "1", a=b (.*) Ø$', "Hall\\2/3\n\"x\" 'y'\\"
    asset = wearing_motor(plant, name, site=site)
    wearing_motor(plant, "M-2")
    with plant.state.write() as session:
        record_repair(session, asset, None, clock.now - timedelta(days=30), note='<b>"new"</b>\nx=1 \\', by="Test")
    publish()
    (shown,) = set(Viewer(plant, FLEET).options["site"]) - {"No site"}
    assert [row["Asset"] for row in Viewer(plant, FLEET, site=shown).rows("Machines")] == [name]
    motor = Viewer(plant, MOTOR, asset=name)
    assert motor.annotations("Repairs") == [
        "Repair: the whole machine. &lt;b&gt;&quot;new&quot;&lt;/b&gt; x=1 \\ (Test)"
    ]

    with monkeypatch.context() as patch:
        patch.setattr(plant.influx, "write", lambda lines: pytest.fail(f"wrote {lines}"))
        settle(Publishing(plant))
    add_asset(plant, name, site="North", parameters=GAP)
    publish()
    assert set(Viewer(plant, FLEET).options["site"]) == {"No site", "North"}


def test_a_repair_older_than_the_retention_period_blocks_nothing(plant, publish, clock):
    clock.now = wall_clock()  # InfluxDB measures the period by its own clock
    plant.influx.query(f'ALTER RETENTION POLICY autogen ON "{plant.influx.database}" DURATION 60d')
    asset = wearing_motor(plant)
    with plant.state.write() as session:
        record_repair(session, asset, None, clock.now - timedelta(days=100), by="Test")
    publish()
    assert band(plant)
    assert not Viewer(plant, MOTOR).annotations("Repairs")


def test_a_change_goes_before_the_rest_of_a_long_sweep(plant, clock, monkeypatch):
    for name in "ABCD":
        add_asset(plant, name)
    published = []
    monkeypatch.setattr("wearline.grafana.worker._ASSETS_PER_STEP", 1)
    monkeypatch.setattr(Publishing, "_publish", lambda _worker, _influx, names: published.extend(names))
    worker = Publishing(plant)
    worker.step()
    last = max({*"ABCD"} - {*published})
    with plant.state.write() as session:
        changes.mark_asset(session, changes.CONDITION, last)
    clock.now += REST
    while worker.step():
        pass
    assert (published[1], sorted(published)) == (last, ["", *"ABCD"])


def test_a_change_waits_in_the_queue_while_influxdb_is_down(plant, monkeypatch):
    def down(*_):
        raise Unavailable

    wearing_motor(plant)
    refit(plant)
    worker = Publishing(plant)
    with monkeypatch.context() as patch, pytest.raises(Unavailable):
        patch.setattr(plant.influx, "write", down)
        worker.step()
    with plant.state.read() as session:
        assert changes.pending(session, "grafana")
    settle(worker)
    assert band(plant)


def test_without_influxdb_the_queue_is_only_emptied(backend):
    wearing_motor(backend)
    refit(backend)
    settle(Publishing(backend), Heartbeat(backend))
    with backend.state.read() as session:
        assert not changes.pending(session, "grafana")


def test_the_rule_finds_beats_until_the_server_stops(plant, clock):
    query = heartbeat_rule("folder")["data"][0]

    def beats():
        viewer = Viewer(plant, PIPELINE)
        viewer.start = clock.now - timedelta(seconds=query["relativeTimeRange"]["from"])
        return [row["count"] for row in viewer.rows_of(query["model"])]

    with plant.state.write() as session:
        session.add(AgentRow(name="gateway", state="online", last_seen=clock.now, problems={"T-1": "No answer."}))
    heartbeat = Heartbeat(plant)
    for _ in range(16):
        clock.advance(seconds=10)
        settle(heartbeat)
    assert beats() == [6]
    pipeline = Viewer(plant, PIPELINE)
    assert [(row["State"], row["Problems"]) for row in pipeline.rows("Agents")] == [("Silent", "T-1: No answer.")]
    assert pipeline.rows("Agents lost or silent")[0]["Agents lost or silent"] == 1
    clock.advance(minutes=3, seconds=1)
    assert beats() == Viewer(plant, PIPELINE).rows("Agents online") == []
