"""What a feature adds to the simulated plant. Its `demo.py` has `story() -> Story`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from wearline.core.backend import Backend
from wearline.core.specs import AssetSpec
from wearline_edge.sources.simulator import Life, Signal

HISTORY_DAYS = 600
TIME_ZONE = "Europe/Berlin"
# The accounts that work on the plant.
ENGINEER = "Reliability engineer"
PLANNER = "Maintenance planner"
TECHNICIAN = "Shift technician"
FITTER = "Pump fitter"


@dataclass(frozen=True)
class Story:
    assets: dict[str, AssetSpec] = field(default_factory=dict)
    signals: list[Signal] = field(default_factory=list)  # each life after the first is recorded as a repair
    prepare: Callable[[Backend, datetime], None] | None = None  # further records; runs once all assets exist


def lives(age: float, life: float, *earlier: float) -> list[Life]:
    """A part `age` days into its `life`, after parts that lasted `earlier` days each, newest first."""
    history = [Life(from_day=-age, days=life)]
    for days in earlier:
        history.insert(0, Life(from_day=history[0].from_day - days, days=days))
    return history
