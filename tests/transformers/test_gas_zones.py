"""The single methods and the combined verdict, on samples taken one at a time."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import shared_data
from wearline.core.kinds import Kinds
from wearline.tabular.parsing import read_table
from wearline.transformers.gas_file import read_samples
from wearline.transformers.standards import gas_tables
from wearline_models.transformer import zones
from wearline_models.transformer.gas import assess
from wearline_models.transformer.gas_history import GasHistory
from wearline_models.transformer.gas_tables import GASES

TABLES = gas_tables(Kinds(Path("none")))


def judge_all(ppm, **facts):
    return assess(GasHistory.of_single_samples(ppm), range(len(ppm)), TABLES, **facts)


def judge(*oil, sealed=None, age=None, **others):
    """H2, CH4, C2H6, C2H4, C2H2; then any gas by name."""
    given = dict(zip(GASES, oil, strict=False)) | others
    ppm = np.array([[given.get(gas, np.nan) for gas in GASES]], float)
    return judge_all(ppm, sealed=sealed, age_years=age and [age])[0]


def test_the_iec_tc10_cases():
    table = read_table(shared_data("gas/iec_tc10.csv"))
    found, truths = judge_all(read_samples(table).ppm), [t.split("_") for t in table.texts(table.need("fault"))]
    assert len(found) == 117
    assert sum(f.zones["duval_triangle"] in truth for f, truth in zip(found, truths, strict=True)) == 103
    assert sum(f.fault in truth for f, truth in zip(found, truths, strict=True)) >= 103


def test_every_point_of_the_triangle_is_in_exactly_one_zone():
    grid = [(a, b, 200 - a - b) for a in range(201) for b in range(201 - a)]  # every border is on it
    shares = np.vstack([np.array(grid) * 0.37, np.random.default_rng(1).dirichlet([0.5] * 3, 20_000)])
    ppm = np.zeros((len(shares), 5))
    ppm[:, [1, 3, 4]] = shares
    quantities = zones.triangle_shares(ppm)
    assert (sum(zones.in_rules(quantities, [rule]).sum(axis=1) for rule in TABLES.duval_triangle) == 1).all()


def test_every_point_of_the_pentagon_is_in_exactly_one_zone():
    rough = np.array(list(itertools.product([0, 1, 2, 5, 1000], repeat=5)), float)
    samples = zones.pentagon_point(np.vstack([rough, np.random.default_rng(1).dirichlet([0.3] * 5, 50_000)]))
    borders = [
        np.linspace(polygon.corners[corner - 1], polygon.corners[corner], 101)
        for polygon in TABLES.duval_pentagon
        for corner in range(len(polygon.corners))
    ]
    points = np.vstack([samples[~np.isnan(samples[:, 0])], *borders])
    inside = (points @ -zones.PENTAGON_AXES.T).max(axis=1) < 32  # the outer edge, at 32.4, is out of a sample's reach
    assert inside[: -101 * len(borders)].all()
    assert (zones.in_polygons(points[inside], TABLES.duval_pentagon).sum(axis=1) == 1).all()


def test_the_pentagons_published_example():
    assert zones.pentagon_point(np.array([[31.0, 192, 130, 31, 0]]))[0] == pytest.approx([-17.3, -9.1], abs=0.05)
    assert judge(31, 192, 130, 31, 0).zones["duval_pentagon"] == "T1"


@pytest.mark.parametrize(
    ("oil", "iec", "rogers", "three_ratio"),
    [
        ((1000, 50, 20, 2, 0), "PD", "PD", "PD"),
        ((200, 50, 10, 40, 160), "D1", None, "D1"),
        ((200, 50, 10, 80, 120), "D1/D2", "D2", "D2"),
        ((50, 200, 100, 200, 1), "T2", "T2", "T2"),
        ((50, 200, 50, 500, 5), "T3", "T3", "T3"),
        ((100, 100, 80, 10, 0), None, "normal", "T1"),  # CH4/H2 of exactly 1 is not "above 1"
    ],
)
def test_the_ratio_tables(oil, iec, rogers, three_ratio):
    found = judge(*oil).zones
    assert (found["iec_ratios"], found["rogers_ratios"], found["three_ratio_code"]) == (iec, rogers, three_ratio)


def test_healthy_oil_has_zones_but_no_fault():
    found = judge(10, 5, 3, 4, 0, co=200, co2=2000)
    assert (found.status, found.fault, found.severity, found.zones["duval_triangle"]) == (1, None, None, "T2")


@pytest.mark.parametrize(
    ("oil", "triangle", "fault"),
    [
        ((3000, 150, 30, 8, 0), "T1", "PD"),  # it does not see the hydrogen
        ((20, 40, 300, 15, 0), "T2", "T1"),  # nor the ethane
        ((300, 80, 20, 130, 50), "DT", "D2"),
        ((130, 12, 10, 16, 0.4), "T3", "S"),
    ],
)
def test_the_verdict_corrects_the_triangle_where_that_is_blind(oil, triangle, fault):
    found = judge(*oil)
    assert (found.zones["duval_triangle"], found.fault) == (triangle, fault)
    assert "duval_triangle" in found.disagreeing


def test_hydrogen_alone_gives_a_status_but_no_guess():
    found = judge(h2=400)
    assert (found.status, found.fault, set(found.zones.values())) == (3, None, {None})


def test_carbon_oxides_alone_point_to_the_paper():
    assert judge(10, 5, 3, 4, 0, co=1400, co2=3000).fault == "paper"


def test_levels_follow_breathing_and_age():
    assert judge(ch4=70).status == 3
    assert judge(ch4=70, sealed=True).status == 1
    assert judge(ch4=70, sealed=True, age=5).status == 2
    assert judge(ch4=70, o2=3000, n2=60_000).status == 3  # One sample's oxygen does not show the sealing.


@given(st.lists(st.sampled_from([0, 0.1, 1, 7, 50, 400, 1e6]), min_size=5, max_size=5))
def test_abnormal_oil_always_gets_a_name_and_healthy_oil_never(oil):
    found = judge(*oil)
    assert (found.fault is None) == (found.status == 1)
