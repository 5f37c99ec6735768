"""`wearline.connect`, against the real web server on a loopback port."""

import inspect
import socket
import threading
import traceback
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

import wearline
from support import TOKEN
from support.plant import NOW, add_asset, add_readings
from support.services import catch_up
from support.web_thread import WebThread
from wearline import WearlineError, client_connection
from wearline.app.child import free_port

TAG = "ТП-1/Т2"


@pytest.fixture(scope="module")
def web(shared_app):
    with WebThread(shared_app) as running:
        yield running


@pytest.fixture
def plant(web, client):
    with wearline.connect(web.url, token=TOKEN) as connected:
        yield connected


def token_of(client, role, sites=()):
    return client.post("/api/v1/tokens", json={"name": role, "role": role, "sites": list(sites)}).json()["token"]


def refusal(call, *arguments, **options):
    with pytest.raises(WearlineError) as raised:
        call(*arguments, **options)
    return str(raised.value)


def test_a_table_goes_in_and_its_forecast_finding_alert_and_order_come_out(plant, backend, client):
    machines = pd.DataFrame({"tag": [TAG, "M 7#?"], "kind": ["transformer", "motor"], "site": ["Північ", "South"]})
    machines["limit.brush_mm"] = [None, 12]
    assert plant.add_assets(machines, dry_run=True).created == 2 and plant.assets().empty
    assert plant.add_assets(machines).created == 2
    days = pd.date_range(end=NOW, periods=20, freq="7D")
    brush = pd.Series([32 - 0.9 * week for week in range(20)], days, name="brush_mm")
    assert plant.add_readings(brush, asset="M 7#?").readings == 20
    arcing = {"asset": TAG, "time": NOW, "H2": 310, "CH4": 74, "C2H6": 11, "C2H4": 96, "C2H2": 142}
    assert plant.add_readings(arcing).readings == 5
    catch_up(backend)
    client.post("/api/v1/plan").raise_for_status()

    assets = plant.assets().set_index("id")
    assert assets["site"].to_dict() == {TAG: "Північ", "M 7#?": "South"}
    assert assets["as_of"].tolist() == [NOW, NOW]
    (forecast,) = plant.forecasts("M 7#?", gamma=50).itertuples()
    assert (forecast.parameter, forecast.status) == ("brush_mm", "wearing")
    assert forecast.life_50 == pytest.approx((32 - 0.9 * 19 - 12) / 0.9 * 7, rel=0.2)
    assert (forecast.date_50 - NOW) / pd.Timedelta(days=1) == pytest.approx(forecast.life_50)
    assert plant.findings(site="Північ")[["asset", "code"]].to_numpy().tolist() == [[TAG, "D2"]]
    assert plant.findings(state="cleared").empty and plant.findings("M 7#?").empty
    assert set(plant.alerts(TAG)["asset_id"]) == {TAG}
    orders = plant.work_orders()
    assert set(orders["asset"]) == {TAG, "M 7#?"} and orders["date"].min() >= pd.Timestamp(NOW.date())
    assert wearline.gas(plant.readings(TAG)).fault == "D2"
    assert wearline.forecast(plant.readings("M 7#?"), limit=12)["M 7#?"].status == "wearing"

    south = wearline.connect(plant._connection.url, token_of(client, "viewer", ["South"]))
    assert south.findings().empty and set(south.forecasts()["asset"]) == {"M 7#?"}
    assert TAG in refusal(south.readings, TAG)


def test_readings_come_back_as_they_went_in_over_several_pages(plant, backend, monkeypatch):
    monkeypatch.setattr("wearline.client.READINGS_PAGE", 4)
    add_asset(backend, TAG)
    times = pd.date_range("2025-10-26 01:00", periods=9, freq="30min", tz="Europe/Kyiv")  # The clocks go back.
    sent = pd.DataFrame({"DE H/vibration_mm_s": [1.234, None, *[2.1] * 7], "winding_c": 60.5}, index=times)
    assert plant.add_readings(sent, asset=TAG).readings == 17

    stored = plant.readings(TAG)
    assert stored["time"].tolist() == times.tolist()
    pd.testing.assert_frame_equal(stored[sent.columns], sent.reset_index(drop=True))
    assert plant.add_readings(stored).unchanged == 17
    part = plant.readings([TAG], "vibration_mm_s", start=times[2], end=times[8].to_pydatetime())
    assert list(part.columns) == ["asset", "time", "DE H/vibration_mm_s"]
    assert part["time"].tolist() == times[2:8].tolist()
    assert list(plant.readings(TAG, "winding_c", end="2020-01-01").columns) == ["asset", "time", "winding_c"]


