import json

import pytest
from playwright.sync_api import expect

from support import ROOT, TOKEN, wearline
from support.plant import add_demo_plant
from wearline.diagnosis.findings import open_findings
from wearline.motors.machine import SHIPPED, TABLES

EXAMPLES = ROOT / "examples" / "motors"


def test_a_bearing_fault_from_first_sign_to_repair(motor):
    motor.send(bearing_outer_db=[7, 8, 7, 30], vibration_mm_s=[1] * 4, running=[1] * 4)
    assert not motor.findings()  # one spike
    motor.send(bearing_outer_db=[22], bearing_cage_db=[25], vibration_mm_s=[1])
    opened = motor.findings()["outer"]
    assert (opened.severity, opened.confidence) == ("warning", "medium")
    motor.send(bearing_outer_db=[12, 11, 12])
    motor.send(bearing_outer_db=[5] * 40, running=[0] * 40)
    assert motor.findings()["outer"].id == opened.id  # neither a dip nor standstill clears it
    motor.send(bearing_outer_db=[30, 31], vibration_mm_s=[5, 5], running=[1, 1])
    assert (motor.findings()["outer"].id, motor.findings()["outer"].severity) == (opened.id, "critical")
    motor.repair("brush_mm")
    assert "outer" in motor.findings()
    motor.repair("vibration_mm_s")
    motor.send(bearing_outer_db=[7])
    assert not motor.findings()


def test_a_zone_worsens_at_once_and_improves_slowly(motor):
    motor.send(vibration_mm_s=[3, 3, 3])
    assert not motor.findings()
    motor.set_up(power_kw=55, mounting="rigid")
    for velocities, codes in (([3], ["zone_c"]), ([5, 5], ["zone_d"]), ([4] * 4, ["zone_d"]), ([4], ["zone_c"])):
        motor.send(vibration_mm_s=velocities)
        assert list(motor.findings()) == codes
    motor.send(vibration_mm_s=[1] * 5)
    assert not motor.findings()


@pytest.mark.parametrize(
    ("overall", "once", "twice", "codes"),
    [(6, 5.6, 1, ["unbalance"]), (6, 3.5, 4.5, ["misalignment"]), (6, 1, 1, []), (1, 0.95, 0.1, [])],
)
def test_a_single_route_reading_names_a_cause_with_low_confidence(motor, overall, once, twice, codes):
    motor.send(
        hours=720, vibration_mm_s=[1, 1, overall], vibration_1x_mm_s=[1, 1, once], vibration_2x_mm_s=[0, 0, twice]
    )
    assert {code: finding.confidence for code, finding in motor.findings().items()} == dict.fromkeys(codes, "low")


def test_a_meters_rms_values_show_a_short_and_a_bad_supply(motor):
    currents = {"current_l1_a": [56] * 5, "current_l2_a": [47] * 5, "current_l3_a": [48] * 5}
    motor.send(**currents, voltage_l12_v=[460] * 5, voltage_l23_v=[460] * 5, voltage_l31_v=[461] * 5)
    assert {code: finding.method for code, finding in motor.findings().items()} == {"shorted_turns": "current"}
    motor.send(**currents, voltage_l12_v=[460] * 5, voltage_l23_v=[467] * 5, voltage_l31_v=[450] * 5)
    assert {code: finding.method for code, finding in motor.findings().items()} == {"voltage_unbalance": "supply"}


@pytest.mark.parametrize(
    ("nameplate", "test", "codes"),
    [
        ({"winding": "form_wound"}, (300, 900, 20), ["low_resistance"]),  # 75 MΩ at 40 °C
        ({"winding": "form_wound"}, (60, 180, 50), []),
        ({}, (300, 520, 20), []),
        ({"insulation_class": "F"}, (300, 520, 20), ["low_polarisation"]),
        ({"insulation_class": "F"}, (9000, 9900, 40), []),
        ({"winding": "before_1970", "rated_kv": 6.6}, (7, 21, 40), ["low_resistance"]),
    ],
)
def test_insulation_tests_count_at_standstill(motor, nameplate, test, codes):
    motor.set_up(**nameplate)
    motor.send(running=[0], insulation_mohm=[test[0]], insulation_10min_mohm=[test[1]], insulation_test_c=[test[2]])
    assert list(motor.findings()) == codes


