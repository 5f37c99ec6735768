from datetime import timedelta

import pytest
from playwright.sync_api import expect

from support.plant import add_asset, add_readings
from support.services import catch_up
from support.web_thread import WebThread

DE = "DE H/vibration_mm_s"
MONTH = timedelta(days=30)


@pytest.fixture
def web(client, backend):
    for tag in ("M-1", "ТП/М-2"):
        add_asset(backend, tag, name="Fan", site="North")
        add_readings(backend, tag, DE, [1.3, 1.2, 1.4], MONTH, end=backend.clock() - MONTH)
        add_readings(backend, tag, "brush_mm", [25, 24, 23], MONTH, end=backend.clock() - MONTH)
    with WebThread(client.app) as running:
        yield running


def values(backend, tag, name):
    return backend.readings.read(tag, name).values.tolist()


def test_a_route_on_a_phone_loses_nothing_without_a_signal(web, page, backend):
    page.set_viewport_size({"width": 390, "height": 800})
    web.sign_in(page, "/rounds")
    page.get_by_label("Name").fill("North works")
    page.get_by_role("button", name="Add the route").click()
    page.get_by_role("button", name="Add the machines that fit").click()
    expect(page.get_by_text("2 machines, in the order")).to_be_visible()
    page.get_by_role("link", name="Walk it").click()
    expect(page.locator("body[data-kept-offline]")).to_be_attached()
    first, second = (page.locator("details.stop").nth(index) for index in range(2))
    expect(first).to_contain_text("Last 1.4 mm/s on 30 Jan 2026")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    web.stop()
    first.get_by_label("Brush length").fill("22,5")
    first.get_by_label("Vibration").fill("15")
    first.get_by_role("button", name="Save").click()
    expect(first).to_contain_text("Is 15 mm/s right? That is far above the last reading")
    first.get_by_role("button", name="No, it is 1.5").click()
    first.get_by_role("button", name="Save").click()
    expect(page.locator("#outbox")).to_contain_text("2 readings kept on this phone")
    second.get_by_label("Vibration").fill("9.8")

    page.reload()
    expect(first).to_contain_text("On this phone")
    expect(second.get_by_label("Vibration")).to_have_value("9.8")
    second.get_by_role("button", name="Save").click()
    second.get_by_role("button", name="Yes, 9.8 is right").click()
    second.get_by_role("button", name="Save").click()
    expect(page.locator("#outbox")).to_contain_text("3 readings kept on this phone")
    assert len(values(backend, "M-1", DE)) == 3

    web.start()
    expect(page.locator("#outbox")).to_have_text("All saved readings are on the server.")
    assert (values(backend, "M-1", DE)[3:], values(backend, "M-1", "brush_mm")[3:]) == ([1.5], [22.5])
    assert values(backend, "ТП/М-2", DE)[3:] == [9.8]


def test_the_table_corrects_one_reading_and_withdraws_a_span(web, page, backend):
    web.sign_in(page, "/assets/%D0%A2%D0%9F%2F%D0%9C-2/readings?parameter=DE%20H%2Fvibration_mm_s")
    boxes = page.locator("input[data-time]")
    boxes.nth(0).check()
    page.get_by_label("Why").fill("Misread & retaken")
    page.get_by_label("The right value").fill("1.1")
    page.get_by_role("button", name="Correct", exact=True).click()
    expect(page.get_by_text("Was 1.4. Corrected by admin on 1 Mar 2026. Misread & retaken")).to_be_visible()
    boxes.nth(1).check()
    boxes.nth(2).check()
    page.get_by_role("button", name="Withdraw").click()
    expect(page.locator("td del")).to_have_text(["1.2", "1.3"])
    assert values(backend, "ТП/М-2", DE) == [1.3, 1.2, 1.1]


def test_an_inspection_order_takes_its_reading(web, page, client, backend):
    catch_up(backend)
    order = client.post("/api/v1/work-orders", json={"asset": "M-1", "part": "brushes", "action": "inspect"}).json()
    address = f"/api/v1/work-orders/{order['id']}"
    doubted = client.post(f"{address}/close", json={"found": "still_good", "readings": {"brush_mm": 2.2}})
    assert "is 2.2 mm right?" in doubted.json()["detail"]
    assert client.get(address).json()["state"] == "approved"

    web.sign_in(page, f"/work/{order['id']}")
    page.get_by_label("What was found").select_option("still_good")
    page.get_by_label("Brush length").fill("2.2")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="No, it is 22").click()
    page.get_by_role("button", name="Close as done").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Done")
    assert values(backend, "M-1", "brush_mm") == [25, 24, 23, 22]


def test_one_click_saves_a_value_whose_warning_moves_the_button(web, page, backend):
    web.sign_in(page, "/assets/M-1")
    page.get_by_role("link", name="Enter readings").click()
    page.get_by_role("textbox", name="Brush length").fill("15")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#outbox")).to_have_text("All saved readings are on the server.")
    expect(page.get_by_text("This is at or past the warning level.")).to_be_visible()
    assert values(backend, "M-1", "brush_mm")[3:] == [15]
