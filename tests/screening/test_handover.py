"""On a large site calm readings wait for the analyses. The verdicts must be those of a site where nothing waits."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import delete, select, update

from support.large_site import MINUTE, MINUTE_US, WAIT_MINUTES, CalmMotor, LargeSiteScreening, run
from support.plant import Clock, add_asset, add_readings, diagnosis_worker, settle
from support.signals import noisy
from support.site import all_readings
from wearline.alerts import worker as alerts
from wearline.alerts.tables import SignRow
from wearline.alerts.worker import Levels, Trends
from wearline.assets.register import note_changed_kinds
from wearline.condition.tables import Outlook
from wearline.condition.worker import Conditions
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.kinds import SHIPPED_KINDS, Kinds
from wearline.core.settings import Settings
from wearline.core.specs import Parameter
from wearline.core.tables import ChangeRow
from wearline.core.times import to_micros
from wearline.diagnosis import Finding
from wearline.forecasts import forecasts_of
from wearline.forecasts.worker import Forecasting
from wearline.readings.series import record
from wearline.screening import calm, handover, statuses_of
from wearline.screening import worker as screening
from wearline.screening.tables import SpanRow

PLATE = {"power_kw": 75, "mounting": "flexible", "rated_current_a": 140}


def untidy_plant(seed, minutes):
    """By machine and series: 40 sound readings, and then `minutes` with mishaps and faults at random times."""
    chance = np.random.default_rng(seed)
    count = 40 + minutes

    def series(level, noise):
        return level + noise * chance.standard_normal(count)

    def some_time():
        return 40 + int(chance.integers(2, minutes - 6))

    pump = {"vibration_mm_s": series(2, 0.05), "bearing_c": series(60, 0.3)}
    pump["bearing_c"][some_time()] = 32767
    pump["vibration_mm_s"][some_time()] = 12  # one wild reading
    pump["bearing_c"][-3:] = series(112, 0.3)[-3:]
    creeping = {"vibration_mm_s": series(4.4, 0.002) + np.maximum(np.arange(count) - some_time(), 0) * 0.03}
    fan = {f"current_l{phase}_a": series(100, 0.5) for phase in (1, 2, 3)}
    fan["current_l2_a"][some_time() :] = 0.1  # a lost phase
    spare = {"vibration_mm_s": series(2, 0.05), "speed_rpm": series(1480, 1)}
    stop = some_time()
    for values in spare.values():
        values[stop : stop + 4] = 0.02
    return {"pump": pump, "creeping": creeping, "fan": fan, "spare": spare, "sound": {"brush_mm": series(28, 0.02)}}


def verdicts(backend):
    queries = (
        select(Outlook.asset_id, Outlook.state),
        select(SignRow.open_key, SignRow.severity).where(SignRow.open_key.is_not(None)),
        select(Finding.asset_id, Finding.code, Finding.severity).filter_by(cleared=None),
        select(SpanRow.asset_id, SpanRow.parameter, SpanRow.start, SpanRow.end, SpanRow.reason),
    )
    with backend.state.read() as session:
        return [set(session.execute(query)) for query in queries]


def live_through(backend, plant, minutes, kind_of_screening, fits):
    """The verdicts after each minute. The workers are made anew each time, as if the server had been killed."""
    start = backend.clock() - 39 * MINUTE

    def send(rows):
        readings = [
            (tag, name, to_micros(start + row * MINUTE), float(values[row]))
            for tag, own in plant.items()
            for name, values in own.items()
            for row in rows
        ]
        record(backend, {"gateway": readings})

    def judge():
        later = (diagnosis_worker(backend), Forecasting(backend, fits), Trends(backend), Conditions(backend))
        run(kind_of_screening(backend), Levels(backend), *later)
        return verdicts(backend)

    for tag in plant:
        add_asset(backend, tag, nameplate=PLATE)
    send(range(40))
    history = [judge()]
    for minute in range(minutes):
        backend.clock.advance(minutes=1)
        send([40 + minute])
        if minute == 5:  # A late reading, and one that replaces another.
            record(backend, {None: [("spare", "speed_rpm", to_micros(start + 20.5 * MINUTE), -9999.0)]})
            record(backend, {None: [("pump", "bearing_c", to_micros(start + 43 * MINUTE), 999.0)]})
        if minute == minutes - 2:
            add_asset(backend, "sound", nameplate=PLATE, parameters={"brush_mm": Parameter(warning=29, limit=12)})
        history.append(judge())
    backend.clock.advance(minutes=WAIT_MINUTES)
    return [*history, judge()]


@pytest.mark.parametrize("seed", [1])
def test_waiting_changes_no_verdict_in_any_minute(tmp_path, empty_data, seed):
    minutes = 14
    plant = untidy_plant(seed, minutes)
    histories, readings = [], []
    for kind in (screening.Screening, LargeSiteScreening):
        folder = shutil.copytree(empty_data, tmp_path / kind.__name__)
        with closing(Backend.open(Settings(data=folder), Clock())) as backend, ThreadPoolExecutor(1) as fits:
            histories.append(live_through(backend, plant, minutes, kind, fits))
            readings.append(all_readings(backend))
    for minute, (full, quick) in enumerate(zip(*histories, strict=True)):
        assert quick == full, f"after {minute} minutes"
    states, _, findings, _ = histories[1][-1]
    assert dict(states) | {"creeping": "-"} == {
        "pump": "at_limit",
        "creeping": "-",
        "fan": "plan_work",
        "spare": "good",
        "sound": "warning",
    }
    assert {("fan", "lost_phase", "critical"), ("creeping", "zone_c", "warning")} <= findings
    assert readings[1].keys() == readings[0].keys()
    for series, (times, values) in readings[0].items():  # with those that diagnosis derives
        assert readings[1][series] == [times, pytest.approx(values)]


@pytest.fixture
def motor(backend):
    return CalmMotor(backend)


def test_calm_readings_are_handed_on_together_at_the_turn_even_if_no_more_come(backend, clock, motor):
    first = to_micros(clock()) + 1
    assert [motor.send(4.31) for _ in range(3)] == [{}] * 3
    clock.advance(minutes=WAIT_MINUTES - 3, microseconds=-1)
    assert motor.heard() == {}
    clock.advance(microseconds=1)
    assert motor.heard() == {"vibration_mm_s": first}


def test_a_clock_that_is_set_back_keeps_nothing_waiting(clock, motor):
    assert not motor.send(4.31)
    clock.advance(days=-1)
    assert motor.heard()


@pytest.mark.parametrize(
    ("name", "value", "is_news"),
    [
        ("vibration_mm_s", 4.499, False),
        ("vibration_mm_s", 4.5, True),  # exactly the warning level
        ("vibration_mm_s", 4.3 - 0.29, False),  # 5 % of the way from 1.2 to 7.1 is 0.295
        ("vibration_mm_s", 4.3 - 0.3, True),
        ("winding_c", 85, False),
        ("winding_c", 85.1, True),
        ("insulation_mohm", 900, True),  # A rare reading never waits.
    ],
)
def test_what_is_news(motor, name, value, is_news):
    assert bool(motor.send(value, name)) == is_news


def test_news_takes_the_waiting_readings_along_and_the_wait_then_doubles(motor):
    assert not motor.send(4.31)
    assert motor.send(90, "winding_c").keys() == {"vibration_mm_s", "winding_c"}
    assert [minute for minute in range(1, 18) if motor.send(90, "winding_c")] == [1, 2, 4, 8, 16]


def test_a_late_reading_never_waits(backend, clock, motor):
    add_readings(backend, "M", "winding_c", [80], end=clock() - 1.5 * MINUTE)
    assert motor.heard() == {"winding_c": to_micros(clock() - 1.5 * MINUTE)}


def test_levels_are_judged_on_a_calm_reading(backend, client, motor):
    rule = {"type": "level", "asset": "M", "parameter": "winding_c", "warning": 82, "limit": 83, "readings": 1}
    client.post("/api/v1/alert-rules", json=rule).raise_for_status()
    run(Levels(backend))
    assert not motor.send(83, "winding_c")
    run(Levels(backend))
    assert verdicts(backend)[1] == {("level/M/winding_c", "critical")}


def test_a_level_that_must_hold_is_confirmed_by_a_calm_reading(backend, client, motor):
    client.post("/api/v1/alert-rules", json={"type": "level", "hold_s": 330}).raise_for_status()
    raised = []
    for _ in range(7):
        heard = motor.send(4.55)
        run(Levels(backend))
        raised.append(bool(verdicts(backend)[1]))
    assert raised == [False] * 6 + [True]
    assert not heard


def test_calm_readings_clear_an_alert(backend, motor):
    for value in [4.55] * 3 + [4.2] * 11:
        assert value > 4.5 or verdicts(backend)[1]
        heard = motor.send(value)
        run(Levels(backend))
    assert not heard
    assert not verdicts(backend)[1]


def test_a_kind_with_new_levels_ends_the_wait_at_the_next_start(backend, motor, tmp_path):
    def start(kinds):
        with backend.state.write() as session:
            note_changed_kinds(session, kinds)
        return motor.heard()

    own = tmp_path / "kinds" / "motor" / "kind.toml"
    own.parent.mkdir(parents=True)
    own.write_text((SHIPPED_KINDS / "motor" / "kind.toml").read_text().replace("warning = 4.5", "warning = 4.4"))
    assert not start(backend.kinds)
    assert not start(Kinds(tmp_path / "none"))
    assert changes.WHOLE_ASSET in start(Kinds(tmp_path / "kinds"))


def test_news_that_arrives_during_a_step_is_not_taken_for_calm(backend, clock, motor):
    wait = WAIT_MINUTES * MINUTE_US
    clock.advance(minutes=1)
    first = to_micros(clock())
    record(backend, {None: [("M", "vibration_mm_s", first, 4.31), ("M", "winding_c", first, 80.1)]})
    with backend.state.read() as session:
        assert calm.calm_machines(session, first, wait) == ["M"]
    record(backend, {None: [("M", "winding_c", first + 1, 99.0)]})
    with backend.state.write() as session:
        calm.advance_calm(session, ["M"], first, wait)
        assert statuses_of(session, "M")["vibration_mm_s"].screened_to < first
    assert motor.heard().keys() == {"vibration_mm_s", "winding_c"}


def test_a_reading_past_its_limit_has_a_step_to_itself_but_never_two_in_a_row(backend, clock, motor):
    add_asset(backend, "N")
    add_readings(backend, "N", "vibration_mm_s", noisy(2, 30), MINUTE)
    motor.heard()
    worker = LargeSiteScreening(backend)
    clock.advance(minutes=1)
    add_readings(backend, "M", "vibration_mm_s", [4.31])
    left = []
    for _ in range(2):
        clock.advance(seconds=1)
        add_readings(backend, "N", "vibration_mm_s", [9])
        worker.step()
        with backend.state.read() as session:
            left.append([change.asset for change in changes.pending(session, "screening")])
    assert left == [["M"], []]


def test_a_calm_series_is_refitted_once_in_a_hundredth_of_its_age_or_when_it_has_crept_away(backend, clock):
    add_asset(backend, "M")
    add_readings(backend, "M", "brush_mm", noisy(30, 200, scatter=0.001), timedelta(minutes=15))
    add_readings(backend, "M", "brush_mm", noisy(30, 50, scatter=0.001), end=clock() - timedelta(days=3))

    def refits(values):
        fitted = set()
        for value in values:
            clock.advance(minutes=15)
            add_readings(backend, "M", "brush_mm", [value])
            run(LargeSiteScreening(backend), Forecasting(backend, fits))
            with backend.state.read() as session:
                fitted.add(forecasts_of(session, "M")["brush_mm"].as_of)
        return len(fitted) - 1

    with ThreadPoolExecutor(1) as fits:
        assert refits(noisy(30, 51, scatter=0.001, seed=3)) in (1, 2)  # 1 % of 52 days is just over 12 hours.
        assert refits(np.linspace(30, 28, 12)) >= 1  # No step between two turns is as much as the notable 1 mm.


def test_a_turn_does_not_count_the_passes_of_another_machine(backend, clock, motor):
    """Or a busy site's turns would add up to a chain that is cut."""
    assert not motor.send(4.31)
    clock.advance(minutes=WAIT_MINUTES)
    with backend.state.write() as session:
        changes.mark_asset(session, changes.SET_UP, "other")
        session.execute(update(ChangeRow).filter_by(asset_id="other").values(passes=50))
    run(LargeSiteScreening(backend))
    with backend.state.read() as session:
        assert {change.asset: change.passes for change in changes.pending(session, "diagnosis")}["M"] == 1


