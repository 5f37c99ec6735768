"""Grades the routine oil tests by voltage class, after IEC 60422, and chooses the work that the oil needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from wearline_models.errors import ModelError
from wearline_models.texts import _
from wearline_models.transformer.gas_tables import Severity
from wearline_models.transformer.results import Results

Grade = Literal["good", "fair", "poor"]
Remedy = Literal["reclaim", "dry", "inhibitor"]  # Each also does the work of those after it.
Job = Literal["reclaim", "dry", "inhibitor", "resample", "watch"]

_REMEDIES: tuple[Remedy, ...] = ("reclaim", "dry", "inhibitor")


@dataclass(frozen=True)
class OilLimits:
    """Both ends belong to the fair range. A standard that gives one limit has no fair range."""

    poor: float
    fair: float | None = None
    up_to_kv: float = math.inf


@dataclass(frozen=True)
class OilTest:
    standard: str
    remedy: Remedy
    limits: list[OilLimits]  # by rising voltage
    low_is_poor: bool = False
    inhibited: OilLimits | None = None  # for inhibited oil, where its limits differ
    tap_changer: OilLimits | None = None  # Without it, the test is not judged in a tap changer.
    tap_changer_at_line_end: OilLimits | None = None
    critical_share: float | None = None  # A confirmed result below this share of the poor limit is critical.

    def __post_init__(self) -> None:
        voltages = [limits.up_to_kv for limits in self.limits]
        if voltages != sorted(voltages) or voltages[-1:] != [math.inf]:
            raise ModelError(_("an oil test's limits must rise in up_to_kv, and the last must leave up_to_kv out"))

    def limits_for(self, rated_kv: float, *, inhibited: bool = False) -> OilLimits:
        if inhibited and self.inhibited:
            return self.inhibited
        return next(limits for limits in self.limits if rated_kv <= limits.up_to_kv)

    def grade(self, value: float, limits: OilLimits) -> Grade:
        sign = -1 if self.low_is_poor else 1
        if sign * value > sign * limits.poor:
            return "poor"
        return "fair" if limits.fair is not None and sign * value >= sign * limits.fair else "good"


@dataclass(frozen=True)
class GradedTest:
    name: str
    test: OilTest
    limits: OilLimits
    day: float
    value: float
    grade: Grade
    confirmed: bool  # the result before it was poor too
    was_good: bool  # the result before it was good, or there was none
    rate_per_year: float | None

    @property
    def critical(self) -> bool:
        share = self.test.critical_share
        return self.confirmed and share is not None and self.value < share * self.limits.poor


def grade_test(name: str, test: OilTest, limits: OilLimits, results: Results, treated_day: float) -> GradedTest:
    """Grades the newest result. Results from before an oil treatment neither confirm a later one nor set its trend."""
    same_oil = results.since(treated_day) if results.days[-1] >= treated_day else results
    grades = [test.grade(value, limits) for value in same_oil.values[-2:].tolist()]
    return GradedTest(
        name=name,
        test=test,
        limits=limits,
        day=float(results.days[-1]),
        value=float(results.values[-1]),
        grade=grades[-1],
        confirmed=grades == ["poor", "poor"],
        was_good=len(grades) < 2 or grades[0] == "good",
        rate_per_year=same_oil.rate_per_year(),
    )


def job_for(tests: Sequence[GradedTest]) -> tuple[Job, Severity] | None:
    """The one job that the oil needs. IEC 60422 says never to act on one result: the sample is repeated first."""
    remedies = {test.test.remedy for test in tests if test.confirmed}
    # A dirty bottle can make oil look wet, but not old. So two tests of ageing that go from fair to poor also confirm.
    if sum(test.test.remedy == "reclaim" and test.grade == "poor" and not test.was_good for test in tests) >= 2:
        remedies.add("reclaim")
    for remedy in _REMEDIES:
        if remedy in remedies:
            return remedy, "critical" if any(test.critical for test in tests) else "warning"
    grades = {test.grade for test in tests}
    if "poor" in grades:
        return "resample", "warning"
    return ("watch", "info") if "fair" in grades else None
