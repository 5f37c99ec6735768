"""The health index as an answer: the score, what drives it, what is missing, and the fleet's outlook."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import fmean

import numpy as np

from wearline.core.texts import _
from wearline.transformers.facts import fluid_problem
from wearline.transformers.schemas.health import (
    Criticality,
    Driver,
    FleetHealth,
    FutureHealth,
    OutlookYear,
    PartScore,
    TreatmentEffect,
    UnitHealth,
)
from wearline_models.transformer import health as cnaim
from wearline_models.transformer.furans import with_removed_furfural
from wearline_models.transformer.gas_state import difference_error
from wearline_models.transformer.gas_tables import GasTables
from wearline_models.transformer.health import Health, HealthInputs, PartHealth, Treatment
from wearline_models.transformer.health_tables import HEALTH_GASES, HEALTH_OIL_TESTS, HealthTables
from wearline_models.transformer.results import Results

HealthAndCost = tuple[UnitHealth, float | None]  # with no regard to other units, and the cost of its failure

YEARS = 10
LIMITS = _(
    "The index follows Ofgem's CNAIM 2.1, which was made for British transformers up to 132 kV. Its probability "
    "of failure counts minor failures too. No public record of outcomes could check it. Use it to rank and to "
    "budget: a good score does not overrule a finding."
)
LABELS = {
    "age": _("Age"),
    "oil": _("Oil tests"),
    "gas": _("Dissolved gas"),
    "furfural": _("Furfural"),
    "reliability": _("Reliability of the type"),
    "tap_changer_age": _("Tap changer's age"),
    "tap_changer_oil": _("Tap changer's oil"),
    "year_built": _("Year built"),
    "rated_kv": _("Rated voltage"),
    "peak_load_pct": _("Peak load"),
    "coast_km": _("Distance to the coast"),
    "corrosion_category": _("Corrosion category"),
    "tap_operations_per_day": _("Tap operations per day"),
    "altitude_m": _("Altitude"),
    "previous_gases": _("An earlier gas sample"),
    "outside": _("Outside"),
    "cable_boxes": _("Cable boxes"),
    "main_tank": _("Main tank"),
    "coolers": _("Coolers"),
    "bushings": _("Bushings"),
    "kiosk": _("Kiosk"),
    "partial_discharge": _("Partial discharge"),
    "temperature": _("Temperature for the load"),
    "tap_changer_outside": _("Tap changer outside"),
    "tap_changer_inside": _("Tap changer inside"),
    "tap_changer_drive": _("Tap changer drive"),
    "tap_changer_contacts": _("Tap changer contacts"),
    "tap_changer_braids": _("Tap changer braids"),
    "tap_changer_partial_discharge": _("Tap changer partial discharge"),
}
TREATMENTS: dict[Treatment, str] = {
    "dry": _("Dry and filter the oil"),
    "reclaim": _("Reclaim or change the oil"),
    "repair_outside": _("Repair what the inspection found"),
    "overhaul_tap_changer": _("Overhaul the tap changer"),
    "all": _("All of these"),
}
_BY_LETTER: dict[str, Criticality] = {"A": "C4", "B": "C3", "C": "C2", "D": "C1"}
_BY_COST: dict[Criticality, float] = {"C4": 2, "C3": 1.25, "C2": 0.75, "C1": 0}  # shares of the fleet's mean cost
_PREVIOUS_DAYS = 300  # CNAIM does not say how old the previous gas sample should be. Wearline takes about a year.


@dataclass(frozen=True)
class Unit:
    """One transformer, from a file or from the store."""

    name: str | None
    inputs: HealthInputs
    age_known: bool = True
    fluid: str | None = None
    criticality: str | None = None  # A to D
    failure_cost: float | None = None
    as_of: datetime | None = None
    notes: Sequence[str] = ()


def label(source: str) -> str:
    return LABELS.get(source, source.replace("_", " ").capitalize())


def with_results(inputs: HealthInputs, results: Mapping[str, Results], gas_tables: GasTables) -> HealthInputs:
    """Fills in the oil, the gases and the furfural from their histories, which are by parameter."""
    gases = {}
    previous = {}
    for gas in (gas for gas in HEALTH_GASES if gas in results):
        floor = gas_tables.laboratory_floor[gas]
        own = results[gas]
        # CNAIM gives points for 2 ppm of acetylene, which some laboratories write for "not detected".
        values = np.where(own.values <= floor, 0, own.values) if len(own.values) > 1 else own.values
        gases[gas] = float(values[-1])
        if len(values) > 1:
            a_year_ago = int(np.searchsorted(own.days, own.days[-1] - _PREVIOUS_DAYS, side="right")) - 1
            before = float(values[max(a_year_ago, 0)])
            is_noise = abs(gases[gas] - before) <= difference_error(gases[gas], floor, gas_tables.accuracy)
            previous[gas] = gases[gas] if is_noise else before
    furfural = results.get("furan_mg_kg")
    return replace(
        inputs,
        oil=newest_oil(results),
        gases=gases,
        previous_gases=previous | dict(inputs.previous_gases),
        furfural_ppm=float(with_removed_furfural(furfural.values)[-1]) if furfural else None,
    )


def newest_oil(results: Mapping[str, Results]) -> dict[str, float]:
    return {test: float(results[test].values[-1]) for test in HEALTH_OIL_TESTS if test in results}


def describe_health(unit: Unit, tables: HealthTables, mean_cost: float | None = None) -> UnitHealth:
    known = UnitHealth(unit=unit.name, as_of=unit.as_of, criticality=_criticality(unit, mean_cost))
    if problem := fluid_problem(unit.fluid):
        return known.model_copy(update={"not_assessed": problem})
    health = cnaim.assess_health(unit.inputs, tables)
    known.voltage_class = health.voltage_class.name
    known.missing = _missing(unit, health)
    known.notes = [*_notes(unit, health), *unit.notes]
    if not unit.age_known:
        known.not_assessed = _("The index needs the transformer's age. Enter the year in which it was built.")
        known.health_score_at_least = health.score if health.score > 1 else None
        return known
    treated = cnaim.after_treatments(unit.inputs, tables)
    worst = max(health.parts, key=lambda part: part.score)
    known.health_score = health.score
    known.band = cnaim.band_of(health.score)
    known.pof = health.pof_in(0)
    known.pof_catastrophic = health.pof_in(0) * health.voltage_class.catastrophic_share
    known.health_score_in_10_years = health.score_in(YEARS)
    known.pof_in_10_years = health.pof_in(YEARS)
    known.years_to_hi5 = health.years_until(cnaim.WORST_BAND_SCORE)
    known.years_to_replacement = treated["all"].main.years_until(cnaim.WORST_BAND_SCORE)
    known.driven_by = "tap_changer_age" if worst is not health.main and worst.driver == "age" else worst.driver
    known.parts = [_part(part, part is health.main) for part in health.parts]
    known.future = [_future(health, years) for years in range(YEARS + 1)]
    known.treatments = _treatments(health, treated)
    if unit.failure_cost:
        known.yearly_risk = unit.failure_cost * health.pof_in(0)
        known.long_term_risk = unit.failure_cost * health.discounted_failures(tables.discount_rate)
    return known


def describe_units(units: Sequence[tuple[Unit, HealthTables]]) -> list[UnitHealth]:
    """In the order given, each with its rank."""
    return ranked([(describe_health(unit, tables), unit.failure_cost) for unit, tables in units])


def ranked(units: Sequence[HealthAndCost]) -> list[UnitHealth]:
    """In the order given. Of two with the same score, the more critical ranks first."""
    mean_cost = mean_failure_cost([cost for _answer, cost in units])
    for answer, cost in units:
        answer.criticality = answer.criticality or _criticality_by_cost(cost, mean_cost)
    answers = [answer for answer, _cost in units]
    scored = [answer for answer in answers if answer.health_score or answer.health_score_at_least]

    def urgency(answer: UnitHealth) -> tuple[float, str, float]:
        score = answer.health_score or answer.health_score_at_least or 0
        return round(score, 6), answer.criticality or "C2", answer.health_score_in_10_years or 0

    for rank, answer in enumerate(sorted(scored, key=urgency, reverse=True), 1):
        answer.rank = rank
    return answers


def mean_failure_cost(costs: Sequence[float | None]) -> float | None:
    known = [cost for cost in costs if cost]
    return fmean(known) if known else None


def describe_fleet(answers: Sequence[UnitHealth]) -> FleetHealth:
    units = sorted(answers, key=lambda answer: answer.rank or math.inf)
    scored = [answer for answer in units if answer.future]
    return FleetHealth(units=units, outlook=_outlook(scored), limits=LIMITS)


def _outlook(scored: Sequence[UnitHealth]) -> list[OutlookYear]:
    to_replace = defaultdict(list)
    to_treat = defaultdict(list)
    for answer in scored:
        replaced_in = _whole_years(answer.years_to_replacement)
        to_replace[replaced_in].append(answer.unit or "")
        if (treated_in := _whole_years(answer.years_to_hi5)) != replaced_in:
            to_treat[treated_in].append(answer.unit or "")

    all_futures = [answer.future for answer in scored]

    def outlook_after(years: int) -> OutlookYear:
        futures = [future[years] for future in all_futures]
        bands = Counter(future.band for future in futures)
        return OutlookYear(
            years=years,
            replace=to_replace[years],
            treat=to_treat[years],
            bands={band: bands[band] for band in reversed(cnaim.BANDS)},
            expected_failures=sum(future.pof for future in futures),
        )

    return [outlook_after(years) for years in range(YEARS + 1)]


def _whole_years(years: float | None) -> int:
    return math.ceil(round(years or 0, 9))


def _criticality(unit: Unit, mean_cost: float | None) -> Criticality | None:
    return _BY_LETTER[unit.criticality] if unit.criticality else _criticality_by_cost(unit.failure_cost, mean_cost)


def _criticality_by_cost(cost: float | None, mean_cost: float | None) -> Criticality | None:
    """CNAIM compares a failure's cost with a British reference. The fleet's own mean stands in for that."""
    if cost and mean_cost:
        share = cost / mean_cost
        return next(band for band, least in _BY_COST.items() if share >= least)
    return None


def _future(health: Health, years: int) -> FutureHealth:
    score = health.score_in(years)
    return FutureHealth(years=years, health_score=score, band=cnaim.band_of(score), pof=health.pof_in(years))


def _part(part: PartHealth, is_main: bool) -> PartScore:
    changing = [own for own in part.modifiers if own.factor != 1 or own.collar > part.initial_score]
    changing.sort(key=lambda own: max(own.collar, own.factor * part.initial_score), reverse=True)
    return PartScore(
        part="transformer" if is_main else "tap changer",
        age_years=part.age_years,
        expected_life_years=part.expected_life_years,
        score_from_age=part.initial_score,
        health_factor=part.health_factor,
        score=part.score,
        drivers=[
            Driver(source=own.source, label=label(own.source), factor=own.factor, collar=own.collar) for own in changing
        ],
    )


def _treatments(health: Health, treated: Mapping[Treatment, Health]) -> list[TreatmentEffect]:
    """Those that lower the score, and do more than a smaller job before them."""
    effects: list[TreatmentEffect] = []
    seen = {round(health.score, 6)}
    for treatment, after in treated.items():
        if after.score < health.score and round(after.score, 6) not in seen:
            seen.add(round(after.score, 6))
            effect = TreatmentEffect(
                treatment=treatment,
                label=TREATMENTS[treatment]
                if effects or treatment != "all"
                else _("Treat the oil and repair all defects"),
                health_score=after.score,
                pof=after.pof_in(0),
                health_score_in_10_years=after.score_in(YEARS),
                years_to_hi5=after.years_until(cnaim.WORST_BAND_SCORE),
            )
            effects.append(effect)
    return effects


def _missing(unit: Unit, health: Health) -> list[str]:
    """By the names of the columns that `wearline health` reads."""
    inputs = unit.inputs
    facts = ["rated_kv", "peak_load_pct", "coast_km", "altitude_m", "corrosion_category"]
    facts += ["tap_operations_per_day"] if health.tap_changer else []
    items = [item for item in health.voltage_class.items if health.tap_changer or not item.startswith("tap_changer")]
    return [
        *([] if unit.age_known else ["year_built"]),
        *(fact for fact in facts if getattr(inputs, fact) is None),
        *(test for test in HEALTH_OIL_TESTS if test not in inputs.oil),
        *(gas for gas in HEALTH_GASES if gas not in inputs.gases),
        *(["previous_gases"] if inputs.gases and not inputs.previous_gases else []),
        *(["furan_mg_kg"] if inputs.furfural_ppm is None else []),
        *(item for item in items if item not in inputs.grades),
    ]


def _notes(unit: Unit, health: Health) -> list[str]:
    inputs = unit.inputs
    own = health.voltage_class
    notes = []
    if inputs.rated_kv is None:
        notes.append(_("The voltage is not known, so the class {own} is assumed.", own=own.name))
    elif inputs.rated_kv > own.up_to_kv:
        notes.append(
            _(
                "The method does not cover {rated_kv:g} kV. The tables for {own} are used.",
                rated_kv=inputs.rated_kv,
                own=own.name,
            )
        )
    if not (inputs.oil or inputs.gases or inputs.grades or inputs.furfural_ppm is not None):
        notes.append(_("There is no test or inspection, so the score shows the age and nothing of the condition."))
    return notes
