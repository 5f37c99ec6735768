# No name here may be that of a sub-package: importing the sub-package would replace the function.
from .core.errors import WearlineError
from .core.examples import example
from .forecasts.analyses import backtest, forecast, residual
from .transformers.analyses.gas import gas
from .transformers.analyses.health import health
from .transformers.analyses.oil import bushings, oil
from .transformers.analyses.paper import furans
from .transformers.analyses.thermal import loading, thermal

__all__ = [
    "WearlineError",
    "backtest",
    "bushings",
    "example",
    "forecast",
    "furans",
    "gas",
    "health",
    "loading",
    "oil",
    "residual",
    "thermal",
]
