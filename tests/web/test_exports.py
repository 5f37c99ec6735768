"""Every list in the console has an export, and an engineer can read the workbook."""

import html
import io
import re

import pytest
from openpyxl import load_workbook

from support.busy_site import fill_site
from support.people import colleague
from support.routes import EXPECTED_ROLES

NOT_PAGES = re.compile(r"/api/|/healthz|/readyz|/metrics|.*\{|.*\.(js|xlsx)$")
# Their tables are not lists of records.
NO_EXPORT = {"/search/print", "/reliability", "/reliability/life", "/storage"}
ONE_THING = ["/assets/NM/readings", "/register/edits/1"]
CODE = re.compile(r"[a-z0-9]+(_[a-z0-9]+)+|[\[{].*|None|True|False")


@pytest.fixture
def busy(client, backend):
    client.put("/api/v1/mail-server", json={"host": "127.0.0.1", "sender": "wearline@example.com"})
    fill_site(backend, client, "N", "Північ")
    colleague(client, "Ivan", "technician")
    return client


def exports_on(page):
    return [html.unescape(address) for address in re.findall(r'class="button quiet export" href="([^"]+)"', page)]


def rows_of(client, address):
    headers, *rows = load_workbook(io.BytesIO(client.get(address).raise_for_status().content)).active.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_every_list_has_an_export_with_words_for_headers_and_cells(busy):
    paths = [path for method, path in EXPECTED_ROLES if method == "GET" and not NOT_PAGES.match(path)]
    exported = 0
    for path in sorted({*paths, *ONE_THING} - NO_EXPORT):
        page = busy.get(path).text
        assert exports_on(page) or "<thead>" not in page, f"{path} has a list, but no export."
        for address in exports_on(page):
            rows = rows_of(busy, address)
            exported += bool(rows)
            for header, cell in (pair for row in rows for pair in row.items()):
                assert not header[0].islower(), (address, header)
                assert not re.search(r"_|\bid\b", header, re.IGNORECASE), (address, header)
                if "sent" not in header:  # What a sender wrote stays as it is.
                    assert not CODE.fullmatch(str(cell or "")), (address, header, cell)
    assert exported >= 22


def test_an_export_keeps_the_pages_filters_and_uses_its_words(busy):
    def exported(path):
        return rows_of(busy, exports_on(busy.get(path).text)[0])

    (motor,) = exported("/?kind=motor")
    assert (motor["Machine"], motor["Kind"], motor["State"]) == ("NM", "Motor", "At its limit")
    assert exported("/plan?show=proposed") == []
    assert {order["State"] for order in exported("/plan?show=approved")} == {"Approved"}
    assert {alert["Machine or agent"] for alert in exported("/alerts")} == {"NM"}
    assert exported("/alerts?asset=NT") == []
    readings = exported("/assets/NM/readings?parameter=vibration_mm_s")
    assert len(readings) == 42
    assert [readings[-1][header] for header in ("Parameter", "Value", "Unit")] == ["Vibration velocity", 2, "mm/s"]
