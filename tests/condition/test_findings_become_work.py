import numpy as np
import pytest

from support.plant import settle
from wearline.condition.worker import Conditions


def test_a_finding_gets_its_response_with_a_deadline_that_counts_from_its_severity(site):
    site.find("info")
    assert site.orders() == []
    site.find("warning")
    (look,) = site.orders()
    assert (look["title"], look["action"], look["safe_until"]) == ("Look at the seal", "inspect", site.day(60))
    assert site.day(53) <= look["date"] <= site.day(60)
    site.wait(days=30)
    site.find("critical")
    (renew,) = site.orders()
    assert (renew["id"], renew["title"], renew["safe_until"]) == (look["id"], "Renew the seal", site.day(10))
    assert renew["date"] <= site.day(10)


def test_an_order_made_before_the_plan_has_run_again_is_for_the_new_finding(site):
    site.find("warning")
    (look,) = site.orders()
    site.find("critical")
    settle(Conditions(site.backend))
    (finding,) = site.call("GET", "/findings")["items"]
    order = site.call("POST", f"/findings/{finding['id']}/work-order")
    assert (order["id"], order["title"], order["state"]) == (look["id"], "Renew the seal", "approved")
    assert order["date"] <= order["safe_until"] == site.day(10)


def test_a_finding_with_no_response_gets_an_inspection_of_the_machine(site):
    site.find("critical", method="other", code="noise")
    assert [(order["title"], order["safe_until"]) for order in site.orders()] == [("Inspect machine", site.day(7))]


def test_a_deadline_beyond_the_plans_weeks_still_has_its_order(site):
    site.call("PUT", "/plan/rules", weeks=2)
    site.find("warning")
    assert len(site.orders()) == 1


def test_risk_ranks_a_finding_and_states_what_it_assumes(site):
    site.find("critical")
    site.orders()
    (asset,) = site.call("GET", "/risk?days=20")["items"]
    (part,) = asset["parts"]
    assert part["probability"] == pytest.approx(1 - 0.8**2)
    assert part["assumption"] == "Assumed, not forecast: without work, a 20 % chance of failure within 10 days."
    assert asset["risk_with_plan"] <= 0.2 * part["consequence"]
    assert part["assumption"] in site.client.get("/risk").text


def test_one_fault_makes_one_alert_and_one_order(site):
    site.read("gap", np.linspace(1, 9, 100))
    site.read("drip", [120])
    site.find("critical")
    (alert,) = site.alerts()
    assert (alert["type"], alert["severity"], alert["title"]) == ("finding", "critical", "A leak")
    assert "Gap has passed its warning level" in alert["measured"]
    signs = site.call("GET", f"/alerts/{alert['id']}")["signs"]
    assert sorted(sign["type"] for sign in signs) == ["finding", "level", "level", "life"]
    assert [order["part"] for order in site.orders()] == ["seal"]
    assert [found["id"] for found in site.call("GET", "/alerts?type=life&state=open")["items"]] == [alert["id"]]


def test_two_faults_make_two_of_each(site):
    site.read("heat", [110])
    site.find("critical")
    assert len(site.alerts()) == len(site.orders()) == 2


def test_the_points_of_one_parameter_share_an_alert_until_the_last_has_cleared(site):
    site.read("A/heat", [85])
    site.read("B/heat", [110])
    (alert,) = site.alerts()
    assert (alert["severity"], alert["parameter"]) == ("critical", "B/heat")
    site.read("B/heat", [20])
    (eased,) = site.alerts()
    assert (eased["id"], eased["severity"], eased["parameter"]) == (alert["id"], "warning", "A/heat")
    site.read("A/heat", [20])
    assert site.alerts() == []


@pytest.mark.parametrize("cured", [True, False])
def test_closing_the_order_leads_to_the_check_that_confirms_it(site, cured):
    site.read("drip", [10])
    site.find("critical")
    site.finish(site.orders()[0], "worn_out")
    (check,) = site.orders()
    assert (check["title"], check["basis"], check["safe_until"]) == ("Measure the drip rate", "check", site.day(21))
    site.wait(days=5)
    site.read("drip", [11])
    site.find(None if cured else "critical")
    assert [order["title"] for order in site.orders()] == ([] if cured else ["Renew the seal"])
    assert site.condition()["state"] == ("good" if cured else "plan_work")


def test_a_check_that_is_cancelled_stays_away(site):
    site.find("critical")
    site.finish(site.orders()[0])
    site.find(None)
    (check,) = site.orders()
    site.call("POST", f"/work-orders/{check['id']}/cancel")
    site.wait(days=30)
    assert site.orders() == []


def test_cancelled_work_returns_at_once_when_the_finding_turns_critical(site):
    site.find("warning")
    site.wait(days=55)
    site.call("POST", f"/work-orders/{site.orders()[0]['id']}/cancel")
    assert site.orders() == []
    site.find("critical")
    assert len(site.orders()) == 1


def test_an_approved_date_past_the_deadline_is_unsafe(site):
    site.find("warning")
    site.call("POST", f"/work-orders/{site.orders()[0]['id']}/approve", date=site.day(50))
    assert site.orders()[0]["unsafe"] is None
    site.find("critical")
    assert "falls due on 11 Mar 2026" in site.orders()[0]["unsafe"]


def test_a_mistake_in_the_responses_is_reported_and_stops_nothing(site):
    (site.backend.settings.data / "kinds/pump/responses.toml").write_text("[[response]]\nmetod = 'seal'")
    site.find("critical")
    assert [order["title"] for order in site.orders()] == ["Inspect machine"]
    assert "metod" in site.call("GET", "/plan")["notes"][-1]


def test_a_small_rise_far_inside_the_warning_level_makes_no_work(site):
    """The first quarter of a season looks just like wear."""
    days = np.arange(90)
    site.read("gap", 3 - np.cos(days * 2 * np.pi / 365) * 1.5 + np.random.default_rng(1).normal(0, 0.02, 90))
    site.wait(days=1)
    assert site.alerts() == site.orders() == []
    assert site.condition()["state"] != "plan_work"


def test_an_urgent_inspection_does_not_wait_for_monday(site):
    assert site.clock().strftime("%A") == "Sunday"
    site.read("heat", [110])
    assert [(order["date"], order["late"]) for order in site.orders()] == [(site.day(0), None)]
