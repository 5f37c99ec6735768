"""A low-noise power law at three quarters of its life, with what the field does to readings."""

import numpy as np
import pytest

from support.wear import LIMIT, NEW, wear
from wearline_models.errors import ModelError
from wearline_models.wear import Status, forecast_wear

SHAPES = pytest.mark.parametrize("alpha", [0.6, 1.0, 1.5, 2.5])
SAMPLING = pytest.mark.parametrize("count", [20, 76, 1000])
SEEDS = range(4)


def median_life(ages, values, limit=LIMIT):
    return forecast_wear(ages, values, limit).life.gamma_life(50)


@SHAPES
@SAMPLING
@pytest.mark.parametrize("spike", [40, 8, -8])
def test_a_spike_on_the_last_reading_is_set_aside(alpha, count, spike):
    ages = np.linspace(0, 75, count)
    for seed in SEEDS:
        values = wear(ages, alpha=alpha, seed=seed)
        values[-1] += spike
        forecast = forecast_wear(ages, values, LIMIT)
        assert forecast.life.gamma_life(50) == pytest.approx(25, rel=0.3)
        assert "set aside" in forecast.reason


@SHAPES
@SAMPLING
@pytest.mark.parametrize("falling", [False, True])
def test_zero_dropouts_change_nothing_much(alpha, count, falling):
    ages = np.linspace(0, 75, count)
    for seed in SEEDS:
        values = wear(ages, alpha=alpha, seed=seed)
        values, limit = (45 - values, 15) if falling else (values, LIMIT)
        values[np.random.default_rng(seed).choice(count, count // 10)] = 0
        values[count // 2 : count // 2 + 3] = values[-2:] = 0
        forecast = forecast_wear(ages, values, limit)
        assert forecast.life.gamma_life(50) == pytest.approx(25, rel=0.3)
        assert not forecast.repairs


@pytest.mark.parametrize("alpha", [1.0, 1.5, 2.0])
@pytest.mark.parametrize("onset", [30, 50, 60])
@pytest.mark.parametrize("count", [76, 1000])
def test_late_wear_is_timed_from_its_onset(alpha, onset, count):
    ages = np.linspace(0, 75, count)
    for seed in SEEDS:
        forecast = forecast_wear(ages, wear(ages, alpha=alpha, onset=onset, seed=seed), LIMIT)
        assert forecast.life.gamma_life(50) == pytest.approx(25, rel=0.3)
        assert forecast.law.onset == pytest.approx(onset, abs=6)


@SHAPES
@SAMPLING
def test_an_unrecorded_repair_starts_a_new_episode(alpha, count):
    step = 75 / count
    ages = np.arange(0, 80 + 75 + step / 2, step)
    for seed in SEEDS:
        forecast = forecast_wear(ages, wear(np.where(ages < 80, ages, ages - 80), alpha=alpha, seed=seed), LIMIT)
        assert forecast.repairs == pytest.approx([80], abs=1.5 * step)
        assert forecast.life.gamma_life(50) == pytest.approx(180 - ages[-1], rel=0.3)


@pytest.mark.parametrize("count", [76, 1000])
def test_a_jump_that_persists_is_believed(count):
    ages = np.linspace(0, 50, count)
    values = wear(ages)
    jumped = np.concatenate([values[:-4], values[-4:] + 6])
    assert forecast_wear(ages, jumped, LIMIT).level == pytest.approx(jumped[-1], abs=0.5)
    assert median_life(ages, jumped) < 0.6 * median_life(ages, values)


def test_a_sensor_that_reads_low_for_a_while_is_no_repair():
    ages = np.arange(76.0)
    values = wear(ages)
    values[55:61] = NEW
    assert not forecast_wear(ages, values, LIMIT).repairs


def test_run_in_is_not_extrapolated():
    ages = np.linspace(0, 40, 80)
    values = NEW + 6 * (1 - np.exp(-ages / 2)) + 0.14 * ages + np.random.default_rng(0).normal(0, 0.03, 80)
    forecast = forecast_wear(ages, values, LIMIT)
    assert forecast.law.alpha == pytest.approx(1, abs=0.25)
    assert forecast.life.gamma_life(90) < 60 < forecast.life.gamma_life(10)


@pytest.mark.parametrize("slope", [0, -0.05])
@pytest.mark.parametrize("count", [6, 30, 1000])
def test_a_flat_or_improving_series_is_stable(slope, count):
    ages = np.linspace(0, 100, count)
    forecasts = [
        forecast_wear(ages, NEW + slope * ages + np.random.default_rng(seed).normal(0, 0.1, count), LIMIT)
        for seed in range(30)
    ]
    assert sum(forecast.status is Status.STABLE for forecast in forecasts) >= 29
    assert sum(not forecast.life.times for forecast in forecasts) >= (20 if count == 6 else 25)  # Six can hide wear.


def test_equal_readings_never_reach_the_limit():
    forecast = forecast_wear(range(10), [5] * 10, LIMIT)
    assert (forecast.status, forecast.life.times) == (Status.STABLE, ())


def test_gaps_irregular_sampling_and_coarse_rounding():
    for seed in range(10):
        ages = np.sort(np.random.default_rng(seed).uniform(0, 75, 120))
        ages = np.append(ages[(ages < 25) | (ages > 45)], [75, 75])
        assert median_life(ages, np.round(wear(ages, seed=seed))) == pytest.approx(25, rel=0.3)


def test_a_dense_live_tail_after_daily_history():
    ages = np.concatenate([np.arange(75.0), 75 + np.arange(900) * 10 / 86400])
    assert median_life(ages, wear(ages, noise=0.2)) == pytest.approx(25, rel=0.2)


def test_a_path_that_leaves_its_law_says_so():
    ages = np.linspace(0, 50, 100)
    assert forecast_wear(ages, wear(ages), LIMIT).off_law is None
    assert forecast_wear(ages, wear(ages) + 0.6 * np.maximum(ages - 44, 0), LIMIT).off_law == "faster"


def test_the_law_is_recovered():
    ages = np.linspace(0, 75, 200)
    law = forecast_wear(ages, 40 - wear(ages, alpha=1.5), 10).law
    assert law.alpha == pytest.approx(1.5, rel=0.05)
    assert law.value_at([0, 75]) == pytest.approx([30, 30 - 20 * 0.75**1.5], abs=0.3)


def test_the_other_statuses():
    ages = np.arange(110.0)
    assert forecast_wear(ages, wear(ages), LIMIT).life.gamma_life(5) == 0
    assert forecast_wear(ages, wear(ages), LIMIT).status is Status.AT_LIMIT
    assert forecast_wear([0, 1], [1, 2], LIMIT).status is Status.TOO_FEW_READINGS


@pytest.mark.parametrize(
    ("ages", "values", "limit"), [([], [], 1), ([1], [1, 2], 3), ([-1], [1], 3), ([1], [np.nan], 3), ([1], [1], np.inf)]
)
def test_bad_input_is_refused(ages, values, limit):
    with pytest.raises(ModelError):
        forecast_wear(ages, values, limit)
