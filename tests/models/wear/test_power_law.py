import math

import pytest

from wearline_models.errors import ModelError
from wearline_models.wear import Fleet, Part, Status, exponent_from_two_readings, life_from_one_reading
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_unit


def test_the_handbook_brush():
    assert life_from_one_reading(4000, 22, nominal=32, limit=12, alpha=1.25) == pytest.approx(2964.4, abs=0.05)


def test_a_rising_parameter_mirrors_a_falling_one():
    assert life_from_one_reading(4000, 10, nominal=0, limit=20, alpha=1.25) == pytest.approx(2964.4, abs=0.05)


def test_run_in_comes_off_both_the_wear_and_the_allowance():
    assert life_from_one_reading(100, 7, nominal=0, limit=12, alpha=1, run_in=2) == pytest.approx(100)


def test_no_wear_gives_no_end_and_past_the_limit_gives_none_left():
    assert math.isinf(life_from_one_reading(100, 33, nominal=32, limit=12, alpha=1))
    assert life_from_one_reading(100, 11, nominal=32, limit=12, alpha=1) == 0


def test_two_readings_give_the_exponent():
    assert exponent_from_two_readings(10, 3, 40, 24) == pytest.approx(1.5)
    with pytest.raises(ModelError):
        exponent_from_two_readings(10, 3, 10, 4)


def test_one_reading_and_a_known_exponent_give_a_forecast_around_the_handbook_value():
    forecast = forecast_unit(Readings.of([4000], [22], Part(12, nominal=32, alpha=1.25)), Fleet())
    assert forecast.status is Status.WEARING
    assert forecast.life.gamma_life(90) < 2964.4 < forecast.life.gamma_life(10)
    assert forecast.life.gamma_life(50) == pytest.approx(2964.4, rel=0.15)
