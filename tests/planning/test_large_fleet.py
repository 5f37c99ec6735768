"""A large fleet's Risk, Spares and plan come from stored surveys. They must say what a fresh reading says."""

import numpy as np
import pytest
from scipy.stats import binom

from support.plant import add_asset, settle
from wearline.core.caller import Caller, acting_as
from wearline.planning import live, parts, surveys
from wearline.planning.risk import ranked_risks
from wearline.planning.spares import spares_outlook
from wearline_models.life import FirstFailure, TabulatedLife, WeibullLife
from wearline_models.maintenance import curves
from wearline_models.maintenance.lives import Due, Possible
from wearline_models.maintenance.spares import stock_for_units

SCALES = (15, 40, 60, 90, 130, 170, 400, 700, 900, 1500, 3000, 9000)
LISTS = ("/risk?days=90", "/risk?days=47", "/risk?days=3650", "/spares")


@pytest.fixture
def fleet(plant, monkeypatch):
    """Twelve motors and one filter, surveyed and planned. Here more than two machines are a large fleet."""
    monkeypatch.setattr(surveys, "SMALL_FLEET", 2)
    for number, scale in enumerate(SCALES):
        plant.motor(f"M-{number}", scale, site="North" if number % 2 else "South")
    plant.call("PUT", "/assets/M-11/parts/filter", interval_days=90, last_done=plant.day(-60), spare="filters")
    plant.call("PUT", "/spares/motor brushes", stock=4)
    plant.orders()
    plant.orders()
    return plant


@pytest.fixture
def read(monkeypatch):
    """The machines whose forecasts are read."""
    machines = []
    real = parts.forecasts_of
    monkeypatch.setattr(parts, "forecasts_of", lambda session, tag: machines.append(tag) or real(session, tag))
    return machines


@pytest.fixture
def runs(monkeypatch):
    made = []
    monkeypatch.setattr("wearline.planning.worker.replan", lambda backend: made.append(live.replan(backend)))
    return made


def flat(value):
    if isinstance(value, dict | list):
        return [each for item in (value.values() if isinstance(value, dict) else value) for each in flat(item)]
    return [value]


def as_a_small_fleet(monkeypatch, work):
    with monkeypatch.context() as patch:
        patch.setattr(surveys, "SMALL_FLEET", 100)
        return work()


def test_the_stored_lists_read_no_forecast_and_agree_with_a_fresh_reading(fleet, read, monkeypatch):
    fleet.clock.advance(hours=1)
    settle(*fleet.workers)
    read.clear()
    stored = [fleet.items(path) for path in LISTS]
    assert "M-0" in fleet.client.get("/risk").text
    assert not read
    fresh = as_a_small_fleet(monkeypatch, lambda: [fleet.items(path) for path in LISTS])
    assert [len(items) for items in fresh] == [5, 3, 11, 2]
    near = [pytest.approx(value, rel=0.02, abs=0.002) if isinstance(value, float) else value for value in flat(fresh)]
    assert flat(stored) == near


def test_the_plan_reads_only_machines_that_may_need_work_and_is_the_same(fleet, read, monkeypatch):
    jobs = live.replan(fleet.backend).jobs
    assert set(read) == {f"M-{number}" for number in (0, 1, 2, 3, 4, 5, 11)}
    assert jobs == as_a_small_fleet(monkeypatch, lambda: live.replan(fleet.backend).jobs)
    fleet.call("PUT", "/plan/rules", weeks=104)
    assert "M-7/brushes" in live.replan(fleet.backend).jobs


def test_what_a_person_changes_shows_at_once(fleet, read):
    fleet.call("PUT", "/assets/M-1/parts/brushes", failure_cost=70_000)
    assert [(top["asset"], top["risk"]) for top in fleet.items("/risk")[:1]] == [("M-1", 70_000)]
    assert read == ["M-1"]
    order = fleet.orders()["M-1"]
    fleet.act(order, "approve")
    fleet.act(order, "close", found="worn_out")
    assert "M-1" not in [each["asset"] for each in fleet.items("/risk")]
    assert {spare["name"]: spare["stock"] for spare in fleet.items("/spares")}["motor brushes"] == 3


