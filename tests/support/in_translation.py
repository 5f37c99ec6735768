"""Uses a busy site in the language of WEARLINE_TRANSLATION, and prints what a person would read, as JSON.

The language is read at import, so this runs as a process of its own: python -m support.in_translation DATA
"""

import io
import json
import re
import sys
from datetime import timedelta
from pathlib import Path

from fastapi.testclient import TestClient
from openpyxl import load_workbook
from pypdf import PdfReader
from sqlalchemy import select

from support import TOKEN
from support.busy_site import fill_site
from support.plant import Clock, add_asset, add_readings
from support.routes import EXPECTED_ROLES
from wearline.access.tokens import ensure_first_token
from wearline.alerts.messages import compose
from wearline.alerts.tables import Notice
from wearline.app.web import create_app
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.mail.tables import Letter

# The API's reference is for programmers, and stays English.
NOT_PAGES = re.compile(r"/api/|/manual|/healthz|/readyz|/metrics|.*\.(js|ics|svg|xlsx)$")
NAMES = {"asset_id": "NM", "kind": "motor", "name": "N", "part_kind": "motor%2Fvibration_mm_s"}
QUERIES = {"/search/new": "?asset=NM", "/search/print": "?kind=motor", "/reliability/sample-size": "?example=true"}
TRANSFORMER = {
    **{"h2": 800, "ch4": 160, "c2h6": 23, "c2h4": 260, "c2h2": 600, "co": 400, "co2": 3000},
    **{"moisture_ppm": 45, "oil_sample_c": 50, "acidity_mg_koh_g": 0.3, "furan_mg_kg": 3, "bushing_tan_delta": 1.2},
}
MOTOR = {"vibration_mm_s": 8, "voltage_unbalance_pct": 4, "insulation_mohm": 2, "bearing_outer_db": 20}
HOSTILE_NAME = "<b>{0}%(x)s"


def fill(backend, client):
    """A busy site, with a transformer that has gas, oil and load, and a motor that has electrical faults."""
    client.put("/api/v1/mail-server", json={"host": "127.0.0.1", "sender": "wearline@example.com"})
    client.post("/api/v1/subscriptions", json={"url": "mqtt:///all"}).raise_for_status()
    add_asset(backend, "NX", "transformer", nameplate={"year_built": 1985, "rated_kv": 110, "cooling": "ONAF"})
    for name, level in TRANSFORMER.items():
        add_readings(backend, "NX", name, [level * 0.6, level * 0.9, level], timedelta(days=90))
    for name, level in {"load_pu": 1.2, "ambient_c": 30}.items():
        add_readings(backend, "NX", name, [level] * 6, timedelta(hours=1))
    add_asset(backend, "NY", nameplate={"power_kw": 160, "mounting": "rigid"})
    for name, level in MOTOR.items():
        add_readings(backend, "NY", name, [level] * 5)
    fill_site(backend, client, "N", "Північ")


def decisions(client):
    """What the product has decided, in codes."""

    def rows(path, *keys):
        return sorted([str(item[key]) for key in keys] for item in client.get(f"/api/v1/{path}").json()["items"])

    return [
        *rows("assets", "id", "state"),
        *rows("alerts", "asset_id", "type", "severity"),
        *rows("work-orders", "asset", "part", "action", "date"),
    ]


def pages(client):
    paths = [path for method, path in EXPECTED_ROLES if method == "GET" and not NOT_PAGES.match(path)]
    addresses = [re.sub(r"\{(\w+)\}", lambda part: NAMES.get(part[1], "1"), p) + QUERIES.get(p, "") for p in paths]
    return {
        address: client.get(address).text for address in [*sorted(addresses), "/assets/NT", "/assets/NX", "/assets/NY"]
    }


def documents(client):
    texts = {}
    for address in ("/reports/condition.pdf", "/assets/NM/report.pdf", "/assets/NX/report.pdf"):
        content = client.get(f"/api/v1{address}").raise_for_status().content
        texts[address] = "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    for address in ("/assets.xlsx", "/assets?format=xlsx", "/alerts?format=xlsx", "/audit?format=xlsx"):
        content = client.get(f"/api/v1{address}").raise_for_status().content
        texts[address] = "\n".join(next(load_workbook(io.BytesIO(content)).active.values))
    return texts


def messages(backend):
    with backend.state.read() as session:
        texts = {f"letter {row.id}": f"{row.subject}\n{row.body}" for row in session.scalars(select(Letter))}
        for notice in session.scalars(select(Notice).filter_by(reason="raised")):
            session.expunge(notice)
            notice.message = "1"
            message = compose([notice], "http://127.0.0.1", "UTC")
            texts[f"notice {notice.id}"] = f"{message.title}\n{message.body}"
    return texts


def imports(client):
    """An export goes back in unchanged, and English headers are still known."""
    client.patch("/api/v1/assets/NM", json={"parameters": {"winding_c": {"limit": 120}}}).raise_for_status()
    sheets = {
        "export": ("r.xlsx", client.get("/api/v1/assets.xlsx").content),
        "english": ("r.csv", "Tag,Kind,In service since,Limit of Vibration velocity\nM-9,Motor,2020-01-02,9\n"),
    }
    return {
        name: client.post("/api/v1/register/imports", files={"file": sheet}).json() for name, sheet in sheets.items()
    }


def main(data):
    backend = Backend.open(Settings(data=data), Clock())
    with backend.state.write() as session:
        ensure_first_token(session, TOKEN, backend.clock())
    client = TestClient(create_app(backend), headers={"Authorization": f"Bearer {TOKEN}"})
    fill(backend, client)
    person = {"name": HOSTILE_NAME, "email": "ivan@example.com", "role": "technician"}
    client.post("/api/v1/people", json=person).raise_for_status()
    seen = {
        "pages": pages(client),
        "documents": documents(client) | messages(backend),
        "decisions": decisions(client),
        "imports": imports(client),
    }
    print(json.dumps(seen))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
