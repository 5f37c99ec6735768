"""Reliability's functions in the Python API, and the routes and pages of the test's size and the experts."""

import base64
import io
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from scipy import stats

import wearline
from support.plant import add_asset

SCORES = wearline.example("expert_scores.csv")
BY_COSTS = {"reliability": 0.95, "prior_exposure": 40, "prior_failures": 1, "unit_cost": 25}
BY_COSTS |= {"accept_loss": 400_000, "reject_loss": 150_000}
CALLS = {
    "life": lambda: wearline.life(wearline.example("bearing_lives.csv"), law="weibull", age=20_000),
    "trend": lambda: wearline.life(wearline.example("compressor_failures.csv"), repairable=True),
    "too few failures": lambda: wearline.life(([5, 9, 12], [1, 0, 0])),
    "supply": lambda: wearline.indicators(wearline.example("interruptions.csv"), customers=6000),
    "modes": lambda: wearline.indicators(wearline.example("failure_modes.csv")),
    "system": lambda: wearline.system(wearline.example("fifteen_elements.toml"), gamma=50),
    "extend": lambda: wearline.extend(wearline.example("fire_pumps.toml")),
    "sample_size": lambda: wearline.sample_size(**BY_COSTS),
    "experts": lambda: wearline.experts(SCORES),
}


def exported(page):
    content = re.search(r'href="data:[^,]+,([^"]+)" download="\w+\.xlsx"', page.raise_for_status().text)[1]
    return load_workbook(io.BytesIO(base64.b64decode(content)))


@pytest.mark.parametrize("name", CALLS)
def test_each_result_has_a_frame_of_plain_cells_a_plot_and_a_short_repr(name):
    result = CALLS[name]()
    frame = result.to_frame()
    assert len(frame) > 0
    assert all(map(pd.api.types.is_scalar, frame.to_numpy().flat))
    assert len(result.plot().data) > 0
    assert len(repr(result).splitlines()) <= 4


def test_lives_may_be_a_list_an_array_a_series_or_a_frame():
    times = [410.0, 620, 790, 850, 1010, 1300]
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    for lives in (times, np.array(times), pd.Series(times), (times, [True] * 6), pd.DataFrame({"hours": times})):
        row = wearline.life(lives, law="weibull", gamma=90).to_frame().iloc[0]
        assert row["life_90"] == pytest.approx(stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-3)
        assert row["life_90_lower"] < row["life_90"] < row["life_90_upper"]


def test_scores_may_be_a_frame_in_any_of_pandas_layouts():
    wide = pd.read_csv(SCORES)
    from_file = wearline.experts(SCORES)
    long = from_file.model_dump(include={"scores"})["scores"]
    long = pd.DataFrame(long)[["expert", "factor", "likelihood", "importance", "priority"]]
    pivoted = long.pivot(index=["factor", "priority"], columns="expert", values=["likelihood", "importance"])
    for frame in (wide, wide.set_index("Factor"), long, pivoted):
        result = wearline.experts(frame)
        assert (result.index, result.agreement) == (pytest.approx(from_file.index), from_file.agreement)


def test_a_case_may_be_a_dictionary():
    path = wearline.example("fire_pumps.toml")
    assert wearline.extend(tomllib.loads(path.read_text())) == wearline.extend(path)


def test_the_servers_own_records_are_read_from_its_folder(backend, client):
    for number in "123":
        add_asset(backend, f"M-{number}")
    client.post("/api/v1/failures/imports", files={"file": wearline.example("stops.csv").read_bytes()})
    assert wearline.indicators(asset="M-3", data=str(backend.settings.data)).to_frame()["mttr"][0] == 49.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wearline.life([1, 2, 3], gamma=0.9), "write 90"),
        (lambda: wearline.life([1, 2, 3], confidence=90), "write 0.9"),
        (lambda: wearline.life([1, 2, 3], site="North"), "`site` chooses among"),
        (lambda: wearline.system(wearline.example("pump_station.toml"), target=99), "write 0.99"),
        (lambda: wearline.system(), "either a file or `saved`"),
        (lambda: wearline.sample_size(reliability=95), "write 0.95"),
        (lambda: wearline.sample_size(**BY_COSTS, choose="cheapest"), "'least_cost'"),
        (lambda: wearline.experts(SCORES, scale=4), "line 2: the score 5"),
    ],
)
def test_easy_mistakes_are_caught(call, words):
    with pytest.raises(wearline.WearlineError, match=words):
        call()


def test_the_routes_answer_as_the_functions_do(client):
    sized = client.get("/api/v1/reliability/sample-size", params=BY_COSTS)
    assert sized.json() == wearline.sample_size(**BY_COSTS).model_dump(mode="json")
    ranked = client.post("/api/v1/reliability/experts", files={"file": SCORES.read_bytes()})
    assert ranked.json() == wearline.experts(SCORES).model_dump(mode="json")


def test_a_page_exports_numbers_as_numbers_and_names_as_text(client):
    scores = SCORES.read_text().replace("Aged paper insulation", "=1+1 <b>папір</b>")
    page = client.post("/reliability/experts", files={"file": scores.encode()})
    assert "<b>папір" not in page.text
    book = exported(page)
    rank, factor, index, *_ = book["Factors"][2]
    assert (rank.value, factor.value, factor.data_type, index.value) == (1, "=1+1 <b>папір</b>", "s", 56.5)
    assert "not a probability" in book["Notes"]["A3"].value
    plans = exported(client.post("/reliability/sample-size", json=BY_COSTS))["Plans"]
    assert [cell.value for cell in plans[2][:3]] == ["least_cost", "Yes", 418]


def test_the_sheet_to_fill_in_can_be_uploaded_as_it_is(client):
    sheet = client.get("/reliability/experts/example.xlsx").content
    assert client.post("/api/v1/reliability/experts", files={"file": sheet}).json()["index"] == pytest.approx(
        188.133, 1e-5
    )


def test_the_lists_of_cases_and_systems_and_a_fault_model_export_in_words(client):
    def first_row(address, sheet=0):
        book = load_workbook(io.BytesIO(client.get(address, params={"format": "xlsx"}).raise_for_status().content))
        headers, row, *_ = book.worksheets[sheet].values
        return dict(zip(headers, row, strict=True))

    case = {"file": wearline.example("fire_pumps.toml").read_bytes()}
    client.post("/api/v1/extensions", data={"name": "Насоси"}, files=case).raise_for_status()
    assert [first_row("/api/v1/extensions")[header] for header in ("Case", "Age")] == ["Насоси", 20]
    assert "Least total cost" in client.get("/reliability/extensions/Насоси").text
    model = 'top = "all"\n[elements]\nmain_pump = { mean_life = 100 }\n[blocks]\nall = { series = ["main_pump"] }'
    client.put("/api/v1/systems/Цех", json={"model": model}).raise_for_status()
    system = first_row("/api/v1/systems")
    assert (system["50 % residual life"], system["What matters most"]) == (pytest.approx(69.31, 1e-3), "Main pump")
    assert first_row("/search/models/motor", 1)["Check"] in client.get("/search/models/motor").text
