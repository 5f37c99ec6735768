import math
import re

import pytest

from support import ROOT
from wearline.core import tomlfile
from wearline.core.errors import InputError
from wearline.fault_search.fault_file import FaultFile
from wearline.fault_search.fault_table import read_fault_table
from wearline.fault_search.knowledge import fault_file
from wearline.tabular.parsing import parse_table

SIX = ROOT / "examples" / "locate_six_elements.toml"
SHEET = SIX.with_suffix(".csv").read_text()


def from_toml(text):
    return tomlfile.check(tomlfile.parse(text.encode(), "m.toml"), FaultFile, "m.toml")


def from_table(text):
    return read_fault_table(parse_table(text.encode(), "m.csv"))


def transposed(text):
    return "\n".join(",".join(row) for row in zip(*(line.split(",") for line in text.splitlines()), strict=True))


@pytest.mark.parametrize(
    "text", [SHEET, transposed(SHEET), SHEET.replace("+", "X").replace("cost", "Time (min)").replace("0.05", "5 %")]
)
def test_a_table_gives_the_same_model_as_toml(text):
    assert from_table(text).model() == from_toml(SIX.read_text()).model()


def test_a_table_of_marks_alone_says_what_it_assumes():
    faults = from_table("test,a,b\nT1,x,-\nT2,,+\n")
    assert faults.model().probabilities() == {"a": 0.5, "b": 0.5}
    assert "equally likely" in faults.note
    assert "each test costs 1" in faults.note


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("e3,0.2", "e3,1", "m.csv, line 4, e3: failure_probability: should be less than 1"),
        ("e3,0.2", "e3,", "m.csv, line 4, e3: give either"),
        ("2.0", "-2", "m.csv, line 8, T2: cost: should be greater than or equal to 0"),
        ("2.0", "two", "m.csv, line 8: 'two' under 'T2' is not a number"),
        ("e4,0.3,,+", "e4,0.3,,?", "m.csv, line 5: '?' under 'T2' is not a mark"),
        ("e4", "e3", "m.csv, line 5: 'e3' is here twice"),
        ("T5", "T4", "m.csv, column 7"),
    ],
)
def test_a_mistake_in_a_table_is_placed(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_table(SHEET.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cost = 2.0,", 'cost = 2.0, setups = ["open"],', "tests.T2.setups: there is no set-up 'open'"),
        ('covers = ["e2", "e4"]', 'measures = "e9"', "tests.T2.measures: there is no element 'e9'"),
        (', covers = ["e2", "e4"]', "", "tests.T2: say what this test covers"),
        ("failure_probability = 0.3", "failure_rate = 0.3", "elements.e4.failure_rate: beside a probability"),
        ("0.3 }", '0.3, feeds = ["e0"] }', "elements.e4.feeds: there is no element 'e0'"),
        ("0.3", "1e-300", "elements.e4: its chance is too small"),
        ("2.0", "nan", "tests.T2.cost"),
    ],
)
def test_a_mistake_in_toml_is_placed(old, new, message):
    with pytest.raises(InputError, match=re.escape(f"m.toml: {message}")):
        from_toml(SIX.read_text().replace(old, new))


def test_coverage_follows_the_block_diagram_and_no_fault_has_its_own_chance():
    model = tomlfile.load(ROOT / "examples" / "locate_level_loop.toml", FaultFile).model()
    assert model.tests["field_current"].covers == {"power_supply", "sensor", "transmitter"}
    assert model.tests["sensor_signal"].covers == {"sensor"}
    rates = [0.10, 0.30, 0.15, 0.05, 0.08]
    none = math.exp(-sum(rates))
    one = sum((1 - math.exp(-rate)) * math.exp(rate - sum(rates)) for rate in rates)
    assert model.probabilities()["no_fault"] == pytest.approx(none / (none + one))


def test_a_loop_in_the_diagram_covers_all_of_it():
    faults = from_toml(
        '[elements]\na = {failure_rate = 1, feeds = ["b"]}\nb = {failure_rate = 3, feeds = ["a"]}\n'
        '[tests]\nt = {cost = 1, measures = "a"}'
    )
    assert faults.model().tests["t"].covers == {"a", "b"}
    assert faults.model().probabilities() == {"b": 0.75, "a": 0.25}


@pytest.mark.parametrize("kind", ["motor", "transformer"])
def test_a_shipped_model_is_complete_and_names_real_parameters(backend, kind):
    faults = fault_file(backend.kinds, kind)
    model = faults.model()
    assert 15 <= len(faults.elements) <= 25
    assert len(model.groups()) == len(model.weights)
    assert set(model.uncovered()) <= {"no_fault"}
    assert "starting values" in faults.note
    assert all(test.instruction for test in faults.tests.values())
    assert all(element.remedy for element in faults.elements.values())
    named = {name for element in faults.elements.values() for name in element.parameters}
    named |= {test.reading.parameter for test in faults.tests.values() if test.reading}
    assert named <= set(backend.kinds[kind].parameters)
