# No name here may be that of a sub-package: importing the sub-package would replace the function.
from .core.errors import WearlineError
from .core.examples import example
from .forecasts.analyses import backtest, forecast, residual

__all__ = [
    "WearlineError",
    "backtest",
    "example",
    "forecast",
    "residual",
]