def test_a_new_machine_counts_and_a_retired_one_does_not_before_any_worker_has_run(fleet):
    fleet.motor("new", 10)
    add_asset(fleet.backend, "M-0", retired=fleet.day(0))
    at_risk = [each["asset"] for each in fleet.items("/risk")]
    assert "new" in at_risk
    assert "M-0" not in at_risk
    assert "M-0" not in fleet.orders()


def test_old_surveys_are_not_trusted(fleet):
    fleet.clock.advance(days=350)
    assert {each["asset"]: each["risk"] for each in fleet.items("/risk?days=150")}["M-6"] == 2500


def test_a_round_that_changes_no_work_makes_no_plan_and_is_surveyed_after_a_rest(fleet, read, runs):
    fleet.clock.advance(hours=1)
    settle(*fleet.workers)
    read.clear()
    for minute in range(1, 11):
        assert not read
        fleet.clock.advance(minutes=1)
        for number, scale in enumerate(SCALES):
            fleet.forecast(f"M-{number}", scale + minute / 100)
        settle(*fleet.workers)
    assert len(read) == len(SCALES)
    assert not runs


def test_a_change_of_work_is_planned(fleet, runs):
    fleet.forecast("M-9", 50)
    assert "M-9" in fleet.orders()
    fleet.forecast("M-9", 1500)
    assert "M-9" not in fleet.orders()
    assert len(runs) == 2


def test_small_moves_add_up_to_a_new_plan(fleet):
    before = fleet.orders()["M-5"]["safe_until"]
    for scale in (173, 176, 179, 182):
        fleet.forecast("M-5", scale)
        after = fleet.orders()["M-5"]["safe_until"]
        assert (after == before) == (scale < 179)


def test_the_stored_lists_keep_to_the_callers_sites(fleet):
    backend = fleet.backend
    with acting_as(Caller(sites=("North",))), backend.state.read() as session:
        risks = ranked_risks(session, backend.kinds, fleet.clock(), 3650)
        spares = {spare.name: spare for spare in spares_outlook(session, backend.kinds, fleet.clock())}
    assert {risk.site for risk in risks} == {"North"}
    assert spares["motor brushes"].units == 12
    assert spares["motor brushes"].machines == sorted(f"M-{number}" for number in range(1, 12, 2))


def test_a_broken_file_of_costs_is_reported(fleet):
    own = fleet.backend.settings.data / "kinds/motor/maintenance.toml"
    own.parent.mkdir(parents=True)
    own.write_text("[parts.brushes]\nhorus = 5")
    fleet.forecast("M-3", 80)
    fleet.orders()
    assert "horus" in fleet.call("GET", "/plan")["notes"][0]


def test_a_few_knots_give_every_days_chance_within_half_a_percent():
    random = np.random.default_rng(1)
    lives = [TabulatedLife(()), Due(0), Due(41), Due(5000)]
    for scale, shape in zip(np.geomspace(2, 9000, 60), random.uniform(0.8, 15, 60), strict=True):
        law = WeibullLife(scale, shape)
        table = TabulatedLife.of(law)
        lives += [table, law.after(scale / 2), Possible(table, 0.35), FirstFailure((table, WeibullLife(300, 1)))]
    knots = [curves.few_knots(curves.daily_chances(life)) for life in lives]
    stored = curves.FailureCurves(knots)
    days = np.arange(3651)
    for number, life in enumerate(lives):
        assert np.abs(stored.chances(np.full(3651, number), days) - (1 - life.survival(days))).max() < 0.005
    assert max(map(len, knots)) <= 54


@pytest.mark.parametrize(("units", "chance"), [(1, 0.5), (9, 0.3), (10_000, 0.001), (10_000, 0.4)])
def test_the_stock_for_thousands_of_like_units_is_the_binomial_quantile(units, chance):
    for probability in (0.6, 0.9, 0.9999):
        assert stock_for_units([0, 1, 1, *[chance] * units], probability) == 2 + binom.ppf(probability, units, chance)
