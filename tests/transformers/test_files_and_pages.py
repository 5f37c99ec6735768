"""Files, commands, the asset page and the demo."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from support import ROOT, TOKEN, shared_data, wearline
from support.plant import add_asset, add_readings, diagnosis_worker, refit, settle
from wearline.core.errors import InputError
from wearline.core.kinds import Kinds
from wearline.diagnosis.findings import open_findings
from wearline.tabular.gases import gas_name
from wearline.tabular.parsing import parse_table, read_table
from wearline.transformers.demo import ASSET, story
from wearline.transformers.gas_file import Options, assess_file, read_samples
from wearline.transformers.standards import gas_tables

SHIPPED = ROOT / "services/wearline/kinds/transformer/gas.toml"


def samples(text, compartment=None):
    return read_samples(parse_table(text.encode(), "oil.csv"), compartment)


@pytest.mark.parametrize(
    ("gas", "headers"),
    [
        ("h2", ["H2", "H₂", "MAIN: Hydrogen (ppm)", "Hydrogen (H2)", "h2_ppm", "H2, µL/L", "Н2", "Hydrogène"]),
        ("ch4", ["Methane (CH4)", "СН4"]),
        ("c2h6", ["Ethane", "C2H6 [ppm]"]),
        ("co", ["Carbon Monoxide (CO)", "co"]),
        ("co2", ["carbon_dioxide", "CO₂"]),
        (None, ["", "Water (H2O)", "CO2/CO", "C2H2/C2H4", "H2 (ppm/day)", "CH4 %", "Gases", "Company", "H2 alarm"]),
    ],
)
def test_gas_names(gas, headers):
    assert {gas_name(header) for header in headers} == {gas}


def test_cells_as_laboratories_write_them():
    read = samples("H2,CH4,C2H6,C2H4,C2H2,CO,CO2\n12,<1,ND,-,,-,300\n,,,,,,\n5,,,,,,\n")
    nan = np.nan
    np.testing.assert_equal(read.ppm[:, :7], [[12, 0, 0, 0, 0, nan, 300], [5, nan, nan, nan, nan, nan, nan]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H2,CH4\n1,2\n3,lots\n", "line 3: 'lots' under 'CH4'"),
        ("a,b\n1,2\n", "no gas columns"),
        ("MAIN: H2,OLTC: H2\n1,2\n", "--compartment"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        samples(text)


def test_a_compartment_is_chosen():
    assert samples("MAIN: H2,OLTC: H2\n1,2\n", "oltc").ppm[0, 0] == 2


@pytest.mark.parametrize(("name", "count"), [("compiled_from_papers", 522), ("online_monitor_export", 7936)])
def test_public_files_are_read_whole(name, count):
    read = read_samples(read_table(shared_data(f"gas/{name}.csv")))
    assert len(assess_file(read, gas_tables(Kinds(Path("none"))), Options())[0]) == count


def test_the_gas_command_keeps_the_files_order_and_follows_each_unit(tmp_path):
    path = tmp_path / "oil.csv"
    path.write_text(
        "unit,date,H2,CH4,C2H6,C2H4,C2H2\nA,2025-06-01,30,19,5,45,ND\n,2025-01-01,9,4,3,2,ND\nB,2025-03-01,30,19,5,45,ND\n"
    )
    found = json.loads(wearline("gas", path, "--json", "--plot", tmp_path / "gas.html").stdout)
    assert [(r["unit"], r["status"], r["fault"]) for r in found] == [("A", 2, "T3"), ("A", 1, None), ("B", 1, None)]
    assert (found[0]["gases"]["c2h4"]["rise"], found[2]["duval_triangle"]) == (43, "T3")
    assert "A: Duval pentagon" in (tmp_path / "gas.html").read_text()


def test_the_furans_command():
    (unit,) = json.loads(wearline("furans", ROOT / "examples/furans.csv", "--json").stdout)
    # The file was made with 1/DP = 0.001 + 0.00009 a year, and ends at 24 years.
    assert unit["paper_dp"] == pytest.approx(316, abs=8)
    assert unit["gamma_life"]["90"] < 0.004 / 0.00009 - 24
    assert unit["gamma_life"]["50"] == pytest.approx(0.004 / 0.00009 - 24, rel=0.35)


def test_a_users_own_tables_are_used_and_checked(backend, client):
    add_asset(backend, "T", "transformer")
    add_readings(backend, "T", "h2", [30])
    own = backend.settings.data / "kinds/transformer/gas.toml"
    own.parent.mkdir(parents=True)
    assert client.get("/api/v1/assets/T/gas").json()["status"] == 1
    own.write_text(SHIPPED.read_text().replace("typical = [40, 40, 40, 40]", "typical = [20, 20, 20, 20]"))
    assert client.get("/api/v1/assets/T/gas").json()["status"] == 2
    (backend.settings.data / "other/transformer").mkdir(parents=True)
    (backend.settings.data / "other/transformer/gas.toml").write_text(SHIPPED.read_text().replace("below =", "under ="))
    with pytest.raises(InputError, match="under"):
        gas_tables(Kinds(backend.settings.data / "other"))


def test_the_demo_transformer_goes_from_healthy_to_a_hot_fault(backend, client, clock):
    plant, chance, found = story(), random.Random(1), []
    add_asset(backend, ASSET, **plant.assets[ASSET].model_dump(exclude_unset=True))
    plant.prepare(backend, clock())
    origin = clock()
    for days in (range(-600, -160), range(-160, -60), range(-60, 1)):
        clock.now = origin
        clock.advance(days=days[-1])
        for signal in plant.signals:
            add_readings(backend, ASSET, signal.parameter, [signal.value(day, chance) for day in days])
        settle(diagnosis_worker(backend))
        with backend.state.read() as session:
            found.append({(finding.code, finding.severity) for finding in open_findings(session, ASSET)})
    fair_oil = ("watch", "info")
    assert found == [{fair_oil}, {fair_oil, ("T2", "warning")}, {fair_oil, ("T3", "critical")}]
    refit(backend)
    page = client.get(f"/assets/{ASSET}").text
    assert all(words in page for words in ("Overheating above 700", "Duval pentagon", "Winding hot spot", "DP 3"))
    # Ethylene is past its level, but that is not the end of the transformer's life.
    assert client.get(f"/api/v1/assets/{ASSET}/forecasts").json()["asset"]["limited_by"].startswith("paper_used")


def test_an_engineer_sets_the_cooling_asks_for_a_load_and_records_an_inspection(server, page):
    headers = {"Authorization": f"Bearer {TOKEN}"}
    spec = {"kind": "transformer", "nameplate": {"year_built": 2020, "rated_kv": 66}}
    page.request.put(f"{server.url}/api/v1/assets/T", data=spec, headers=headers)
    values = {"load_pu": 1, "ambient_c": 20, "h2": 300, "ch4": 70, "c2h6": 9, "c2h4": 90, "c2h2": 140}
    readings = [{"asset": "T", "time": "2026-03-01T08:00:00Z", "values": values}]
    page.request.post(f"{server.url}/api/v1/readings", data={"readings": readings}, headers=headers)
    page.goto(f"{server.url}/signin?token={TOKEN}")
    page.goto(f"{server.url}/assets/T#diagnosis-tab")
    expect(page.locator("#gas .figure")).to_have_text("Arcing")
    expect(page.locator("#gas .plot-container")).to_have_count(3)
    page.click("#thermal-facts summary")
    page.select_option("#paper [name=cooling]", "ONAF")
    page.select_option("#paper [name=sealed]", "true")
    page.click("text=Save the facts")
    expect(page.locator("#gas")).to_contain_text("for a sealed transformer")
    expect(page.locator("#paper [name=cooling]")).to_have_value("ONAF")
    page.click("#loading summary")
    page.fill("#loading [name=ambient_c]", "20")
    page.fill("#loading [name=load_pu]", "1")
    page.click("text=Work it out")
    expect(page.locator("#allowed-load")).to_contain_text("Over 24 hours")
    page.click("#inspect summary")
    page.select_option("#inspect [name='grades.tap_changer_drive']", "some")
    page.click("text=Save the inspection")
    expect(page.locator("#health")).to_contain_text("Tap changer drive: × 1.2")


@pytest.mark.parametrize(
    "values", [{}, {"o2": 100}, {"h2": -9999}, {"h2": 400}, {"co": 0, "co2": 0}, {"load_pu": 800, "furan_mg_kg": 0}]
)
def test_little_or_odd_data_still_give_a_page(backend, client, caplog, values):
    add_asset(
        backend, "T", "transformer", nameplate={"cooling": "ONAN", "paper": "cotton" if "h2" in values else "kraft"}
    )
    for name, value in values.items():
        add_readings(backend, "T", name, [value])
    settle(diagnosis_worker(backend))
    assert "Dissolved gas" in client.get("/assets/T").text
    assert client.get("/api/v1/assets/T/gas").status_code in (200, 404)
    assert not [entry for entry in caplog.records if entry.exc_info]
