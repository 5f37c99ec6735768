"""Judges one compartment's oil tests, from a file or from the store, and says what to do."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from wearline.core import words
from wearline.core.glossary import term
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.tabular.compartments import MAIN_TANK, TAP_CHANGER_COMPARTMENTS
from wearline.transformers import gas_words
from wearline.transformers.facts import fluid_problem
from wearline.transformers.schemas.oil import Moisture, OilResult, OilTestResult
from wearline.transformers.standards import OilTables
from wearline_models.transformer import moisture
from wearline_models.transformer.oil import Grade, GradedTest, Job, OilLimits, OilTest, grade_test, job_for
from wearline_models.transformer.results import Results

WATER = "moisture_ppm"
SATURATION = "water_saturation_pct"
SAMPLE_TEMPERATURE = "oil_sample_c"
INHIBITOR = "inhibitor_pct"

JOBS: dict[Job, tuple[str, str]] = {
    "reclaim": (_("The oil has aged"), _("Reclaim or change the oil, which also dries it, and look for sludge.")),
    "dry": (
        _("The oil is wet or dirty"),
        _("Dry and filter the oil. Check the breather and the seals, and dry the paper."),
    ),
    "inhibitor": (_("The oil's inhibitor is used up"), _("Add inhibitor, after a test of how the oil responds to it.")),
    "resample": (
        _("A poor oil test needs confirming"),
        _("Take a new sample before any treatment: one result can be wrong."),
    ),
    "watch": (_("The oil is fair"), _("No work is needed yet. Sample more often.")),
}
_GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
_VALID_DAYS = 6 * 365.25  # IEC 60422's longest interval. A test that much older than the newest is out of date.
_SAME_SAMPLE_DAYS = 1


@dataclass(frozen=True)
class OilFacts:
    compartment: str = MAIN_TANK
    rated_kv: float | None = None
    fluid: str | None = None
    inhibited: bool | None = None
    at_line_end: bool = False
    treated_day: float = -math.inf
    dated: bool = True


def judge_oil(
    results: Mapping[str, Results], facts: OilFacts, tables: OilTables, parameters: Mapping[str, Parameter]
) -> OilResult:
    """`results` are by parameter. Only those that `parameters` names are graded."""
    newest_day = max(own.days[-1] for name, own in results.items() if name != SAMPLE_TEMPERATURE)
    place = facts.compartment or gas_words.MAIN
    covered = facts.compartment in (MAIN_TANK, *TAP_CHANGER_COMPARTMENTS)
    problem = fluid_problem(facts.fluid) if covered else gas_words.other_equipment(facts.compartment)
    water = None if problem else _moisture(results, tables, facts.compartment == MAIN_TANK)
    tests = [] if problem else _graded(_current(results, newest_day), facts, tables, water, parameters)
    time = _time(newest_day, facts)
    if not tests:
        why = problem or _("None of these tests has a limit for this compartment.")
        advice = _("Do not take this oil as good.")
        return OilResult(
            compartment=place, time=time, title=_("Not assessed"), evidence=[why], advice=advice, not_assessed=why
        )
    job, severity = job_for(tests) or (None, None)
    grade = max((test.grade for test in tests), key=_GRADES.index)
    described = [_described(test, parameters[test.name], facts) for test in tests]
    title, advice = (
        JOBS[job] if job else (_("The oil is good in the tests that were made"), _("Keep to the usual sampling."))
    )
    if severity == "critical":
        title = _("The oil's breakdown voltage is dangerously low")
        advice += " " + _("Until then the insulation is weak: avoid overloads, and consider switching off.")
    # Once poor oil is confirmed it needs work, and another sample soon would tell nothing new.
    sampling: Grade = "poor" if job == "resample" else "fair" if job else "good"
    return OilResult(
        compartment=place,
        time=time,
        grade=grade,
        job=job,
        severity=severity,
        title=title,
        evidence=_evidence(described, water, facts, tables),
        advice=advice,
        rated_kv=facts.rated_kv,
        tests=described,
        moisture=water,
        next_sample=_next_sample(described, tables.sampling_days[sampling]),
    )


def saturation_results(water: Results, oil_c: Results, tables: OilTables) -> Results | None:
    """For the water results that have a temperature of the same time."""
    days, own, other = np.intersect1d(water.days, oil_c.days, return_indices=True)
    pairs = zip(water.values[own].tolist(), oil_c.values[other].tolist(), strict=True)
    values = [moisture.relative_saturation_pct(ppm, temperature, tables.moisture) for ppm, temperature in pairs]
    return Results(days, np.array(values)) if values else None


def _current(results: Mapping[str, Results], newest_day: float) -> dict[str, Results]:
    """Without the tests that are out of date, and those that a newer test of the same thing has replaced."""
    breakdowns = [name for name in results if name.startswith("breakdown_")]
    newest_breakdown = max((results[name].days[-1] for name in breakdowns), default=0)
    current = {}
    for name, own in results.items():
        is_replaced = name in breakdowns and own.days[-1] < newest_breakdown - _SAME_SAMPLE_DAYS
        if name == SATURATION and WATER in results:
            is_replaced = own.days[-1] < results[WATER].days[-1] - _SAME_SAMPLE_DAYS
        if not is_replaced and newest_day - own.days[-1] <= _VALID_DAYS:
            current[name] = own
    return current


def _moisture(results: Mapping[str, Results], tables: OilTables, has_paper: bool) -> Moisture | None:
    water = results.get(WATER)
    temperature = results.get(SAMPLE_TEMPERATURE)
    if not water or not temperature or abs(water.days[-1] - temperature.days[-1]) > _SAME_SAMPLE_DAYS:
        return None
    laws = tables.moisture
    ppm = float(water.values[-1])
    oil_c = float(temperature.values[-1])
    saturation = moisture.relative_saturation_pct(ppm, oil_c, laws)
    shows_paper = has_paper and oil_c >= laws.equilibrium_c
    return Moisture(
        water_ppm=ppm,
        oil_c=oil_c,
        relative_saturation_pct=saturation,
        water_at_20_c_ppm=moisture.water_at_20_c_ppm(ppm, oil_c, laws),
        paper=moisture.paper_wetness(saturation, laws) if shows_paper else None,
        water_in_paper_pct=moisture.water_in_paper_pct(saturation, oil_c, laws) if shows_paper else None,
    )


def _graded(
    results: Mapping[str, Results],
    facts: OilFacts,
    tables: OilTables,
    water: Moisture | None,
    parameters: Mapping[str, Parameter],
) -> list[GradedTest]:
    first_inhibitor = results[INHIBITOR].values[0] if INHIBITOR in results else 0
    has_inhibitor = bool(first_inhibitor >= tables.inhibited_from_pct)
    inhibited = has_inhibitor if facts.inhibited is None else facts.inhibited
    tests = []
    for name, test in tables.tests.items():
        limits = _limits(test, facts, tables, inhibited)
        if name not in results or name not in parameters or limits is None:
            continue
        if name == INHIBITOR:
            if not has_inhibitor:
                continue
            limits = _as_share_of(float(first_inhibitor), limits)
        if name == SATURATION and water and water.paper is None:
            continue  # Cold oil is near saturation however dry the paper is.
        graded = grade_test(name, test, limits, results[name], facts.treated_day)
        if name == WATER and water and water.paper == "dry":
            graded = replace(graded, grade="good", confirmed=False)  # Hot oil draws water even out of dry paper.
        tests.append(graded)
    return tests


def _limits(test: OilTest, facts: OilFacts, tables: OilTables, inhibited: bool) -> OilLimits | None:
    if facts.compartment == MAIN_TANK:
        return test.limits_for(facts.rated_kv or tables.assumed_kv, inhibited=inhibited)
    return (test.tap_changer_at_line_end if facts.at_line_end else None) or test.tap_changer


def _as_share_of(first: float, limits: OilLimits) -> OilLimits:
    fair = None if limits.fair is None else round(first * limits.fair / 100, 9)
    return OilLimits(round(first * limits.poor / 100, 9), fair)


def _time(day: float, facts: OilFacts) -> datetime | None:
    return from_micros(round(day * DAY_US / 1e6) * 1_000_000) if facts.dated else None


def _described(test: GradedTest, parameter: Parameter, facts: OilFacts) -> OilTestResult:
    return OilTestResult(
        parameter=test.name,
        label=parameter.label or test.name,
        time=_time(test.day, facts),
        value=test.value,
        unit=parameter.unit,
        grade=test.grade,
        confirmed=test.confirmed,
        fair_from=test.limits.fair,
        poor_beyond=test.limits.poor,
        standard=test.test.standard,
        rate_per_year=test.rate_per_year,
    )


def _next_sample(tests: list[OilTestResult], days: float) -> datetime | None:
    """Water alone may come from a sensor, so it does not put off the laboratory's tests."""
    sampled = max(
        (test.time for test in tests if test.time and test.parameter not in (WATER, SATURATION)), default=None
    )
    return sampled + timedelta(days=days) if sampled else None


