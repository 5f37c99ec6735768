# No name here may be that of a sub-package: importing the sub-package would replace the function.
from . import maintenance
from .client import connect
from .core.errors import WearlineError
from .core.examples import example
from .fault_search.analyses import locate
from .forecasts.analyses import backtest, forecast, residual
from .motors.analyses import bearing, current, motor
from .normal_behaviour.analyses import normal
from .planning.analyses.plan import plan
from .reliability.analyses.designs import extend, system
from .reliability.analyses.judgements import experts, sample_size
from .reliability.analyses.records import indicators, life
from .transformers.analyses.gas import gas
from .transformers.analyses.health import health
from .transformers.analyses.oil import bushings, oil
from .transformers.analyses.paper import furans
from .transformers.analyses.thermal import loading, thermal

__version__: str
__all__ = [
    "WearlineError",
    "backtest",
    "bearing",
    "bushings",
    "connect",
    "current",
    "example",
    "experts",
    "extend",
    "forecast",
    "furans",
    "gas",
    "health",
    "indicators",
    "life",
    "loading",
    "locate",
    "maintenance",
    "motor",
    "normal",
    "oil",
    "plan",
    "residual",
    "sample_size",
    "system",
    "thermal",
]
