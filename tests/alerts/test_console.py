from datetime import UTC, datetime

from playwright.sync_api import expect

from support import TOKEN, wait_until


def test_from_subscribing_to_acknowledging_in_the_browser(server, page, receivers):
    hook = receivers()
    server.api.put("/assets/M-1", json={"kind": "motor", "name": "<i>Pump</i>", "site": "North"})
    page.goto(f"{server.url}/signin?token={TOKEN}")
    page.goto(f"{server.url}/alerts")
    page.get_by_role("link", name="Add a subscription").click()
    page.get_by_label("Sent as").select_option("webhook")
    page.get_by_label("Address").fill(hook.url)
    page.get_by_label("North").check()
    page.get_by_label("Remind every").select_option("3600")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("whsec_")

    page.get_by_role("link", name="Back to the list").click()
    page.get_by_role("link", name="Change").click()
    page.get_by_label("Group alerts over").select_option("0")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Send a test").click()
    expect(page.get_by_role("status")).to_have_text("The test was delivered.")
    (saved,) = server.items("/subscriptions")
    assert (saved["sites"], saved["remind_every_s"], saved["group_wait_s"]) == (["North"], 3600, 0)

    page.get_by_role("link", name="Rules").click()
    rule = page.locator("#rule-level")
    rule.locator("summary").click()
    rule.get_by_label("Parameter", exact=True).fill("winding_c")
    rule.get_by_label("Warning level").fill("100")
    rule.get_by_role("button").click()
    expect(page.get_by_role("cell", name="Warning level: 100")).to_be_visible()

    page.goto(f"{server.url}/alerts")
    reading = {"asset": "M-1", "time": datetime.now(UTC).isoformat(), "values": {"winding_c": 110}}
    server.api.post("/readings", json={"readings": [reading]})
    expect(page.locator("#alert-list")).to_contain_text("<i>Pump</i>")
    wait_until(lambda: hook.reasons == ["raised"], "the notice")
    page.get_by_role("link", name="Winding temperature has passed").click()
    expect(page.get_by_role("link", name="Find the fault")).to_have_attribute("href", "/search/new?asset=M-1&alert=1")
    page.get_by_label("Until").fill("2099-01-01T08:00")
    page.get_by_role("button", name="Shelve").click()
    expect(page.get_by_role("button", name="Bring it back")).to_be_visible()
    page.get_by_label("Note").fill("The filter is blocked.")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.locator("#alert-history")).to_contain_text("The filter is blocked.")
    page.get_by_role("link", name="Open M-1").click()
    expect(page.locator("#alerts")).to_contain_text("by admin")
