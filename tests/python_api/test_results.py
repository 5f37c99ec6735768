"""Each function has its command's options, and gives its command's answer with a frame, a plot and a short repr."""

import inspect
import json
import pickle
import warnings
from operator import attrgetter

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from typer.main import get_command
from typer.testing import CliRunner

import wearline
from wearline.app.main import build_command
from wearline.core.results import ListResult
from wearline.tabular.given import Reading

APP = build_command()
LIFE = {"scale": 1000, "shape": 3}
# The function, its example, its options, and the rows of its frame.
CASES = [
    ("forecast", "brushes.csv", {"limit": 12, "gamma": 80, "alpha": 1.2}, 3),
    ("backtest", "brushes_earlier.csv", {"limit": 20, "alone": True}, None),
    ("residual", None, {"age": 4000, "value": 22, "nominal": 32, "limit": 12, "alpha": 1.25, "run_in": 1}, 1),
    ("gas", "gas_samples.csv", {"age": 40}, 8),
    ("oil", "oil_tests.csv", {"kv": 400}, 3),
    ("bushings", "bushing_tests.csv", {"kv": 400}, 3),
    ("health", "transformer_health.csv", {"kv": 33}, 4),
    ("furans", "furans.csv", {"gamma": 95}, 1),
    ("thermal", "transformer_load.csv", {"cooling": "ONAF", "paper": "upgraded", "oil_time": 100}, 24),
    ("loading", None, {"cooling": "ONAF", "ambient": 30, "preload": 0.7, "load": 1.3}, 13),
    ("bearing", "outer_race.wav", {"rpm": 1480, "bearing": "6205", "scale": 10}, 1),
    ("current", "rotor_bars.csv", {"rate": 250, "rpm": 1470, "columns": "ia,ib"}, 1),
    ("motor", "log.csv", {"insulation_class": "F", "rated_current_a": 100}, 1),
    (
        "normal",
        "blocked_cooling.csv",
        {"target": "winding_c", "inputs": "load_pct", "healthy_until": "2025-04-20"},
        720,
    ),
    ("locate", "locate_six_elements.csv", {}, 5),
    ("plan", "plan_six_jobs.toml", {}, 6),
    ("maintenance.interval", None, {"reliability": 0.95, "mean_life": 1000, "variation": 0.4}, 1),
    ("maintenance.age", None, {"planned_cost": 1, "failure_cost": 5, **LIFE}, 1),
    ("maintenance.overhaul", None, {"overhaul_cost": 8000, "repair_cost": 1500, **LIFE}, 1),
    ("maintenance.stock", None, {"units": 40, "failure_rate": 0.2, "lead_time": 0.5}, 1),
    ("maintenance.alternatives", "alternatives.toml", {}, 3),
]
ONLY_ON_THE_COMMAND_LINE = {"json", "plot", "guide", "save"}


def flags_of(options):
    flags = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
    return [flag if value is True else f"{flag}={value}" for flag, value in flags.items()]


@pytest.mark.parametrize(("name", "example", "options", "rows"), CASES, ids=[case[0] for case in CASES])
def test_a_frame_gives_what_the_command_gives_for_the_file(name, example, options, rows):
    files = [wearline.example(example)] if example else []
    done = CliRunner().invoke(APP, [*name.split("."), *map(str, files), *flags_of(options), "--json"])
    with warnings.catch_warnings(action="ignore"):
        result = attrgetter(name)(wearline)(*[pd.read_csv(f) if f.suffix == ".csv" else f for f in files], **options)
    result = pickle.loads(pickle.dumps(result))

    printed = json.loads(done.stdout)
    answers = list(result) if isinstance(result, ListResult) else [result]
    for answer, expected in zip(answers, printed if isinstance(printed, list) else [printed], strict=True):
        rows_count_from_0 = {"line": expected["line"] - 2} if name == "gas" else {}
        assert answer.model_dump(mode="json") == expected | rows_count_from_0

    frame = result.to_frame()
    assert len(frame) == (rows or result.forecasts)
    assert not frame.map(lambda cell: isinstance(cell, list | tuple | dict)).any(axis=None)
    assert len(repr(result).splitlines()) <= 7 and len(repr(result)) < 400 and str(result) == repr(result)
    figure = result.plot()
    assert isinstance(figure, go.Figure) and any(len(trace.x) for trace in figure.data)


