"""Visits the demo's pages that the guides show."""

import time
from typing import Any

from playwright.sync_api import Page, ViewportSize

from manual.tutorial import PATIENCE_S, Shoot

PHONE = ViewportSize(width=390, height=760)

# Each picture's page, and the element to scroll to.
_PAGES = {
    "fleet": ("/", None),
    "today": ("/today", None),
    "machine": ("/assets/M-15", None),
    "forecast": ("/assets/M-7#trends-tab", ".tabs"),
    "alerts": ("/alerts", None),
    "plan": ("/plan", None),
    "spares": ("/spares", None),
    "gas": ("/assets/T-4#diagnosis-tab", "section:has(h2:text-is('Dissolved gas'))"),
    "spectra": ("/assets/M-15/spectra", None),
    "health": ("/transformers", None),
    "access": ("/access", None),
    "reliability": ("/reliability", None),
    "test-size": ("/reliability/sample-size?example=true", "section:has-text('Run a test of')"),
    "experts": ("/reliability/experts?example=true", "text=scores are invented"),
}


def visit(page: Page, signin_link: str, shoot: Shoot) -> None:
    page.goto(signin_link)
    page.get_by_role("button", name="Sign out").wait_for()
    site = page.evaluate("location.origin")
    order = _wait_for_the_teams_order(page, site)
    pages = _PAGES | {"order": (f"/work/{order}", None)}
    for name, (path, element) in pages.items():
        _open(page, site + path)
        if element:
            page.wait_for_timeout(1000)  # for the charts above it to take their height
            page.locator(element).first.evaluate("element => element.scrollIntoView()")
        shoot(name)

    page.set_viewport_size(PHONE)
    _open(page, f"{site}/rounds/{_items(page, site, '/routes')[0]['id']}")
    shoot("round")
    from_the_console = {"X-CSRF-Token": page.locator("meta[name=csrf]").get_attribute("content") or ""}
    search = page.request.post(f"{site}/api/v1/searches", data={"asset": "M-4"}, headers=from_the_console).json()
    _open(page, f"{site}/search/{search['id']}")
    shoot("fault-search")


def _open(page: Page, address: str) -> None:
    answer = page.goto(address)
    if answer and not answer.ok:
        raise LookupError(f"{address} answers {answer.status}: {page.locator('main').inner_text()}")


def _wait_for_the_teams_order(page: Page, site: str) -> int:
    """The simulated team's last act is a second note on M-15's order. By then the plant's history has been judged."""
    deadline = time.monotonic() + 10 * PATIENCE_S
    while time.monotonic() < deadline:
        for order in _items(page, site, "/work-orders?state=open&asset=M-15"):
            if len(_items(page, site, f"/work-orders/{order['id']}/notes")) >= 2:
                return int(order["id"])
        page.wait_for_timeout(2000)
    raise TimeoutError("The demo's team never ordered the work on M-15.")


def _items(page: Page, site: str, path: str) -> list[dict[str, Any]]:
    return list(page.request.get(f"{site}/api/v1{path}").json()["items"])