def test_the_regular_review_of_alerts_is_spread_over_time(backend, clock, monkeypatch):
    monkeypatch.setattr(alerts, "_REVIEWS_PER_SWEEP", 2)
    monkeypatch.setattr(alerts, "assets_to_review", lambda _: list("ABCDE"))
    watch = alerts.Watch(backend)
    reviewed = []
    for _ in range(4):
        run(watch)
        clock.advance(seconds=30)
        with backend.state.write() as session:
            taken = changes.pending(session, "alert_trends")
            changes.done(session, "alert_trends", taken)
        reviewed.append("".join(sorted(change.asset for change in taken)))
    assert reviewed == ["AB", "CD", "E", ""]


def test_the_wait_grows_with_the_number_of_live_machines(backend, monkeypatch):
    monkeypatch.setattr(handover, "MACHINES_A_MINUTE", 2)
    waits = []
    for number, step in enumerate([MINUTE, timedelta(days=1), MINUTE, MINUTE, MINUTE]):
        add_asset(backend, f"M-{number}")
        add_readings(backend, f"M-{number}", "winding_c", [80, 81, 80], step)
        settle(screening.Screening(backend))
        with backend.state.read() as session:
            waits.append(handover.calm_wait(session) / MINUTE_US)
    assert waits == [0, 0, 1, 1, 2]


