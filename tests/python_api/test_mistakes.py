"""An easy mistake raises the one public error, in the words of a Python caller."""

import re

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import wearline
from wearline import WearlineError, example, maintenance
from wearline.forecasts.cli import app

BRUSHES = pd.read_csv(example("brushes.csv"))
GASES = pd.read_csv(example("gas_samples.csv"))
LOAD = pd.read_csv(example("transformer_load.csv"))
LIFE = {"scale": 1000, "shape": 2}

MISTAKES = {
    "write 90 for 90 %": lambda: wearline.forecast(BRUSHES, limit=12, gamma=0.9),
    "write 50 for 50 %": lambda: wearline.furans(example("furans.csv"), gamma=[90, 0.5]),
    "between 0 and 100": lambda: wearline.backtest(BRUSHES, limit=12, gamma=100),
    "away from the limit 40": lambda: wearline.forecast(BRUSHES, limit=40),
    "away from the limit 7.1": lambda: wearline.forecast(([0, 1, 2, 3], [8, 8.5, 9.2, 10]), limit=7.1),
    "Check `direction`": lambda: wearline.forecast(BRUSHES, limit=12, direction="above"),
    "away from the limit 50": lambda: wearline.residual(age=9, value=22, nominal=32, limit=50, alpha=1),
    "'above' or 'below', not 'down'": lambda: wearline.forecast(BRUSHES, limit=12, direction="down"),
    "missing a required argument: 'limit'": lambda: wearline.forecast(BRUSHES),
    "`limit` takes a number, not nan": lambda: wearline.forecast(BRUSHES, limit=np.nan),
    "`limit` takes a number, not a Series": lambda: wearline.forecast(BRUSHES, limit=BRUSHES["value"]),
    "`limit` takes a number, not True": lambda: wearline.forecast(BRUSHES, True),
    "one pair of brackets": lambda: wearline.forecast(BRUSHES["time"], BRUSHES["value"], limit=12),
    "pd.concat": lambda: wearline.forecast(BRUSHES, limit=12, fleet=[BRUSHES, BRUSHES]),
    "Call plot() on its result": lambda: wearline.gas(GASES, plot="gas.html"),
    "write_html('gas.html')": lambda: wearline.gas(GASES).plot("gas.html"),
    "Did you mean 'fleet'?": lambda: wearline.forecast(BRUSHES, limit=12, flet=BRUSHES),
    "Did you mean 'time_zone'?": lambda: wearline.gas(GASES, timezone="UTC"),
    "Did you mean 'value'?": lambda: wearline.forecast(BRUSHES, limit=12, column="valeu"),
    'column={"HEADER": "time"}': lambda: wearline.forecast(BRUSHES.drop(columns="time"), limit=12),
    "Choose one with `column`": lambda: wearline.forecast(example("motor_history.csv"), limit=12),
    "The table, row 1: 'worn'": lambda: wearline.forecast({"time": [0, 1], "value": [32, "worn"]}, limit=12),
    'date_order="day-first"': lambda: wearline.forecast((["01/02/2025", "01/03/2025"], [32, 31]), limit=12),
    "The fleet table is empty": lambda: wearline.forecast(BRUSHES, limit=12, fleet=BRUSHES[:0]),
    "The table is empty": lambda: wearline.gas(GASES[GASES["unit"] == "T-9"]),
    "every cell is empty": lambda: wearline.oil(pd.DataFrame({"breakdown_kv": [np.nan]})),
    "Series with no times": lambda: wearline.forecast(BRUSHES["value"], limit=12),
    "needs a DataFrame": lambda: wearline.gas(GASES.iloc[0]),
    "same length": lambda: wearline.forecast(([0, 1, 2], [32, 31]), limit=12),
    "does not name its columns": lambda: wearline.gas(GASES.to_numpy()),
    "of the type DataFrameGroupBy": lambda: wearline.forecast(BRUSHES.groupby("unit"), limit=12),
    "no gas columns": lambda: wearline.gas(BRUSHES),
    "Cannot read no_such.csv": lambda: wearline.gas("no_such.csv"),
    "`data` takes the path": lambda: wearline.health(data=GASES),
    "For 95 %, write 0.95": lambda: maintenance.interval(reliability=95, **LIFE),
    "For 90 %, write 0.9": lambda: maintenance.stock(units=4, failure_rate=1, lead_time=1, probability=90),
    "For 130 %, write 1.3": lambda: wearline.loading(ambient=30, cooling="ONAN", load=130),
    "rated=100": lambda: wearline.thermal(LOAD.assign(load_pu=100 * LOAD["load_pu"]), cooling="ONAN"),
    "`kv` is the rated voltage in kV": lambda: wearline.oil(example("oil_tests.csv"), kv=110_000),
    "Give `rpm`": lambda: wearline.bearing(np.ones(100), rate=1000),
    "The record, row 1": lambda: wearline.current([0, np.nan, 1], rate=250),
    "dictionary with its keys": lambda: wearline.plan(BRUSHES),
    "Did you mean 'brushes.csv'?": lambda: example("brush.csv"),
    "Did you mean 'M-7'?": lambda: wearline.forecast(BRUSHES, limit=12)["M7"],
}


@pytest.mark.filterwarnings("ignore:Set aside")
@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_explained(words):
    with pytest.raises(WearlineError, match=re.escape(words)) as raised:
        MISTAKES[words]()
    assert "--" not in str(raised.value)


def test_what_only_looks_like_a_mistake_is_answered():
    assert list(wearline.forecast(BRUSHES, limit=12, gamma=1)[0].gamma_life) == ["1"]
    settling = ([0, 1, 2, 3, 4], [4.0, 3.4, 3.0, 2.5, 2.1])
    assert wearline.forecast(settling, limit=7.1, direction="above").status == "stable"
    assert wearline.forecast(BRUSHES, limit=25)["M-7"].status == "at_limit"
    assert wearline.forecast(BRUSHES, limit=40, direction="below")["M-7"].status == "at_limit"


def test_a_command_still_answers_what_python_refuses_and_says_so():
    done = CliRunner().invoke(app, ["forecast", str(example("brushes.csv")), "--limit", "40", "--gamma", "0.9"])
    assert done.exit_code == 0 and "0.9 % life" in done.stdout
    assert "gamma is a percentage" in done.stderr and "Check --limit" in done.stderr


def test_a_remark_is_a_warning_at_the_callers_line_and_nothing_is_printed(capsys):
    with pytest.warns(UserWarning, match=re.escape('column={"HEADER": "c2h2"}')) as caught:
        wearline.gas(GASES.drop(columns="C2H2"))
    with pytest.warns(UserWarning, match='times="dates"'):
        wearline.forecast(([45000, 45100, 45200], [32, 31, 30]), limit=12)
    with pytest.warns(UserWarning, match="a column for each sample"):
        wearline.gas(GASES.T)
    assert caught[0].filename == __file__
    assert capsys.readouterr() == ("", "")
