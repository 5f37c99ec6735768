"""The shapes of CNAIM's tables. Their values are in a data file, so that a user can replace them."""

import bisect
from dataclasses import dataclass

from wearline_models.errors import ModelError
from wearline_models.texts import _

HEALTH_GASES = ("h2", "ch4", "c2h4", "c2h6", "c2h2")
HEALTH_OIL_TESTS = ("moisture_ppm", "acidity_mg_koh_g", "breakdown_kv")


@dataclass(frozen=True)
class Steps:
    """Each value holds up to and including its edge. The last value holds above the last edge."""

    up_to: list[float]
    values: list[float]

    def __post_init__(self) -> None:
        if len(self.values) != len(self.up_to) + 1 or self.up_to != sorted(self.up_to) or min(self.values) < 0:
            raise ModelError(_("up_to must rise, values must have one entry more, and none of them may be negative"))

    def at(self, quantity: float) -> float:
        return self.values[bisect.bisect_left(self.up_to, quantity)]

    def factor(self, quantity: float | None) -> float:
        """An input that is not known changes nothing."""
        return 1 if quantity is None else self.at(quantity)


@dataclass(frozen=True)
class PartItems:
    observed: list[str]
    measured: list[str]
    counts: tuple[int, int, int]  # how many factors are combined: of the observed, of the measured, and of all


@dataclass(frozen=True)
class VoltageClass:
    name: str
    up_to_kv: float
    pof_constant: float
    life_years: tuple[float, float]  # built before 1980, and later
    indoors: bool
    catastrophic_share: float
    duty: Steps
    oil_factor: Steps
    gas_factor: Steps
    oil_points: dict[str, Steps]
    main: PartItems
    tap_changer: PartItems | None = None

    def __post_init__(self) -> None:
        if set(self.oil_points) != set(HEALTH_OIL_TESTS) or min(*self.life_years, *self.duty.values) <= 0:
            raise ModelError(
                _(
                    "a class needs lives and duties above zero, and points for {health_oil_tests}",
                    health_oil_tests=", ".join(HEALTH_OIL_TESTS),
                )
            )

    @property
    def items(self) -> list[str]:
        parts = [self.main, *([self.tap_changer] if self.tap_changer else [])]
        return [item for part in parts for item in (*part.observed, *part.measured)]


@dataclass(frozen=True)
class HealthTables:
    tap_changer_life_years: float
    tap_changer_duty: Steps
    discount_rate: float
    coast_km: Steps
    altitude_m: Steps
    corrosion_category: Steps
    oil_weights: dict[str, float]
    oil_collar: Steps
    gas_weights: dict[str, float]
    gas_points: dict[str, Steps]
    gas_points_per_collar: float
    furfural_factor: Steps
    furfural_collar: tuple[float, float]
    treated_oil: dict[str, float]
    items: dict[str, dict[str, tuple[float, float]]]  # each grade's factor and collar
    classes: list[VoltageClass]  # by rising voltage

    def __post_init__(self) -> None:
        if not set(self.gas_weights) == set(self.gas_points) == set(HEALTH_GASES):
            raise ModelError(
                _("gas_weights and gas_points must give exactly {health_gases}", health_gases=", ".join(HEALTH_GASES))
            )
        if not set(self.oil_weights) == set(self.treated_oil) == set(HEALTH_OIL_TESTS):
            raise ModelError(
                _(
                    "oil_weights and treated_oil must give exactly {health_oil_tests}",
                    health_oil_tests=", ".join(HEALTH_OIL_TESTS),
                )
            )
        if not self.classes or any(item not in self.items for own in self.classes for item in own.items):
            raise ModelError(_("there must be a class, and [items] must have every item that a class names"))
        if min(self.tap_changer_life_years, self.gas_points_per_collar) <= 0:
            raise ModelError(_("tap_changer_life_years and gas_points_per_collar must be above zero"))

    def class_of(self, rated_kv: float | None) -> VoltageClass:
        """The middle class, where the voltage is not known."""
        if rated_kv is None:
            return self.classes[len(self.classes) // 2]
        return next((own for own in self.classes if rated_kv <= own.up_to_kv), self.classes[-1])
