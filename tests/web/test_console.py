"""The console in a real browser."""

import re
import signal
from pathlib import Path

from playwright.sync_api import expect

from support import ROOT, TOKEN, wait_until
from support.servers import Demo


def test_the_demo_shows_forecasts_from_its_link_and_stops_whole_on_ctrl_c(tmp_path, page):
    with Demo(tmp_path) as demo:
        page.goto(wait_until(lambda: re.search(r"http://\S+token=\S+", demo.log.read_text()), "the link")[0])
        expect(page.locator("#my-work")).to_contain_text("Overheating above 700 °C")
        page.get_by_role("link", name="Fleet", exact=True).click()
        expect(page.get_by_text("90 % sure to last until").first).to_be_visible()
        expect(page.locator("#fleet tbody tr").first).to_contain_text("At its limit")
        menu = [link.get_attribute("href") for link in page.locator("nav[aria-label=Main] a").all()]

        page.set_viewport_size({"width": 390, "height": 800})
        for path in [*menu, "/assets/T-1", "/assets/M-7"]:
            assert page.goto(demo.url + path).ok, path
            expect(page.get_by_text("all data on this page is simulated")).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
        expect(page.locator(".chart").get_by_text("Even odds").first).to_be_visible()
        page.get_by_role("link", name="Trends").click()
        for trace in ("Readings", "Fitted law", "90 % range", "Limit 12 mm", "Repair"):
            expect(page.locator(".chart:visible").get_by_text(trace).first).to_be_visible()

        tasks = Path(f"/proc/{demo.child.pid}/task").glob("*/children")
        children = [Path("/proc", pid, "cmdline") for task in tasks for pid in task.read_text().split()]
        assert len(children) >= 3  # the broker, the agent and the fitting
        demo.child.send_signal(signal.SIGINT)
        assert demo.child.wait(60) == 0
        wait_until(lambda: not any(child.exists() and child.read_bytes() for child in children), "every child to end")
        assert "Traceback" not in demo.log.read_text()


def test_from_an_empty_server_to_a_forecast_and_a_repair(server, page):
    name = "<b>M&7 “Север”"
    page.goto(f"{server.url}/new-asset")
    page.get_by_label("Your token").fill(TOKEN)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Tag, as its readings name it").fill(name)
    page.get_by_role("button", name="Add the machine").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(name)

    page.get_by_role("link", name="Set-up").click()
    page.get_by_label("File of readings").set_input_files(ROOT / "examples" / "motor_history.csv")
    page.get_by_role("button", name="Import 42 readings").click()
    page.get_by_role("link", name=f"See {name}").click()
    wait_until(lambda: server.items("/assets")[0]["sure_until"], "the forecast")
    page.reload()
    expect(page.get_by_text("90 % sure to last until").first).to_be_visible()

    page.get_by_role("link", name="Record a repair").click()
    page.get_by_role("button", name="Record the repair").click()
    wait_until(lambda: not server.items("/assets")[0]["sure_until"], "the new episode")
    page.wait_for_selector("#repairs table")
    page.reload()
    page.get_by_role("link", name="Trends").click()
    expect(page.get_by_text("no usable reading since the last repair")).to_be_visible()

    page.goto(f"{server.url}/new-asset")
    page.get_by_label("Tag, as its readings name it").fill(name)
    page.get_by_role("button", name="Add the machine").click()
    expect(page.get_by_role("alert")).to_contain_text("There is already an asset")
