import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.wear import LIMIT, wear
from wearline_models.wear import Fleet, Part, forecast_wear, trace_episode
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_each, forecast_unit, forecast_units
from wearline_models.wear.path import Episode, trace, trace_all

pytestmark = pytest.mark.filterwarnings("error")

GAMMAS = (99, 95, 90, 75, 50, 25, 10, 5)
UNITS = st.fixed_dictionaries(
    {
        "alpha": st.floats(0.5, 3),
        "noise": st.floats(0.01, 1),
        "onset": st.sampled_from([0, 0, 30]),
        "seed": st.integers(0, 1000),
    }
)
CASES = st.tuples(UNITS, st.integers(3, 300), st.floats(10, 95), st.integers(0, 3))


def lives(case, stretch=1.0, gain=1.0, offset=0.0):
    unit, count, age, earlier = case
    limit, whole = gain * LIMIT + offset, np.linspace(0, 130, 40)
    paths = [
        trace_episode(stretch * whole, gain * wear(whole, 90 + 11 * i, **unit | {"seed": i}) + offset, limit)
        for i in range(earlier)
    ]
    ages = np.linspace(0, age, count)
    forecast = forecast_wear(stretch * ages, gain * wear(ages, **unit) + offset, limit, fleet=Fleet(tuple(paths)))
    return [forecast.life.gamma_life(gamma) / stretch for gamma in GAMMAS]


@given(CASES)
def test_the_same_input_gives_the_same_answer_and_a_higher_gamma_never_a_longer_life(case):
    assert lives(case) == lives(case) == sorted(lives(case))


@given(CASES, st.sampled_from([1e-6, 25.4, 1e9, -1, -0.01]), st.floats(-300, 300))
def test_unit_origin_and_direction_of_the_value_change_nothing(case, gain, offset):
    assert lives(case, gain=gain, offset=gain * offset) == pytest.approx(lives(case), rel=1e-4)


@given(CASES, st.sampled_from([1 / 8760, 24, 3.15e7]))
def test_the_unit_of_time_changes_nothing(case, stretch):
    assert lives(case, stretch) == pytest.approx(lives(case), rel=1e-4)


def test_the_order_of_the_readings_changes_nothing():
    ages, order = np.arange(60.0), np.random.default_rng(0).permutation(60)
    assert forecast_wear(ages[order], wear(ages)[order], LIMIT) == forecast_wear(ages, wear(ages), LIMIT)


def test_a_batch_gives_exactly_the_answers_of_one_at_a_time():
    whole = np.linspace(0, 130, 40)
    fleet = Fleet(tuple(trace_episode(whole, wear(whole, 90 + seed, seed=seed), LIMIT) for seed in range(12)))
    units = []
    for seed in range(100):
        ages = np.linspace(0, 10 + 1.5 * seed, 2 + seed)
        values = wear(ages % (80 if seed % 3 else 200), onset=30 * (seed % 2), noise=0.2, seed=seed)
        units.append(Readings.of(ages, values, Part(LIMIT, typical_life=100 if seed % 7 == 0 else None)))
    together = forecast_units(units, fleet)
    assert together == [forecast_unit(readings, fleet) for readings in units]
    assert len({forecast.status for forecast in together}) == 4


def test_a_batch_may_mix_fleets_and_is_traced_as_one_at_a_time():
    ages = [np.linspace(0, 60 + seed, 30) for seed in range(70)]
    units = [Readings.of(each, wear(each, seed=seed), Part(LIMIT)) for seed, each in enumerate(ages)]
    paths = trace_all([Episode(readings) for readings in units])
    assert paths[::9] == [trace(readings) for readings in units[::9]]
    fleets = [Fleet(), Fleet(tuple(paths[-3:])), Fleet(tuple(paths[-8:]))] * 4
    assert forecast_each(units[:12], fleets) == list(map(forecast_unit, units, fleets))


NUMBERS = st.sampled_from([0.0, 1.0, 29.0, 30.0, 1e-9, 1e12]) | st.floats(0, 40).map(lambda x: round(x, 3))
ANY_READINGS = st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=30).map(lambda rows: np.array(rows).T)


@settings(max_examples=200)
@given(ANY_READINGS, st.lists(st.tuples(ANY_READINGS, st.booleans()), max_size=2))
def test_any_readings_give_a_finite_answer(readings, others):
    fleet = Fleet(tuple(trace_episode(*other, LIMIT, failed=failed) for other, failed in others))
    forecast = forecast_wear(*readings, LIMIT, fleet=fleet)
    assert np.isfinite([forecast.level, *forecast.life.times]).all()
    assert forecast.life.times or forecast.status in ("stable", "too_few_readings")