def test_a_reading_past_its_limit_is_reviewed_before_a_backlog(backend, clock, monkeypatch):
    tags = ["A", "B", "C", "D"]
    for tag in tags:
        add_asset(backend, tag)
        add_readings(backend, tag, "vibration_mm_s", noisy(2, 30), MINUTE)
    worker = screening.Screening(backend)
    run(worker)
    monkeypatch.setattr(screening, "_REVIEWS_S", -1)  # one review in each step
    monkeypatch.setattr(screening, "_CHANGES_PER_STEP", 3)
    clock.advance(minutes=1)
    record(backend, {None: [(tag, "vibration_mm_s", to_micros(clock()), 0.0) for tag in tags[:3]]})
    worker.step()
    add_readings(backend, "D", "vibration_mm_s", [9])
    worker.step()
    with backend.state.read() as session:
        assert [statuses_of(session, tag)["vibration_mm_s"].screened_value == 0 for tag in tags[:3]].count(True) == 1
        assert statuses_of(session, "D")["vibration_mm_s"].screened_value == 9


def test_routine_changes_go_last_until_another_is_folded_in(backend):
    def order():
        with backend.state.read() as session:
            return [(change.asset, change.routine) for change in changes.pending(session, "diagnosis")]

    with backend.state.write() as session:
        session.execute(delete(ChangeRow))
        for tag, routine in (("A", True), ("B", True), ("C", False)):
            changes.mark(session, ["diagnosis"], {(tag, "p"): 1}, routine=routine)
    assert order() == [("C", False), ("A", True), ("B", True)]
    with backend.state.write() as session:
        changes.mark(session, ["diagnosis"], {("B", "p"): 2})
        changes.mark(session, ["diagnosis"], {("B", "p"): 3}, routine=True)
    assert order() == [("C", False), ("B", False), ("A", True)]
