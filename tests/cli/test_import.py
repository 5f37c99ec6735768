import json

from support import wearline
from wearline.settings import Settings
from wearline.store.backend import Backend


def load(folder, text, *flags, expect=0):
    (folder / "history.csv").write_text(text)
    return wearline("import", folder / "history.csv", "--asset", "M", "--data", folder, "--json", *flags, expect=expect)


def stored(folder, parameter):
    return Backend.open(Settings(data=folder)).readings.read("M", parameter).values.tolist()


def test_long_and_wide_tables_give_the_same_readings(tmp_path):
    wide = json.loads(load(tmp_path, "time,x,y\n2025-01-02,2,\n2025-01-01,1,off\n").stdout)
    long = json.loads(load(tmp_path, "time,parameter,value\n2025-01-01,x,1\n2025-01-02,x,2\n").stdout)
    assert (wide["rows"], wide["readings"], wide["skipped"], long["readings"]) == (2, 2, 1, 2)
    assert stored(tmp_path, "x") == [1, 2]


def test_day_and_month_are_never_guessed(tmp_path):
    text = "time,x\n01/02/2025,1\n02/01/2025,2\n"
    assert "--date-order" in load(tmp_path, text, expect=2).stderr
    load(tmp_path, text, "--date-order", "day-first")
    assert stored(tmp_path, "x") == [2, 1]
