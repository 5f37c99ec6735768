"""The health index of stored transformers, from their nameplates, screened results and inspections."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from wearline.assets import Asset, find_asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.diagnosis import open_findings
from wearline.tabular.compartments import MAIN_TANK, TAP_CHANGER_COMPARTMENTS
from wearline.transformers.facts import service_facts
from wearline.transformers.gas_record import YEAR_US
from wearline.transformers.health_report import (
    HealthAndCost,
    Unit,
    describe_fleet,
    describe_health,
    mean_failure_cost,
    newest_oil,
    ranked,
    with_results,
)
from wearline.transformers.inspections import standing_grades
from wearline.transformers.lookup import transformers_in_service
from wearline.transformers.paper import FURFURAL, LOAD, may_be_ppb
from wearline.transformers.schemas.health import FleetHealth, UnitHealth
from wearline.transformers.standards import gas_tables, health_tables
from wearline.transformers.stored import Stored, compartment
from wearline.transformers.stored_health import stored_indices
from wearline.transformers.tap_service import operations_per_day
from wearline_models.transformer.health import NEW_SCORE, HealthInputs
from wearline_models.transformer.health_tables import HEALTH_GASES, HEALTH_OIL_TESTS
from wearline_models.transformer.results import Results

_TESTS = (*HEALTH_OIL_TESTS, *HEALTH_GASES, FURFURAL)
_ASTM_BREAKDOWN = ("breakdown_d1816_1mm_kv", "breakdown_d1816_2mm_kv", "breakdown_d877_kv")
_OLD_YEARS = 3
_PEAK_PERCENTILE = 99  # The peak of normal running, without the hours of an emergency.


def asset_health(backend: Backend, asset: Asset) -> UnitHealth:
    unit = _unit(Stored(backend, asset))
    mean_cost = None
    if unit.failure_cost and not unit.criticality:
        costs = [
            service_facts(own.spec.nameplate).failure_cost for own in transformers_in_service(backend, "health.toml")
        ]
        mean_cost = mean_failure_cost(costs)
    return describe_health(unit, health_tables(backend.kinds, asset.spec.kind), mean_cost)


def fleet_health(backend: Backend, site: str = "") -> FleetHealth:
    found = [stored or health_and_cost(backend, tag) for tag, stored in stored_indices(backend, site).items()]
    return describe_fleet(ranked([each for each in found if each]))


def health_and_cost(backend: Backend, asset_id: str) -> HealthAndCost | None:
    """None if the asset has just been deleted."""
    with backend.state.read() as session:
        asset = find_asset(session, backend.kinds, asset_id)
    if asset is None:
        return None
    unit = _unit(Stored(backend, asset))
    return describe_health(unit, health_tables(backend.kinds, asset.spec.kind)), unit.failure_cost


def _unit(stored: Stored) -> Unit:
    asset = stored.asset
    plate = asset.plate
    facts = stored.facts
    now = stored.backend.clock()
    renewed = stored.last_repair([])  # The whole machine was renewed: its age, tests and inspections start again.
    built = from_micros(renewed) if renewed else stored.built
    tables = health_tables(stored.backend.kinds, asset.spec.kind)
    with stored.backend.state.read() as session:
        grades = standing_grades(session, asset.id, built.date() if renewed and built else None)
    results = _results(stored, (MAIN_TANK,), renewed)
    if FURFURAL in results and may_be_ppb(results[FURFURAL].values):
        del results[FURFURAL]
    inputs = HealthInputs(
        age_years=_years_between(built, now) if built else 0,
        year_built=(built or now).year,
        rated_kv=plate.rated_kv,
        indoors=plate.indoors,
        coast_km=plate.coast_km,
        altitude_m=plate.altitude_m,
        corrosion_category=plate.corrosion_category,
        peak_load_pct=_peak_load_pct(stored) if facts.peak_load_pct is None else facts.peak_load_pct,
        has_tap_changer=facts.tap_changer != "none",
        tap_changer_age_years=max(now.year - facts.tap_changer_year, 0) if facts.tap_changer_year else None,
        tap_operations_per_day=operations_per_day(stored),
        reliability_factor=facts.reliability_factor or 1,
        reliability_collar=facts.reliability_collar or NEW_SCORE,
        tap_changer_oil=newest_oil(_results(stored, TAP_CHANGER_COMPARTMENTS, renewed)),
        grades={item: grade for item, grade in grades.items() if grade in tables.items.get(item, ())},
    )
    sampled = max((from_micros(round(own.days[-1] * DAY_US)) for own in results.values()), default=None)
    return Unit(
        asset.id,
        with_results(inputs, results, gas_tables(stored.backend.kinds, asset.spec.kind)),
        age_known=built is not None,
        fluid=plate.fluid,
        criticality=plate.criticality,
        failure_cost=facts.failure_cost,
        as_of=sampled,
        notes=_notes(stored, results, sampled),
    )


def _results(stored: Stored, compartments: tuple[str, ...], since: int | None) -> dict[str, Results]:
    """By parameter. Of several measuring points, the one that was sampled last counts."""
    points = [point for point in stored.points_with(_TESTS) if compartment(point) in compartments]
    found = [pair for point in points for pair in stored.results_at(point, _TESTS).items()]
    newest_last = sorted(found, key=lambda pair: pair[1].days[-1])
    kept = {name: own.since(since / DAY_US) if since else own for name, own in newest_last}
    return {name: own for name, own in kept.items() if len(own.days)}


def _peak_load_pct(stored: Stored) -> float | None:
    if LOAD not in stored.measured:
        return None
    a_year_ago = int(to_micros(stored.backend.clock()) - YEAR_US)
    loads = stored.screened.summary(LOAD, a_year_ago, points=5000).values
    return 100 * float(np.percentile(np.abs(loads), _PEAK_PERCENTILE)) if len(loads) else None


def _years_between(start: datetime, end: datetime) -> float:
    return max(to_micros(end) - to_micros(start), 0) / YEAR_US


def _notes(stored: Stored, results: Mapping[str, Results], sampled: datetime | None) -> list[str]:
    with stored.backend.state.read() as session:
        findings = [own.title for own in open_findings(session, stored.asset.id) if own.severity != "info"]
    notes = [_("Whatever the score, a finding is open: {title}.", title=title) for title in findings]
    if sampled and _years_between(sampled, stored.backend.clock()) > _OLD_YEARS:
        notes.append(
            _("The newest test is of {date}. The transformer may have changed since.", date=words.date(sampled))
        )
    if "breakdown_kv" not in results and stored.points_with(_ASTM_BREAKDOWN):
        notes.append(_("The breakdown voltage is by an ASTM method, which reads differently, so it is left out."))
    return notes
