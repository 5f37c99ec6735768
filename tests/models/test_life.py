import math

import numpy as np
import pytest
from scipy import stats

from wearline_models.errors import ModelError
from wearline_models.life import LEVELS, FirstFailure, TabulatedLife, WeibullLife


@pytest.mark.parametrize("scale", [1e-4, 1.0, 1e7])
@pytest.mark.parametrize("shape", [0.7, 1.0, 4.0])
def test_life_from_the_survival_curve_alone_agrees_with_scipy(scale, shape):
    law, life = stats.weibull_min(shape, scale=scale), FirstFailure((WeibullLife(scale, shape),))
    assert life.gamma_life(90) == pytest.approx(law.isf(0.9), rel=1e-9)
    assert life.mean_life() == pytest.approx(law.mean(), rel=1e-4)


def test_rates_add_up_in_series():
    assert FirstFailure((WeibullLife(10, 1), WeibullLife(40, 1))).mean_life() == pytest.approx(8, rel=1e-4)


def test_residual_life_is_conditional_on_the_age():
    law = stats.weibull_min(3, scale=100)
    assert WeibullLife(100, 3).after(80).gamma_life(90) == pytest.approx(law.isf(0.9 * law.sf(80)) - 80)


def test_a_table_keeps_the_law():
    law, table = stats.weibull_min(2.5, scale=70), TabulatedLife.of(WeibullLife(70, 2.5))
    assert table.gamma_life(92.5) == pytest.approx(law.isf(0.925), rel=2e-3)
    assert table.mean_life() == pytest.approx(law.mean(), rel=2e-3)
    assert table.survival([20, 60, 120]) == pytest.approx(law.sf([20, 60, 120]), abs=1e-3)


def test_a_part_that_may_never_fail_has_only_its_short_lives():
    life = TabulatedLife.from_quantiles(np.where(LEVELS <= 0.3, 100 * LEVELS, np.inf))
    assert life.gamma_life(90) == pytest.approx(10)
    assert life.gamma_life(50) == life.mean_life() == math.inf
    assert life.survival(1e9) == pytest.approx(0.7)


@pytest.mark.parametrize("gamma", [0, 100, math.nan])
def test_gamma_is_a_percentage(gamma):
    with pytest.raises(ModelError, match="percentage"):
        WeibullLife(1, 1).gamma_life(gamma)
