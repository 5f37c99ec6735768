"""Days of work are each site's own, and times are the reader's."""

import io
from datetime import UTC, datetime, timedelta

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from support.people import colleague

ZONES = [{"site": "Auckland", "time_zone": "Pacific/Auckland"}, {"site": "Honolulu", "time_zone": "Pacific/Honolulu"}]


@pytest.fixture
def world(site):
    """A plant in London, with pumps 13 hours ahead of it and 10 hours behind."""
    for tag, name in (("A", "Auckland"), ("H", "Honolulu"), ("L", "London")):
        site.add(tag, site=name)
    site.call("PUT", "/plan/rules", time_zone="Europe/London", site_zones=ZONES)
    return site


@pytest.mark.parametrize(("hour", "days"), [(6, {"A": 4, "L": 4, "H": 3}), (18, {"A": 5, "L": 4, "H": 4})])
def test_urgent_work_is_for_today_at_its_own_site(world, hour, days):
    world.clock.now = datetime(2026, 3, 4, hour, tzinfo=UTC)  # a Wednesday
    for tag in days:
        world.read("gap", [11], tag)
    for tag, day in days.items():
        (order,) = world.orders(tag)
        assert order["date"] == f"2026-03-0{day}"
        approved = world.call("POST", f"/work-orders/{order['id']}/approve")
        assert (approved["date"], approved["unsafe"]) == (order["date"], None)
        assert world.call("POST", f"/work-orders/{order['id']}/start")["date"] == order["date"]


def test_work_is_not_proposed_for_a_saturday_at_the_site_when_it_is_friday_at_the_plant(world):
    world.clock.now = datetime(2026, 3, 6, 18, tzinfo=UTC)
    world.read("gap", [11], "A")
    assert [order["date"] for order in world.orders("A")] == ["2026-03-09"]


def test_the_alert_and_the_order_give_one_deadline(world):
    world.clock.now = datetime(2026, 3, 4, 18, tzinfo=UTC)
    deadlines = {}
    for tag in "AL":
        world.read("drip", [1], tag)
        world.find("warning", tag)
        deadlines[tag] = datetime.fromisoformat(world.orders(tag)[0]["safe_until"])
        assert f"Act by {deadlines[tag].day} {deadlines[tag]:%b %Y}." in world.alerts(tag)[0]["time_left"]
    assert deadlines["A"] - deadlines["L"] == timedelta(days=1)


def test_rules_that_name_no_zone_keep_the_zones_and_a_misspelt_site_is_refused(world):
    world.call("PUT", "/plan/rules", crew_hours=30)
    rules = world.call("GET", "/plan/rules")
    assert (rules["time_zone"], rules["site_zones"]) == ("Europe/London", ZONES)
    wrong = world.client.put("/api/v1/plan/rules", json={"site_zones": [{"site": "Aukland", "time_zone": "UTC"}]})
    assert "no site 'Aukland'" in wrong.text


def test_a_time_in_a_stored_sentence_is_shown_in_the_readers_zone(site):
    site.clock.now = datetime(2026, 3, 4, 18, tzinfo=UTC)
    site.read("gap", [11])
    (alert,) = site.alerts()
    assert "4 Mar 2026, 18:00 UTC" in alert["measured"]
    reader = colleague(site.client, "Reader", "viewer", time_zone="Asia/Tokyo")
    sheet = load_workbook(io.BytesIO(reader.get("/api/v1/alerts?format=xlsx").content)).active
    for shown in (reader.get(f"/alerts/{alert['id']}").text, str(list(sheet.values))):
        assert "on 5 Mar 2026, 03:00 JST" in shown
        assert ":00 UTC" not in shown
    report = PdfReader(io.BytesIO(reader.get("/api/v1/assets/P/report.pdf").content))
    assert "UTC" not in "".join(page.extract_text() for page in report.pages)


def test_work_is_overdue_once_its_day_has_ended_at_its_own_site(world):
    world.clock.now = datetime(2026, 3, 4, 6, tzinfo=UTC)
    world.call("PUT", "/assets/H/parts/seal", hours=1)
    assert world.call("POST", "/work-orders", asset="H", part="seal")["date"] == "2026-03-03"
    assert "Overdue" not in world.client.get("/today").text
    world.clock.advance(hours=5)
    assert "Overdue" in world.client.get("/today").text
