"""What a wear forecast says."""

from dataclasses import dataclass
from enum import StrEnum

from wearline_models.life import TabulatedLife
from wearline_models.wear.power_law import PowerLaw


class Status(StrEnum):
    WEARING = "wearing"
    STABLE = "stable"
    AT_LIMIT = "at_limit"
    TOO_FEW_READINGS = "too_few_readings"


@dataclass(frozen=True)
class WearForecast:
    status: Status
    reason: str
    life: TabulatedLife  # residual, counted from the last reading
    age: float  # at the last reading
    level: float  # the parameter's value then, without its noise
    readings: int
    law: PowerLaw | None = None

    @property
    def life_used(self) -> float | None:
        """The share of the median whole life that has passed."""
        if self.status is Status.AT_LIMIT:
            return 1.0
        if self.status is not Status.WEARING:
            return None
        return self.age / (self.age + self.life.gamma_life(50))