def test_a_users_own_tables_replace_the_shipped_ones(motor, client):
    own = motor.backend.settings.data / "kinds" / "motor" / TABLES
    own.parent.mkdir(parents=True)
    own.write_text((SHIPPED / TABLES).read_text().replace("derate_pct = 1", "derate_pct = 0.5"))
    motor.send(voltage_unbalance_pct=[0.7] * 3)
    assert list(motor.findings()) == ["voltage_unbalance"]
    own.write_text("[supply]")
    assert "Nothing is judged until" in client.get("/assets/M-1").text


def test_the_nameplate_sets_levels_and_keeps_other_entries(motor, client):
    motor.set_up(serial="X1", power_kw="big")
    assert "power_kw: should be a valid number" in client.get("/api/v1/assets/M-1/motor").json()["notes"][0]
    address = "/api/v1/assets/M-1/motor/nameplate"
    assert client.put(address, json={"insulation_class": "Z"}).status_code == 422
    facts = {"power_kw": 55, "mounting": "rigid", "insulation_class": "B", "winding": "form_wound"}
    client.put(address, json=facts | {"set_levels": True}).raise_for_status()
    asset = client.get("/api/v1/assets/M-1").json()
    assert asset["nameplate"] == facts | {"serial": "X1"}
    limits = [asset["parameters"][name]["limit"] for name in ("vibration_mm_s", "winding_c", "insulation_40c_mohm")]
    assert limits == [4.5, 120, 100]
    assert asset["parameters"]["vibration_mm_s"]["while_running"]


def test_the_command_judges_a_log(tmp_path):
    flags = ["--insulation-class", "F", "--winding", "form_wound", "--plot", tmp_path / "p.html", "--json"]
    result = json.loads(wearline("motor", EXAMPLES / "log.csv", *flags).stdout)
    assert {finding["code"] for finding in result["findings"]} == {"voltage_unbalance", "low_polarisation"}
    assert [result["features"][name] for name in ("starts", "running_hours", "insulation_40c_mohm")] == [6, 88, 210]


def test_the_demos_bearing_fails(motor, client):
    add_demo_plant(motor.backend)
    motor.settle()
    with motor.backend.state.read() as session:
        assert {f.code: f.severity for f in open_findings(session, "M-15")} == {
            "outer": "critical",
            "zone_c": "warning",
        }
    assert motor.backend.readings.last("M-15", "bearing_c_residual").values[0] > 6
    assert "Normal for these conditions" in client.get("/assets/M-15").text
    assert "The baseline, in grey" in client.get("/assets/M-15/spectra").text


def test_the_panels_forms_work_in_a_browser(server, page):
    server.api.put("/assets/M-1", json={"kind": "motor"}).raise_for_status()
    with (EXAMPLES / "blocked_cooling.csv").open("rb") as file:
        server.api.post("/imports", data={"asset": "M-1"}, files={"file": file}).raise_for_status()
    page.goto(f"{server.url}/signin?token={TOKEN}")
    page.goto(f"{server.url}/assets/M-1#motor")
    page.locator("#motor").get_by_role("link", name="nameplate").click()
    page.get_by_label("Rated power").fill("55")
    page.locator("#edit-nameplate").get_by_label("Mounting").select_option("rigid")
    page.locator("#edit-nameplate").get_by_label("Winding").select_option("form_wound")
    with page.expect_navigation():
        page.get_by_role("button", name="Save the changes").click()
    plate = server.api.get("/assets/M-1/motor").json()["nameplate"]
    assert (plate["power_kw"], plate["winding"]) == (55, "form_wound")
    page.get_by_role("link", name="Diagnosis").click()
    page.get_by_text("Train a model").click()
    page.get_by_label("What to model").select_option(["winding_c"])
    page.get_by_label("What it depends on").select_option(["load_pct", "ambient_c"])
    page.get_by_label("Healthy until").fill("2025-04-20T00:00")
    with page.expect_navigation():
        page.get_by_role("button", name="Train the model").click()
    expect(page.locator("#normal-behaviour")).to_contain_text("60 minutes")
    page.get_by_text("Analyse a waveform").click()
    form = page.locator("#waveform")
    form.locator("[name=file]").set_input_files(EXAMPLES / "outer_race.wav")
    for name, value in (("rpm", "1480"), ("orders", "3.585, 5.415"), ("scale", "10")):
        form.locator(f"[name={name}]").fill(value)
    form.locator("button").click()
    expect(form).to_contain_text("Bearing damage on the outer race")
    expect(form.locator(".facts")).to_contain_text("Vibration zoneB")
    expect(form.locator(".js-plotly-plot")).to_have_count(5)
