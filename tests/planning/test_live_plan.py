import json
import math
from datetime import timedelta
from types import SimpleNamespace

import pytest

from support import wearline
from support.plant import add_asset, add_readings, refit, settle
from wearline.planning import live
from wearline.planning.worker import Planning


def test_a_forecast_becomes_a_proposal_that_says_its_costs_are_defaults(plant):
    plant.motor("M-1", 60)
    plant.motor("M-2", 900)
    ((asset, order),) = plant.orders().items()
    assert (asset, order["title"], order["state"], order["default_costs"]) == ("M-1", "Renew brushes", "proposed", True)
    assert plant.days_until(order["date"]) <= plant.days_until(order["safe_until"]) == int(60 * 0.10536 ** (1 / 12))
    assert "A week's delay raises the chance of failure" in order["delay"]
    assert "defaults" in plant.call("GET", "/plan")["notes"][0]

    plant.call("PUT", "/assets/M-1/parts/brushes", planned_cost=300, failure_cost=4000)
    mine = plant.orders()["M-1"]
    assert (mine["id"], mine["planned_cost"], mine["hours"], mine["default_costs"]) == (order["id"], 300, 3, False)
    plant.forecast("M-1", 900)
    assert not plant.orders()


@pytest.mark.parametrize(
    ("every_days", "last_days_ago", "waits"),
    [(24, 0, True), (1, 0, False), (24, 30, False), (60, 0, False)],
    ids=["on a round", "daily", "overdue", "after the safe date"],
)
def test_a_renewal_waits_for_a_routine_reading_that_may_spare_it(plant, every_days, last_days_ago, waits):
    add_asset(plant.backend, "M-1")
    add_readings(plant.backend, "M-1", "brush_mm", [22, 20, 18, 16], timedelta(days=every_days))
    costs = {"planned_cost": 1000, "failure_cost": 5000, "inspection_cost": 500}
    plant.call("PUT", "/assets/M-1/parts/brushes", typical_life_days=300, **costs)
    plant.forecast("M-1", 90, shape=3)
    plant.clock.advance(days=last_days_ago)
    order = plant.orders()["M-1"]
    assert order["title"] == "Renew brushes"
    assert (plant.days_until(order["date"]) > 24) == ("waits for its next reading" in order["why"]) == waits
    if waits:
        assert order["why"].startswith("It waits for its next reading, expected before 27 Mar 2026")
        assert order["why"].endswith("fails before the work is 3.0 %.")


def test_a_reason_gives_its_costs_in_the_plants_currency(plant):
    plant.call("PUT", "/plan/rules", currency="UAH")
    plant.motor("M-1", 60)
    assert " UAH in expected cost." in plant.orders()["M-1"]["delay"]


def test_small_changes_of_forecast_move_nothing(plant):
    for n in range(8):
        plant.motor(f"M-{n}", 70 + 9 * n)
    plant.call("PUT", "/plan/rules", crew_hours=6)
    before = {name: (order["id"], order["date"]) for name, order in plant.orders().items()}
    for n in range(8):
        plant.forecast(f"M-{n}", (70 + 9 * n) * (1.04 if n % 2 else 0.97))
    assert {name: (order["id"], order["date"]) for name, order in plant.orders().items()} == before


def test_the_plan_keeps_to_the_rules(plant):
    for name in "ABCD":
        plant.motor(name, 60)
    plant.call(
        "PUT",
        "/plan/rules",
        outages=[{"name": "line", "cost": 5000, "assets": ["C", "D"]}],
        windows=[{"outage": "line", "first": plant.day(19), "last": plant.day(20)}],
        blackouts=[{"first": plant.day(28), "last": plant.day(44)}],
        redundant=[{"assets": ["A", "B"]}],
    )
    days = {name: plant.days_until(order["date"]) for name, order in plant.orders().items()}
    assert days["C"] == days["D"] == 19  # a Saturday
    assert sorted([days["A"], days["B"]]) == [14, 21]
    refused = plant.client.put("/api/v1/plan/rules", json={"redundant": [{"assets": ["A", "Z"]}]})
    assert "no asset 'Z'" in refused.json()["detail"]


