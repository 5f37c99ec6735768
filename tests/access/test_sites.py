"""No route shows or changes anything of a site that the caller's role does not cover.

Everything on the other site has the mark ZQX in its name or its text. That site's records are made first, so each has
the number 1. The routes come from the hand-kept tables, so a new route is tried here too.
"""

import io
import re
import sqlite3
from base64 import b64decode
from contextlib import closing

import pytest
from fastapi.testclient import TestClient
from openpyxl import load_workbook
from pypdf import PdfReader

from support import TOKEN
from support.busy_site import fill_site
from support.people import colleague
from support.plant import Clock
from support.routes import EXPECTED_ROLES
from wearline.access.tokens import ensure_first_token
from wearline.app.web import create_app
from wearline.core.backend import Backend
from wearline.core.settings import Settings

ROUTES = sorted(route for route, role in EXPECTED_ROLES.items() if role in ("viewer", "technician", "engineer"))
# What stands for each part of an address that is not a number.
NAMES = {
    "parameter": "vibration_mm_s",
    "kind": "motor",
    "format": "csv",
    "part_kind": "motor/vibration_mm_s",
    "name": "ZQX",
}
QUERIES = (
    "",
    "?format=xlsx",
    "?site=Zqxville&asset=ZQX-M&q=zqx&state=",
    "?parameter=vibration_mm_s&date=2026-03-09&asset=M",
)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    backend = Backend.open(Settings(data=tmp_path_factory.mktemp("data")), Clock())
    with backend.state.write() as session:
        ensure_first_token(session, TOKEN, backend.clock())
    admin = TestClient(create_app(backend), headers={"Authorization": f"Bearer {TOKEN}"})
    admin.put("/api/v1/mail-server", json={"host": "127.0.0.1", "sender": "wearline@example.com"})
    fill_site(backend, admin, "ZQX-", "Zqxville")
    fill_site(backend, admin, "N", "North")
    yield backend, admin, colleague(admin, "Olena", "engineer", ["North"])
    backend.close()


def address_of(path, asset, number):
    names = NAMES | {"asset_id": asset, "outside_number": "ZQX-1"}
    return re.sub(r"\{(\w+)\}", lambda found: names.get(found[1], str(number)), path)


def text_of(answer):
    kind = answer.headers.get("content-type", "")
    if "pdf" in kind:
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(answer.content)).pages)
    if "spreadsheet" in kind:
        return cells_of(answer.content)
    # A workbook inside a page is read as one. Its letters in base 64 might spell the mark by chance.
    return re.sub(r"sheet;base64,([\w+/=]+)", lambda found: cells_of(b64decode(found[1])), answer.text)


def cells_of(workbook):
    return str([list(sheet.values) for sheet in load_workbook(io.BytesIO(workbook))])


def shows_other_site(client, address):
    """An error or a form may repeat what was asked, so only the marks that were not in the address count."""
    answer = client.get(address)
    assert answer.status_code < 500, address
    found = {mark.lower() for mark in re.findall(r"zqx[\w-]*", text_of(answer), re.IGNORECASE)}
    asked = {mark.lower() for mark in re.findall(r"zqx[\w-]*", address, re.IGNORECASE)}
    return bool(found - asked)


def test_no_route_shows_the_other_site(plant):
    _, admin, olena = plant
    seen_by_admin = set()
    leaks = set()
    for path in (path for method, path in ROUTES if method == "GET"):
        plain = {address_of(path, asset, number) for asset in ("NM", "NT") for number in (1, 2)}
        addresses = {address + query for address in plain for query in (QUERIES if "{" not in path else QUERIES[3:])}
        leaks |= {address for address in addresses if shows_other_site(olena, address)}
        if "{asset_id}" in path:
            assert olena.get(address_of(path, "ZQX-M", 1)).status_code == 404, path
        elif shows_other_site(admin, address_of(path, "", 1)):
            seen_by_admin.add(path)
    assert not leaks
    # This shows that the search for the mark can find it, in pages, lists and files alike.
    assert seen_by_admin > {
        "/",
        "/today",
        "/plan",
        "/work/{number}",
        "/api/v1/assets.xlsx",
        "/api/v1/reports/condition.pdf",
    }
    assert len(seen_by_admin) > 40


def test_the_live_stream_is_held_to_the_sites_too(plant, monkeypatch):
    monkeypatch.setattr("wearline.alerts.api.alerts._STREAM_S", 0.4)
    streamed = plant[2].get("/api/v1/alert-events?after=0", headers={"Accept": "text/event-stream"}).text
    assert '"NM"' in streamed
    assert "ZQX" not in streamed


