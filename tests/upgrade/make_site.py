"""Saves a small simulated site as this version stores it: `.venv/bin/python tests/upgrade/make_site.py format_2`."""

import io
import json
import shutil
import sys
import tempfile
import tomllib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import numpy as np
from fastapi.testclient import TestClient
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from support import ROOT, TOKEN
from support.people import colleague
from support.plant import NOW, Clock, add_readings
from support.services import catch_up
from wearline.access.tokens import ensure_first_token
from wearline.app.web import create_app
from wearline.backup.archive import back_up
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.motors.captures import keep_arrivals
from wearline.readings.intake import store_from_agents
from wearline.readings.validate import check_message
from wearline.screening.screened import refresh_summary
from wearline_edge.outbox import Outbox
from wearline_edge.waveforms.catalogue import look_up
from wearline_edge.waveforms.sending import Budget, Sent, attachments_for
from wearline_edge.waveforms.vibration import analyse_vibration
from wearline_edge.wire import Sample, encode_batch

EXAMPLES = ROOT / "examples" / "reliability"
CONFIG = 'public_url = "https://wearline.example.com"\n[assets.M-3]\nkind = "motor"\ninstalled = 2025-01-06\n'
ANSWERS = """
    agent-keys alert-events alert-rules alerts assets calendars extensions failures imports import-mappings
    outages people plan/rules register register/edits rejections report-schedules routes searches searches/1
    subscriptions systems thinning tokens work-orders
    assets/M-1/forecasts assets/M-1/forecasts/brush_mm/history assets/M-1/readings?parameter=brush_mm assets/M-1/repairs
    assets/M-2/motor/spectra assets/M-2/normal-models assets/M-2/sensor-events assets/T-1/inspections
    assets/P-7/corrections assets/P-7/series
"""
REGISTER = "Tag,Kind,Name,Site,Area\nP-7,motor,Насос,Юг,Насосная\n"
ROUND = "Tag,Date,Point,Vibration (mm/s)\nP-7,2026-01-05,DE H,1.2\nP-7,2026-02-05,DE H,1.3\n"


def sender(client):
    return lambda method, path, **body: client.request(method, path, json=body).raise_for_status()


def add_machines(backend, client):
    send = sender(client)
    chance, hour = np.random.default_rng(1), timedelta(hours=1)
    send("POST", "subscriptions", url="https://hooks.example.com/wearline", min_severity="warning")
    send("POST", "alert-rules", type="level", kind="motor", parameter="winding_c", warning=125)
    brush = {"unit": "mm", "nominal": 32, "warning": 16, "limit": 12}
    send("PUT", "assets/M-1", kind="motor", site="Север", parameters={"brush_mm": brush})
    send("PUT", "assets/M-2", kind="motor", nameplate={"insulation_class": "F"})
    send("PUT", "assets/T-1", kind="transformer", nameplate={"cooling": "ONAF"})
    lives = np.concatenate([np.linspace(32, 11.5, 100), np.linspace(32, 15, 80)])
    add_readings(backend, "M-1", "brush_mm", (lives + chance.normal(0, 0.1, 180)).round(2))
    send("POST", "assets/M-1/repairs", parameter="brush_mm", time=str(NOW - timedelta(days=79.5)), found="worn_out")
    load = chance.uniform(40, 100, 120).round()
    add_readings(backend, "M-2", "load_pct", load, hour)
    add_readings(backend, "M-2", "winding_c", (30 + 0.6 * load + chance.normal(0, 0.5, 120)).round(1), hour)
    send("PUT", "assets/M-2/normal-models/winding_c", inputs=["load_pct"])
    add_readings(backend, "T-1", "load_pu", [0.8] * 72, hour)
    add_readings(backend, "T-1", "ambient_c", [20] * 72, hour)
    for gas, ppm in {"h2": 120, "ch4": 300, "c2h6": 60, "c2h4": 500, "c2h2": 2}.items():
        add_readings(backend, "T-1", gas, [ppm / 4, ppm / 2, ppm], timedelta(days=60))
    send("POST", "readings", readings=[{"asset": "M-2", "time": 0, "values": {"load_pct": 1}}])
    refresh_summary(backend, "M-1", "brush_mm")
    catch_up(backend)
    send("POST", "alerts/1/acknowledge", note="Seen.")
    send("POST", "tokens", name="Night shift", role="technician")
    send("POST", "agent-keys", name="gate-1", assets=["M-*"])
    send("POST", "failures", asset="M-2", element="bearing", down_hours=6)
    send("POST", "outages", place="North", time=str(NOW), minutes=20, customers=40)
    send("PUT", "systems/station", model=(EXAMPLES / "pump_station.toml").read_text())
    send("PUT", "extensions/generators", **tomllib.loads((EXAMPLES / "standby_generators.toml").read_text()))
    send("POST", "searches", asset="M-2")
    send("PUT", "plan/rules", crew_hours=32)
    send("PUT", "assets/M-1/parts/brushes", planned_cost=300)
    send("PUT", "spares/brush set", stock=2)
    send("POST", "plan")
    send("POST", "work-orders/1/approve")
    send("POST", "calendars", name="Crew")