def test_each_flag_of_a_command_is_an_option_of_its_function():
    root = get_command(APP)
    for name in {*wearline.__all__, *(case[0] for case in CASES)} - {
        "WearlineError",
        "connect",
        "example",
        "maintenance",
    }:
        group, _, last = name.replace("_", "-").rpartition(".")
        command = (root.commands[group] if group else root).commands[last]
        flags = {own.opts[0][2:].replace("-", "_") for own in command.params if own.opts[0].startswith("--")}
        options = set(inspect.signature(attrgetter(name)(wearline)).parameters)
        options |= set(Reading.__annotations__) if "reading" in options else set()
        assert flags - ONLY_ON_THE_COMMAND_LINE <= options, name


def test_a_forecasts_frame_has_the_promised_columns_even_where_no_life_is_known():
    flat = {"unit": ["A"] * 2, "time": pd.to_datetime(["2025-01-01", "2025-02-01"]), "value": [30, 30]}
    frame = wearline.forecast(flat, limit=12).to_frame()
    assert list(frame.columns[:4]) == ["unit", "status", "life_90", "life_50"]
    assert frame["status"].tolist() == ["too_few_readings"]
    assert frame["life_90"].dtype == float and frame["life_90"].isna().all()
    assert not (frame["date_90"] < pd.Timestamp("2030-01-01", tz="UTC")).any()


def test_a_large_fleet_has_a_short_repr_with_the_most_urgent_first_and_a_plot_of_one_unit():
    ages = np.arange(10) * 100.0
    units = [pd.DataFrame({"unit": f"M-{n}", "time": ages, "value": 32 - ages * (5 + n) / 1000}) for n in range(14)]
    result = wearline.forecast(pd.concat(units), limit=12)
    lines = repr(result).splitlines()
    assert len(lines) == 7 and lines[1].startswith("  M-13: wearing") and "9 more" in lines[-1]
    assert [note.text[:12] for note in result.plot("M-1").layout.annotations] == ["<b>Unit M-1:"] * 2
    with pytest.raises(AttributeError, match=r"result\[0\].status"):
        _ = result.status


def test_stacked_charts_keep_their_own_axes_and_do_not_overlap():
    figure = wearline.gas(wearline.example("gas_samples.csv")).plot("T-2")
    axes = dict.fromkeys(trace.yaxis for trace in figure.data)
    ends = [end for axis in axes for end in figure.layout[f"yaxis{axis[1:]}"].domain[::-1]]
    assert len(axes) == 3 and ends == sorted(set(ends), reverse=True)
    assert figure.layout.yaxis4.scaleanchor == "x4"  # The pentagon keeps its shape.


def test_the_drawn_cost_is_least_where_the_calculator_says():
    age = wearline.maintenance.age(planned_cost=1, failure_cost=5, **LIFE)
    overhaul = wearline.maintenance.overhaul(overhaul_cost=8000, repair_cost=1500, **LIFE)
    for result, best in ((age, age.age), (overhaul, overhaul.interval)):
        (curve,) = result.plot().data
        assert curve.x[np.argmin(curve.y)] == pytest.approx(best, rel=0.02)
        assert min(curve.y) == pytest.approx(result.cost_rate, rel=1e-3)


def test_the_examples_are_copied_but_never_over_a_users_own_file(tmp_path):
    (tmp_path / "brushes.csv").write_text("mine")
    assert CliRunner().invoke(APP, ["examples", str(tmp_path)]).exit_code == 0
    assert (tmp_path / "brushes.csv").read_text() == "mine"
    assert (tmp_path / "motors" / "log.csv").read_bytes() == wearline.example("motors/log.csv").read_bytes()
