"""Indicators of equipment, of supply, and of failure modes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import scipy

from wearline_models.errors import ModelError
from wearline_models.texts import _


@dataclass(frozen=True)
class Stop:
    element: str
    hours: float | None  # None: not recorded
    planned: bool = False


@dataclass(frozen=True)
class Share:
    element: str
    failures: int
    share: float
    down_hours: float
    failure_flow: float


@dataclass(frozen=True)
class Equipment:
    running_hours: float
    failures: int
    untimed_failures: int  # each is taken to have lasted the mean time to repair
    planned_hours: float
    failure_flow: float
    mtbf: float | None
    mtbf_bounds: tuple[float, float | None]
    mttr: float | None
    availability: float | None
    technical_utilisation: float | None
    shares: list[Share]


def stopped_hours(stops: Sequence[Stop]) -> float:
    timed = [stop.hours for stop in stops if not stop.planned and stop.hours is not None]
    mean = sum(timed) / len(timed) if timed else 0.0
    return sum((0.0 if stop.planned else mean) if stop.hours is None else stop.hours for stop in stops)


def equipment_indicators(stops: Sequence[Stop], running_hours: float, confidence: float) -> Equipment:
    """The bounds of the MTBF take the rate as constant, and observation as ended at a set time."""
    if not running_hours > 1e-9:
        raise ModelError(_("The stops leave no running time. Check the hours of observation and the number of units."))
    failures = [stop for stop in stops if not stop.planned]
    timed = [stop.hours for stop in failures if stop.hours is not None]
    count = len(failures)
    tail = (1 - confidence) / 2
    known = bool(timed) or not failures
    by_element = defaultdict(list)
    for stop in failures:
        by_element[stop.element].append(stop.hours or 0.0)
    shares = [Share(name, len(h), len(h) / count, sum(h), len(h) / running_hours) for name, h in by_element.items()]
    return Equipment(
        running_hours=running_hours,
        failures=count,
        untimed_failures=count - len(timed),
        planned_hours=stopped_hours([stop for stop in stops if stop.planned]),
        failure_flow=count / running_hours,
        mtbf=running_hours / count if count else None,
        mtbf_bounds=(
            running_hours / float(scipy.special.gammainccinv(count + 1, tail)),
            running_hours / float(scipy.special.gammaincinv(count, tail)) if count else None,
        ),
        mttr=sum(timed) / len(timed) if timed else None,
        availability=running_hours / (running_hours + stopped_hours(failures)) if known else None,
        technical_utilisation=running_hours / (running_hours + stopped_hours(stops)) if known else None,
        shares=sorted(shares, key=lambda share: (-share.failures, -share.down_hours, share.element)),
    )


@dataclass(frozen=True)
class Interruption:
    place: str
    minutes: float
    customers: float
    demand_kw: float | None  # the mean of one customer
    planned: bool = False


@dataclass(frozen=True)
class Supply:
    interruptions: int
    momentary: int
    saidi: float  # minutes
    saifi: float
    caidi: float | None  # minutes
    maifi: float
    energy_not_supplied_kwh: float | None  # None unless every interruption has a demand


def supply_indicators(log: Sequence[Interruption], customers: float, threshold_minutes: float) -> Supply:
    if any(cut.customers > customers for cut in log):
        raise ModelError(
            _(
                "An interruption reached more than the {customers:,.0f} customers served. Check both.",
                customers=customers,
            )
        )
    long = [cut for cut in log if cut.minutes > threshold_minutes]
    short = [cut for cut in log if cut.minutes <= threshold_minutes]
    saidi = sum(cut.minutes * cut.customers for cut in long) / customers
    saifi = sum(cut.customers for cut in long) / customers
    energy = sum(c.customers * c.minutes / 60 * (math.nan if c.demand_kw is None else c.demand_kw) for c in log)
    return Supply(
        interruptions=len(long),
        momentary=len(short),
        saidi=saidi,
        saifi=saifi,
        caidi=saidi / saifi if saifi else None,
        maifi=sum(cut.customers for cut in short) / customers,
        energy_not_supplied_kwh=None if math.isnan(energy) else energy,
    )


@dataclass(frozen=True)
class FailureMode:
    element: str
    mode: str
    severity: int
    occurrence: int
    detection: int
    rate: float | None  # of this mode, per hour
    effect_probability: float

    @property
    def priority_number(self) -> int:
        return self.severity * self.occurrence * self.detection

    def criticality(self, hours: float) -> float | None:
        return None if self.rate is None else self.effect_probability * self.rate * hours