def _evidence(tests: list[OilTestResult], water: Moisture | None, facts: OilFacts, tables: OilTables) -> list[str]:
    worst_first = sorted(tests, key=lambda test: -_GRADES.index(test.grade))
    sentences = [_sentence(test) for test in worst_first if test.grade != "good"]
    if water:
        paper = (
            _("The paper is {paper}.", paper=term(water.paper)) if water.paper else _("That says nothing of the paper.")
        )
        saturation = words.number(water.relative_saturation_pct, 2)
        sentences.append(
            _(
                "At {oil_c:.0f} °C the oil is {saturation} % saturated with water. {paper}",
                oil_c=water.oil_c,
                saturation=saturation,
                paper=paper,
            )
        )
    if facts.rated_kv is None and facts.compartment == MAIN_TANK:
        sentences.append(
            _(
                "The rated voltage is not known, so the limits for {assumed_kv:g} kV are used.",
                assumed_kv=tables.assumed_kv,
            )
        )
    return sentences


def _sentence(test: OilTestResult) -> str:
    parts = [
        _(
            "{label} is {value}: {grade}",
            label=test.label,
            value=words.quantity(test.value, test.unit),
            grade=term(test.grade),
        )
    ]
    if test.grade == "poor":
        parts.append(
            _(
                "below the limit of {poor_beyond} ({standard})",
                poor_beyond=words.number(test.poor_beyond),
                standard=test.standard,
            )
            if test.value < test.poor_beyond
            else _(
                "above the limit of {poor_beyond} ({standard})",
                poor_beyond=words.number(test.poor_beyond),
                standard=test.standard,
            )
        )
    if test.confirmed:
        parts.append(_("as it was in the test before"))
    if test.rate_per_year:
        parts.append(
            _("rising by {rate_per_year} a year", rate_per_year=words.number(abs(test.rate_per_year), 2))
            if test.rate_per_year > 0
            else _("falling by {rate_per_year} a year", rate_per_year=words.number(abs(test.rate_per_year), 2))
        )
    return ", ".join(parts) + "."