def test_no_route_changes_the_other_site(plant):
    backend, admin, olena = plant
    now = backend.clock().isoformat()
    on_other_site = {"asset": "ZQX-M"}
    sheet = {"files": {"file": ("a.csv", "asset,time,winding_c\nZQX-M,2026-02-21,99\n")}}
    bodies = {
        "/api/v1/alerts/acknowledge": {"json": {"alerts": [1]}},
        "/api/v1/alerts/{alert_id}/shelve": {"json": {"hours": 1}},
        "/api/v1/assets": {"json": {"assets": ["ZQX-M"], "name": "Mine"}},
        "/api/v1/assets/{asset_id}": {"json": {"kind": "motor", "site": "North"}},
        "/api/v1/calendars": {"json": {"name": "All", "site": "Zqxville"}},
        "/api/v1/failures": {"json": on_other_site},
        "/api/v1/failures/imports": sheet,
        "/api/v1/hand-readings": {"json": {"readings": [on_other_site | {"parameter": "winding_c", "value": 61.0}]}},
        "/api/v1/imports": sheet,
        "/api/v1/outages": {"json": {"place": "ZQX-M", "time": now, "minutes": 1}},
        "/api/v1/outside-orders/{outside_number}/close": {"json": {"found": "failed"}},
        "/api/v1/readings": {"json": {"readings": [on_other_site | {"time": now, "values": {"winding_c": 99}}]}},
        "/api/v1/register/imports": {"files": {"file": ("a.csv", "tag,kind,site\nZQX-M,motor,North\n")}},
        "/api/v1/report-schedules": {"json": {"site": "Zqxville", "recipients": ["me@example.com"]}},
        "/api/v1/routes": {"json": {"name": "Mine", "stops": [on_other_site | {"series": ["winding_c"]}]}},
        "/api/v1/routes/{number}": {"json": {"name": "Mine"}},
        "/api/v1/searches": {"json": on_other_site},
        "/api/v1/searches/{number}/finish": {"json": {"element": "no_fault"}},
        "/api/v1/work-orders": {"json": on_other_site | {"part": "bearings"}},
        "/api/v1/work-orders/{number}/close": {"json": {"found": "failed"}},
        "/api/v1/work-orders/{number}/notes": {"data": {"text": "Mine"}},
    }

    def other_site():
        """Every stored row that has the mark, and the readings. A refused request may be logged."""
        with closing(sqlite3.connect(backend.settings.data / "state.db")) as state:
            rows = [
                row
                for row in state.iterdump()
                if "zqx" in row.lower() and not re.match(r'.* "(audit_log|rejections)"', row)
            ]
        return rows, backend.readings.read("ZQX-M", "winding_c").values.tolist()

    before = other_site()
    for method, path in ROUTES:
        if method != "GET" and path != "/signout":
            answer = olena.request(method, address_of(path, "ZQX-M", 1), **bodies.get(path, {"json": {}}))
            assert answer.status_code < 500
            assert other_site() == before, (method, path)
    for action, body in (("swap", {"other": "ZQX-M"}), ("rename", {"to": "ZQX-M"})):
        assert olena.post(f"/api/v1/assets/NM/{action}", json=body).is_client_error
    assert olena.put("/api/v1/assets/NM", json={"kind": "motor", "site": "Zqxville"}).status_code == 403
    assert other_site() == before
    assert admin.get("/api/v1/assets/ZQX-M").json()["site"] == "Zqxville"


def test_a_limited_engineer_can_still_do_their_own_sites_work(plant):
    backend, _, olena = plant
    reading = {"asset": "NM", "time": backend.clock().isoformat(), "values": {"winding_c": 70}}
    order = olena.get("/api/v1/work-orders?asset=NM").json()["items"][0]["id"]
    for method, path, body in (
        ("PUT", "/assets/N2", {"kind": "motor", "site": "North"}),
        ("PATCH", "/assets/N2", {"name": "Fan"}),
        ("POST", "/readings", {"readings": [reading]}),
        ("POST", f"/work-orders/{order}/close", {"found": "failed"}),
        ("PUT", "/spares/motor bearings", {"stock": 2}),
        ("DELETE", "/assets/N2", None),
    ):
        answer = olena.request(method, f"/api/v1{path}", json=body)
        assert answer.is_success, (path, answer.text)
    assert backend.readings.last("NM", "winding_c").values.tolist() == [70]
