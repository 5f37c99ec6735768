from .charts import survival_chart, wear_chart
from .gammas import GammaLike, gammas_of, parse_gammas
from .report import describe_life
from .stored import Forecast, asset_life, forecasts_of, life_ending, limiting
from .tables import ForecastRow, PastForecast

__all__ = [
    "Forecast",
    "ForecastRow",
    "GammaLike",
    "PastForecast",
    "asset_life",
    "describe_life",
    "forecasts_of",
    "gammas_of",
    "life_ending",
    "limiting",
    "parse_gammas",
    "survival_chart",
    "wear_chart",
]