def test_stock_goes_to_the_most_urgent_and_the_rest_wait_for_a_delivery(plant):
    for name, scale in (("A", 20), ("B", 22), ("C", 24)):
        plant.motor(name, scale)
    plant.call("PUT", "/spares/motor brushes", stock=1, on_order=1, due=plant.day(12), lead_time_days=40)
    orders = plant.orders()
    assert [plant.days_until(orders[name]["date"]) for name in "ABC"] == [7, 14, 42]
    assert [bool(orders[name]["late"]) for name in "ABC"] == [False, False, True]
    assert "its parts do not arrive until 11 Apr 2026" in orders["C"]["late"]
    (spare,) = plant.items("/spares")
    assert (spare["needed"], spare["order"], spare["order_by"]) == (3, 1, plant.day(0))


def test_the_order_by_date_is_a_lead_time_before_the_work(plant):
    plant.motor("A", 100)
    plant.call("PUT", "/spares/motor brushes", stock=0)
    work = plant.days_until(plant.orders()["A"]["date"])
    assert plant.items("/spares")[0]["order_by"] == plant.day(work - 21)
    plant.call("PUT", "/spares/motor brushes", stock=1)
    assert plant.items("/spares")[0]["order_by"] == plant.day(work + 240 - 21)  # for the next set


def test_parts_with_no_sensor_go_by_age_or_interval_and_start_again_when_done(plant):
    add_asset(plant.backend, "A", installed=plant.day(-500))
    add_asset(plant.backend, "B")
    plant.call("PUT", "/assets/A/parts/seal", life={"weibull": {"scale": 600, "shape": 8}})
    assert "last_done" in plant.client.put("/api/v1/assets/B/parts/filter", json={"interval_days": 90}).text
    plant.call("PUT", "/assets/B/parts/filter", interval_days=90, last_done=plant.day(-60))
    orders = plant.orders()
    assert plant.days_until(orders["A"]["safe_until"]) == int(600 * ((5 / 6) ** 8 - math.log(0.9)) ** (1 / 8) - 500.34)
    assert (orders["B"]["date"], orders["B"]["safe_until"]) == (plant.day(28), plant.day(30))
    for order in orders.values():
        plant.act(order, "approve")
        plant.act(order, "close", found="still_good")
    assert {name: order["date"] for name, order in plant.orders().items()} == {"B": plant.day(84)}
    assert not plant.items("/assets/A/repairs")  # that would restart the whole machine's clocks


def test_a_wide_forecast_gets_an_inspection_and_what_it_finds_counts(plant):
    plant.motor("A", 300, shape=1.5)
    look = plant.orders()["A"]
    assert (look["title"], look["date"]) == ("Inspect brushes", plant.day(28))  # within half of its 67 safe days
    plant.clock.advance(days=28)
    plant.act(look, "approve")
    plant.act(look, "close", found="still_good")
    again = plant.orders()["A"]
    assert again["action"] == "inspect"
    assert again["date"] > plant.day(7)
    assert again["safe_until"] > look["safe_until"]
    plant.act(again, "approve")
    plant.act(again, "close", found="worn_out")
    renewal = plant.orders()["A"]
    assert (renewal["action"], renewal["date"]) == ("renew", plant.day(0))
    assert not plant.items("/assets/A/repairs")


def test_too_few_readings_get_an_inspection(plant):
    add_asset(plant.backend, "A")
    add_readings(plant.backend, "A", "brush_mm", [30])
    refit(plant.backend)
    assert "too few readings" in plant.orders()["A"]["why"]


def test_risk_is_probability_times_consequence(plant):
    plant.motor("likely", 60)
    plant.motor("costly", 100, shape=6)
    plant.motor("sound", 2000)
    plant.call("PUT", "/assets/costly/parts/brushes", failure_cost=50_000)
    costly, likely = plant.items("/risk?days=80")
    assert costly["risk"] == pytest.approx(50_000 * (1 - math.exp(-(0.8**6))), rel=0.01)
    assert (likely["asset"], likely["risk"]) == ("likely", 2500)
    plant.orders()
    assert all(asset["risk_with_plan"] < 0.1 * asset["risk"] for asset in plant.items("/risk?days=80"))


