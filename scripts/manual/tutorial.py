"""Follows docs/tutorial.md in a browser, as a new user would. A test runs it, and it takes the tutorial's pictures."""

import re
import time
from collections.abc import Callable

from playwright.sync_api import Locator, Page, expect

from manual import ROOT

PATIENCE_S = 120  # It only stops a hang.

Shoot = Callable[[str], None]  # takes a picture of the page, under that name


def follow(page: Page, setup_link: str, shoot: Shoot) -> None:
    """`setup_link` is what a new server prints."""
    page.goto(setup_link)
    page.get_by_label("Your name").fill("Engineer")
    page.get_by_label("E-mail address").fill("engineer@example.com")
    page.get_by_label("New password").fill("only for practice")
    _press(page, "Make my account")
    _bring_in_the_plant(page, shoot)
    _see_the_forecast(page, shoot)
    _get_an_alert(page, shoot)
    _order_and_close(page, shoot)


def _bring_in_the_plant(page: Page, shoot: Shoot) -> None:
    _press(page, "Import the register")
    _choose_sample(page, "machines.csv")
    page.get_by_text("3 new machines").wait_for()
    shoot("tutorial-register")
    _press(page, "Apply")
    _press(page, "Next: import readings")
    page.wait_for_url("**/imports")
    _choose_sample(page, "readings.csv")
    page.get_by_text("Nothing is stored until").wait_for()
    shoot("tutorial-readings")
    _press(page, "Import")


def _see_the_forecast(page: Page, shoot: Shoot) -> None:
    _press(page, "See the fleet")
    page.get_by_role("heading", name="Fleet", exact=True).wait_for()
    _reload_until(_row(page, "M-1").filter(has_text="90 % sure"))
    for tag in ("M-1", "M-2", "M-3"):
        _reload_until(_row(page, tag).filter(has_text="Good"))
    _press(page, "M-1")
    _press(page, "Trends")
    expect(page.locator("main")).to_contain_text("Warning 4.5 mm/s", timeout=PATIENCE_S * 1000)
    shoot("tutorial-forecast")


def _get_an_alert(page: Page, shoot: Shoot) -> None:
    _press(page, "Enter readings")
    page.get_by_role("textbox", name="Vibration velocity").fill("4.9")
    _press(page, "Save")
    page.get_by_text("All saved readings are on the server.").wait_for()
    _press(page, "Alerts")
    page.wait_for_url("**/alerts")
    alert = page.locator("main a[href='/alerts/1']").first
    _reload_until(alert)
    alert.click()
    page.get_by_text("What to do").wait_for()
    _reload_until(page.get_by_text("in zone C"))  # The diagnosis joins the alert a moment later.
    shoot("tutorial-alert")


def _order_and_close(page: Page, shoot: Shoot) -> None:
    _press(page, "Make a work order")
    page.wait_for_url("**/work/*")
    page.get_by_role("heading", name="Find the cause of the vibration").wait_for()
    _close_as_worn_out(page)
    _press(page, "M-1")
    page.wait_for_url("**/assets/M-1")
    _reload_until(page.get_by_role("link", name="Renew bearings"))
    _press(page, "Renew bearings")
    _press(page, "Approve for this date")
    page.get_by_role("textbox", name="Vibration velocity").fill("1.3")
    page.get_by_label("What was found").select_option(label="Worn out")
    page.get_by_role("button", name="Close as done").scroll_into_view_if_needed()
    shoot("tutorial-order")
    _close_as_worn_out(page)
    _press(page, "Fleet")
    page.get_by_role("heading", name="Fleet", exact=True).wait_for()
    _reload_until(_row(page, "M-1").filter(has_text="Good"))
    _press(page, "Alerts")
    page.wait_for_url("**/alerts")
    _reload_until(page.get_by_text("No alert is open."))


def _close_as_worn_out(page: Page) -> None:
    page.get_by_label(_as_in_the_text("What was found")).select_option(label=_as_in_the_text("Worn out"))
    _press(page, "Close as done")
    page.get_by_role("heading", name="Closed on").wait_for()


def _as_in_the_text(label: str) -> str:
    """What is pressed here must be what the tutorial tells its reader to press."""
    text = " ".join((ROOT / "docs/tutorial.md").read_text("utf-8").split())
    if f"**{label}**" not in text:
        raise LookupError(f"docs/tutorial.md does not say to press {label!r}.")
    return label


def _press(page: Page, label: str) -> None:
    """A button or a link that begins with these words. A count or a machine's name may follow them."""
    name = re.compile(rf"^{re.escape(_as_in_the_text(label))}( \d.*| Kiln fan)?$")
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def _choose_sample(page: Page, name: str) -> None:
    """From the server's own manual, as the tutorial says."""
    site = page.evaluate("location.origin")
    content = page.request.get(f"{site}/manual/tutorial/{name}", timeout=PATIENCE_S * 1000).body()
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def _row(page: Page, tag: str) -> Locator:
    return page.get_by_role("row").filter(has_text=tag)


def _reload_until(wanted: Locator) -> None:
    """The server works in the background."""
    deadline = time.monotonic() + PATIENCE_S
    while not wanted.count():
        if time.monotonic() > deadline:
            raise TimeoutError(f"{wanted} never came. The page says:\n{wanted.page.locator('main').inner_text()}")
        wanted.page.wait_for_timeout(500)
        wanted.page.reload()
