"""The commands, and the pages in a browser."""

import io
import json
import subprocess
import sys

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from support import ROOT, TOKEN, wearline
from support.plant import add_asset

EXAMPLES = ROOT / "examples/reliability"
LIBRARIES = {"surpyval", "repyability"}


def imported(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *map(str, arguments)], capture_output=True, text=True, check=True
    )
    return {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()} & LIBRARIES, done.stdout


def test_only_what_needs_the_libraries_imports_them(tmp_path):
    start_everything = f"""
from pathlib import Path
from wearline.app import serve, web, workers
from wearline.app.demo_plant import set_up_plant
from wearline.app.main import build_command
from wearline.core.backend import Backend
from wearline.core.settings import Settings
build_command()
backend = Backend.open(Settings(data=Path({str(tmp_path)!r})))
web.create_app(backend)
set_up_plant(backend, backend.clock())
"""
    assert imported("-c", start_everything)[0] == set()
    libraries, printed = imported(
        "-m", "wearline", "system", EXAMPLES / "fifteen_elements.toml", "--gamma", 50, "--json"
    )
    assert (libraries, json.loads(printed)["gamma_life"]) == (set(), {"50": pytest.approx(1_886_265, abs=1)})
    libraries, printed = imported(
        "-m", "wearline", "life", EXAMPLES / "bearing_lives.csv", "--law", "weibull", "--json"
    )
    assert (libraries, json.loads(printed)["best"]) == ({"surpyval"}, "weibull")


def test_commands_read_the_services_own_records(backend):
    for number in "123":
        add_asset(backend, f"M-{number}")
    data = ("--data", backend.settings.data)
    assert "6 failures and 3 outages" in wearline("import-failures", EXAMPLES / "stops.csv", *data).stdout
    assert json.loads(wearline("indicators", "--asset", "M-3", "--json", *data).stdout)["equipment"]["mttr"] == 49.5
    assert "no system 'Mill'" in wearline("system", "--saved", "Mill", *data, expect=2).stderr


def test_the_report_opens_with_no_network(tmp_path, page):
    wearline("extend", EXAMPLES / "standby_generators.toml", "--report", tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_text("The assigned life may be extended to")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(8)


def test_an_engineer_works_through_the_pages(server, page):
    def analyse(path, name, **fields):
        page.goto(f"{server.url}/reliability{path}")
        form = page.locator("form[data-into=from-file]")
        form.locator("[name=file]").set_input_files(EXAMPLES / name)
        for field, value in fields.items():
            form.locator(f"[name={field}]").fill(value)
        form.locator("button").click()
        expect(page.locator("#from-file .js-plotly-plot").first).to_be_visible()
        return page.locator("#from-file")

    page.goto(f"{server.url}/signin?token={TOKEN}")
    expect(analyse("", "interruptions.csv", customers="6000")).to_contain_text("30.8")
    expect(analyse("/life", "bearing_lives.csv", age="20000")).to_contain_text("90 % residual life at age 20,000")
    expect(analyse("/systems", "fifteen_elements.toml", gamma="50", improve="1.5")).to_contain_text("F as 2 of 7")

    expect(analyse("/experts", "expert_scores.csv", scale="5")).to_contain_text("Contractor ranks the factors")
    with page.expect_download() as saved:
        page.get_by_role("link", name="Export to Excel").click()
    assert load_workbook(io.BytesIO(saved.value.path().read_bytes()))["Factors"]["B2"].value == "Aged paper insulation"

    page.goto(f"{server.url}/reliability/sample-size?example=true")
    page.get_by_label("Cost of testing at all").fill("90000")
    page.get_by_role("button", name="Choose the test").click()
    expect(page.locator("#by-costs")).to_contain_text("Do not test")

    page.goto(f"{server.url}/reliability/extensions")
    form = page.locator("form:has([type=file])")
    form.locator("[name=name]").fill("Generators")
    form.locator("[name=file]").set_input_files(EXAMPLES / "standby_generators.toml")
    form.locator("button").click()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Take back the last result (90)").click()
    expect(page.get_by_text("An extension is not justified yet")).to_be_visible()
    page.get_by_label("Starts since the test began").fill("120")
    page.get_by_role("button", name="Enter the result").click()
    expect(page.get_by_text("The assigned life may be extended to")).to_be_visible()