def test_changing_forecasts_replan_seldom_but_a_person_does_not_wait(plant, monkeypatch):
    runs, real = [], live.replan
    monkeypatch.setattr("wearline.planning.worker.replan", lambda backend: runs.append(real(backend)))
    seconds, solve = [], live.solve_and_describe
    monkeypatch.setattr(live, "time", SimpleNamespace(monotonic=lambda: sum(seconds)))
    monkeypatch.setattr(live, "solve_and_describe", lambda *arguments: seconds.append(2) or solve(*arguments))
    monkeypatch.setattr(live, "importlib", SimpleNamespace(import_module=lambda _: seconds.append(30)))  # no part of it
    plant.motor("A", 60)
    for second in range(100):
        plant.forecast("A", 60 + second / 100)
        settle(*plant.workers)
        plant.clock.advance(seconds=1)
    assert len(runs) == 3
    plant.call("PUT", "/plan/rules", crew_hours=8)
    settle(*plant.workers)
    assert len(runs) == 4


def test_an_approval_during_a_run_stands_and_a_second_worker_keeps_out(plant, monkeypatch):
    plant.motor("A", 90)
    order, real = plant.orders()["A"], live.solve_and_describe

    def meanwhile(*arguments):
        monkeypatch.undo()
        plant.act(order, "approve", date=plant.day(1))
        assert not Planning(plant.backend).step()
        return real(*arguments)

    monkeypatch.setattr(live, "solve_and_describe", meanwhile)
    plant.forecast("A", 40)
    after = plant.orders()["A"]
    assert (after["id"], after["state"], after["date"]) == (order["id"], "approved", plant.day(1))


def test_a_broken_file_of_costs_is_reported_and_picked_up_once_mended(plant):
    own = plant.backend.settings.data / "kinds/motor/maintenance.toml"
    own.parent.mkdir(parents=True)
    own.write_text("[parts.brushes]\nhorus = 5")
    plant.motor("A", 60)
    assert not plant.orders()
    assert "horus" in plant.call("GET", "/plan")["notes"][0]
    assert "horus" in plant.client.get("/assets/A").text
    own.write_text("[parts.brushes]\nhours = 5")
    assert plant.orders()["A"]["hours"] == 5


def test_the_commands_work_on_the_live_fleet(plant):
    plant.motor("A", 5)
    data = "--data", plant.backend.settings.data
    job = json.loads(wearline("plan", *data, "--json").stdout)["jobs"]["A/brushes"]
    assert (job["asset"], job["action"], job["default_costs"]) == ("A", "renew", True)
    assert "motor brushes" in wearline("spares", *data).stdout
    assert "(default)" in wearline("risk", *data).stdout


def test_a_nearly_new_part_gets_no_work_for_want_of_history(plant):
    add_asset(plant.backend, "A")
    add_readings(plant.backend, "A", "brush_mm", [32, 31.4, 31.1, 30.3, 29.9])
    refit(plant.backend)
    assert not plant.orders()


def test_a_delivery_counts_only_from_its_date(plant):
    plant.motor("A", 25)
    plant.call("PUT", "/spares/motor brushes", stock=0, on_order=5, due=plant.day(300), lead_time_days=10)
    work = plant.days_until(plant.orders()["A"]["date"])
    (spare,) = plant.items("/spares")
    assert work <= 21  # It does not wait for that delivery, because a new order is quicker.
    assert (spare["order"], spare["order_by"]) == (1, plant.day(work - 10))


def test_a_shortage_before_any_delivery_can_come_is_not_called_enough(plant):
    plant.motor("A", 20)
    plant.call("PUT", "/spares/motor brushes", stock=0, on_order=5, due=plant.day(50), lead_time_days=90)
    plant.orders()
    (spare,) = plant.items("/spares")
    assert (spare["order"], spare["short_from"]) == (0, plant.day(17))  # The 90 % life is 16.6 days.
    assert "Enough" not in plant.client.get("/spares").text
