"""Each page of the console, checked by axe-core in light on a desktop, and then in dark on a phone."""

import re

import pytest

from support import ROOT, TOKEN
from support.busy_site import fill_site
from support.people import colleague
from support.routes import EXPECTED_ROLES
from support.web_thread import WebThread

AXE = ROOT / ".venv/node/node_modules/axe-core/axe.min.js"
NOT_PAGES = re.compile(r"/api/v1/|/healthz|/readyz|/metrics|.*\.(js|ics|svg|xlsx)$")
NAMES = {"asset_id": "NM", "kind": "motor", "name": "N", "part_kind": "motor/vibration_mm_s"}
QUERIES = {"/search/new": "?asset=NM", "/search/print": "?kind=motor"}
SERIOUS = """async (rules) => {
    const { violations } = await axe.run({ resultTypes: ["violations"], ...(rules && { runOnly: rules }) });
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    return serious.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 150)}`);
}"""


def problems_of(page):
    page.evaluate(AXE.read_text())
    # Every tab and folded part is shown at once, so that nothing escapes the check.
    page.evaluate(
        "for (const e of document.querySelectorAll('[data-tab], details')) { e.hidden = false; e.open = true }"
    )
    found = page.evaluate(SERIOUS)
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate("document.documentElement.dataset.theme = 'dark'; new Promise(requestAnimationFrame)")
    found += [
        f"dark, {problem}" for problem in page.evaluate(SERIOUS, ["color-contrast", "scrollable-region-focusable"])
    ]
    if page.evaluate("document.documentElement.scrollWidth") > 390:
        found.append("wider than a phone")
    page.set_viewport_size({"width": 1360, "height": 900})
    return found


@pytest.mark.timeout(900)
def test_no_page_has_a_serious_fault_of_accessibility_or_is_wider_than_a_phone(client, backend, page):
    if not AXE.exists():
        pytest.skip("axe-core is missing. Run: npm install --no-save --prefix .venv/node axe-core")
    client.put("/api/v1/mail-server", json={"host": "127.0.0.1", "sender": "wearline@example.com"})
    fill_site(backend, client, "N", "Північ")
    colleague(client, "Ivan", "technician")
    paths = [path for method, path in EXPECTED_ROLES if method == "GET" and not NOT_PAGES.match(path)]
    addresses = [re.sub(r"\{(\w+)\}", lambda part: NAMES.get(part[1], "1"), p) + QUERIES.get(p, "") for p in paths]
    page.route("**/plotly.js", lambda route: route.abort())  # Each chart is one picture with a label.
    problems = {}
    shown = 0
    with WebThread(client.app) as web:
        page.goto(f"{web.url}/signin?token={TOKEN}")
        for address in [*sorted(addresses), "/assets/NT"]:
            shown += page.goto(web.url + address).ok
            problems[address] = problems_of(page)
    assert "\n".join(f"{address}: {problem}" for address, found in problems.items() for problem in found) == ""
    assert shown > 0.9 * len(addresses)
