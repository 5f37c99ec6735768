from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from support import TOKEN, wait_until


def test_from_a_forecast_to_a_closed_order_and_a_new_episode(server, page):
    now, name = datetime.now(UTC), "M-7 <b>"
    server.api.put(f"/assets/{name}", json={"kind": "motor"}).raise_for_status()
    readings = [
        {"asset": name, "time": (now - timedelta(days=200 - day)).isoformat(), "values": {"brush_mm": 32 - day / 12}}
        for day in range(200)
    ]
    server.api.post("/readings", json={"readings": readings}).raise_for_status()
    page.goto(f"{server.url}/signin?token={TOKEN}")

    page.goto(f"{server.url}/plan/rules")
    page.get_by_label("Crew hours a week").fill("12")
    page.get_by_role("button", name="Add a shared outage").click()
    for label, text in (("Name", "Mill"), ("Cost", "750"), ("Machines", name)):
        page.locator("[data-list=outages]").get_by_label(label).fill(text)
    page.get_by_role("button", name="Save the rules").click()
    expect(page.locator(".timeline tbody")).to_contain_text(f"{name} Renew brushes")
    expect(page.locator(".timeline tfoot")).to_contain_text("12 a week")
    assert server.api.get("/plan/rules").json()["outages"] == [{"name": "Mill", "cost": 750, "assets": [name]}]

    page.locator(".timeline .job").drag_to(page.locator(".timeline td.past button").nth(8))
    expect(page.get_by_role("dialog")).to_contain_text("The move adds")
    expect(page.get_by_role("dialog")).to_contain_text("It is past the safe date")
    page.get_by_role("button", name="Close").click()
    page.get_by_role("button", name="Approve renew brushes").click()
    expect(page.locator(".timeline .job.approved")).to_be_visible()

    page.locator(".orders").get_by_role("link", name="Renew brushes").click()
    page.get_by_role("button", name="Start the work").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("In progress")
    page.get_by_label("What was found").select_option("worn_out")
    page.get_by_role("button", name="Close as done").click()
    expect(page.get_by_text("The new part's life counts from here")).to_be_visible()

    def episode_start():
        return datetime.fromisoformat(server.items(f"/assets/{name}/forecasts")[0]["episode_start"])

    wait_until(lambda: episode_start() > now, "the new episode")
    page.get_by_role("link", name=f"See {name}").click()
    expect(page.get_by_text("no reading since the repair").first).to_be_visible()
    expect(page.locator("#repairs")).to_contain_text("Work order 1.")

    page.locator("[data-tabs]").get_by_role("link", name="Work").click()
    page.get_by_text("Add a part that has no sensor").click()
    form = page.locator("#parts details[open]")
    for label, text in (("Part or task", "air filter"), ("Fixed interval", "30"), ("Last done", str(now.date()))):
        form.get_by_label(label).fill(text)
    form.get_by_role("button", name="Save the part").click()
    expect(page.locator("#open-work")).to_contain_text("Renew air filter")

    page.set_viewport_size({"width": 390, "height": 800})
    for path in ("/plan", "/plan/history", "/plan/share", "/work/1", "/spares", "/risk", "/plan/calculators"):
        assert page.goto(server.url + path).ok, path
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
    page.get_by_role("button", name="Compare them").click()
    expect(page.get_by_text("The cheapest is upgrade")).to_be_visible()