def add_round(backend, client):
    """Sheets, a route, and a mistyped reading that is corrected."""
    send = sender(client)
    client.post("register/imports", files={"file": ("register.csv", REGISTER)}).raise_for_status()
    client.post("imports", files={"file": ("round.csv", ROUND)}).raise_for_status()
    send("POST", "routes", name="Pump house", stops=[{"asset": "P-7"}])
    reading = {"asset": "P-7", "parameter": "DE H/vibration_mm_s", "value": 2.4}
    send("POST", "hand-readings", readings=[reading])
    send("POST", "assets/P-7/corrections", parameter=reading["parameter"], time=str(NOW), value=1.4, note="A typo.")
    send("POST", "assets/M-2/sensor-events", parameter="winding_c", time=str(NOW - timedelta(days=2)))
    send("POST", "assets/T-1/inspections", grades={"main_tank": "some"})
    send("PUT", "thinning/motor")


def add_waveform(backend):
    rate = 8000
    samples = np.random.default_rng(1).normal(0, 0.05, rate)
    record = analyse_vibration(samples, rate, 1470, look_up("6205").orders)
    sample = Sample("M-2", NOW, {}, "DE", attachments_for(record, NOW, Budget(), Sent())[0])
    store_from_agents(backend, [("gate-1", check_message(encode_batch("1", [sample]), NOW))])
    keep_arrivals(backend)


def add_team(client):
    send = sender(client)
    ivan = colleague(TestClient(client.app, headers=client.headers), "Ivan", "technician", ["Север"], "Europe/Kyiv")
    ivan.post("/api/v1/me/following", json={"site": "Север"}).raise_for_status()
    mail = {"host": "smtp.example.com", "sender": "wearline@example.com", "user": "wearline", "password": "not real"}
    send("PUT", "mail-server", **mail)
    send("POST", "report-schedules", site="Север", recipients="manager@example.com", time_zone="Europe/Kyiv")
    send("PUT", "plan/rules", crew_hours=32, site_zones=[{"site": "Север", "time_zone": "Europe/Kyiv"}])
    (order,) = client.get("work-orders?asset=M-1&state=open").json()["items"]
    send(
        "PATCH", f"work-orders/{order['id']}", assignee="Ivan", priority="urgent", description="Bring the long brushes."
    )
    photo = io.BytesIO()
    Image.new("RGB", (40, 30), "grey").save(photo, "JPEG")
    note = {"data": {"text": "Worn on one side."}, "files": {"photo": ("brush.jpg", photo.getvalue())}}
    client.post(f"work-orders/{order['id']}/notes", **note).raise_for_status()


def save(folder):
    with closing(Backend.open(Settings(data=folder / "data"), Clock())) as backend:
        with backend.state.write() as session:
            ensure_first_token(session, TOKEN, NOW)
        headers = {"Authorization": f"Bearer {TOKEN}"}
        client = TestClient(create_app(backend), "http://testserver/api/v1", headers=headers)
        add_machines(backend, client)
        add_round(backend, client)
        add_waveform(backend)
        add_team(client)
        catch_up(backend)
        answers = {path: client.get(path).raise_for_status().json() for path in ANSWERS.split()}
        back_up(backend, folder / "backup.zip")
    (folder / "answers.json").write_text(json.dumps(answers, indent=1))
    (folder / "data" / "wearline.toml").write_text(CONFIG)
    with closing(Outbox(folder / "outbox.db", 10**6)) as outbox:
        outbox.add("logger.csv", {"offset": 120}, [[Sample("M-1", NOW + timedelta(days=1), {"brush_mm": 14.8})]])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        save(Path(name))
        shutil.make_archive(str(Path(__file__).parent / sys.argv[1]), "zip", name)