def test_the_example_in_the_docstring_runs(web, client, monkeypatch):
    monkeypatch.setenv("WEARLINE_TOKEN", TOKEN)
    example = inspect.getdoc(wearline.connect).split("```")[1].removeprefix("python")
    names = {}
    exec(example.replace("http://127.0.0.1:8750", web.url), names)
    assert names["result"].readings == 21


def test_a_list_is_read_to_its_last_page(plant, monkeypatch):
    monkeypatch.setattr(client_connection, "PAGE_SIZE", 2)
    plant.add_assets({"tag": [f"M-{number}" for number in range(7)], "site": ["A"] * 5 + ["B"] * 2}, kind="motor")
    assert sorted(plant.assets(site="A")["id"]) == ["M-0", "M-1", "M-2", "M-3", "M-4"]


def test_an_empty_list_has_its_columns_and_a_misspelt_name_is_not_an_empty_list(plant, backend):
    add_asset(backend, "M-7", site="North")
    assert plant.alerts("M-7", site="North").query("severity == 'critical' and raised > '2020-01-01T00:00Z'").empty
    assert {"asset", "life_90", "date_90"} <= set(plant.forecasts().columns)
    assert plant.work_orders()["title"].str.contains("brush").sum() == 0
    assert list(plant.readings("M-7").columns) == ["asset", "time"]
    assert "M-8" in refusal(plant.alerts, "M-8")
    assert "site 'Nort'" in refusal(plant.findings, site="Nort")
    assert "'warning'" in refusal(plant.assets, state="watch")
    add_readings(backend, "M-7", "brush_mm", [30, 29])
    assert "Did you mean 'brush_mm'?" in refusal(plant.readings, "M-7", "brush")


def test_what_the_server_skips_is_a_warning_that_names_the_row(plant, backend):
    add_asset(backend, "M-7")
    table = pd.DataFrame({"time": ["2026-01-01", None, "2026-01-02", "2026-01-03"], "brush_mm": [30, None, "x", 29]})
    with pytest.warns(UserWarning, match="row 2"):
        added = plant.add_readings(table, asset="M-7")
    assert (added.readings, added.skipped) == (2, 1)
    with pytest.warns(UserWarning, match="in the register: M-70"):
        plant.add_readings(table[:1].assign(asset="M-70"))
    assert "`asset`" in refusal(plant.add_readings, table)


def test_a_wrong_token_or_role_is_explained_and_the_token_is_never_shown(web, plant, client, monkeypatch):
    secret = "not-the-right-token"
    for arguments in (
        [web.url, secret],
        [f"{web.url}/signin?token={secret}"],
        [secret, web.url],
        [web.url, f"{secret}\n1"],
    ):
        with pytest.raises(WearlineError) as raised:
            wearline.connect(*arguments)
        assert secret not in "".join(traceback.format_exception(raised.value))
    assert "does not accept this token" in refusal(wearline.connect, web.url, secret)
    monkeypatch.delenv("WEARLINE_TOKEN", raising=False)
    assert "WEARLINE_TOKEN" in refusal(wearline.connect, web.url)

    monkeypatch.setenv("WEARLINE_TOKEN", token_of(client, "viewer"))
    viewer = wearline.connect(f"127.0.0.1:{web.port}/api/v1/")
    assert repr(viewer) == f"Server: {web.url}, as viewer (viewer)"
    assert "needs the role engineer" in refusal(viewer.add_assets, {"tag": "M-1", "kind": "motor"})
    assert TOKEN not in repr(wearline.connect(f"{web.url}/signin?token={TOKEN}")) + repr(vars(plant))


def test_a_wrong_address_is_explained(web, client):
    assert "Cannot reach" in refusal(wearline.connect, f"http://127.0.0.1:{free_port()}", TOKEN)
    assert "No Wearline server" in refusal(wearline.connect, f"{web.url}/assets/M-7", TOKEN)
    assert "http://" in refusal(wearline.connect, f"https://127.0.0.1:{web.port}", TOKEN)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert "did not answer in 0.1 s" in refusal(wearline.connect, address, TOKEN, timeout=0.1)


def test_a_redirect_is_not_followed_with_the_token(web, client):
    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(307)
            self.send_header("Location", web.url + self.path)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Redirect) as other:
        threading.Thread(target=other.handle_request).start()
        assert f"on to {web.url}." in refusal(wearline.connect, f"http://127.0.0.1:{other.server_port}", TOKEN)
