"""The table "When a trend counts" of docs/concepts/condition.md, on each side of its figures."""

from datetime import timedelta

import pytest

from support.plant import NOW
from wearline.condition import calls_for_work
from wearline.core.specs import Parameter
from wearline.forecasts import Forecast
from wearline_models.life import TabulatedLife, WeibullLife
from wearline_models.wear.result import Status, WearForecast

GAP = Parameter(unit="mm", nominal=0, warning=7, limit=10)


@pytest.mark.parametrize(
    ("level", "p_wearing", "counts"),
    [(7.0, 0.5, True), (5.0, 0.8, True), (5.0, 0.79, False), (4.9, 0.89, False), (3.4, 0.9, True), (3.3, 1.0, False)],
)
def test_the_further_inside_its_warning_level_the_surer_a_trend_must_be(level, p_wearing, counts):
    life = TabulatedLife.of(WeibullLife(20, 5))
    wear = WearForecast(Status.WEARING, "", life, 200, level, 50, p_wearing=p_wearing)
    forecast = Forecast("P", "gap", 10, NOW - timedelta(days=200), NOW, "days", 1.0, wear)
    assert calls_for_work(GAP, forecast) == counts
