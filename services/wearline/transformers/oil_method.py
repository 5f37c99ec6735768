"""The oil tests: one finding for the main tank and one for the tap changer. It also derives the relative saturation."""

import math

import numpy as np

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.names import series_name
from wearline.core.reading_store import Series
from wearline.core.texts import _
from wearline.core.times import DAY_US
from wearline.diagnosis import HOUR_US, Deriver, NextSample, Verdict, report_findings, report_status
from wearline.transformers.facts import fluid_problem
from wearline.transformers.gas_method import SEVERITIES
from wearline.transformers.gas_words import MAIN
from wearline.transformers.oil_report import SAMPLE_TEMPERATURE, SATURATION, WATER, OilFacts, judge_oil
from wearline.transformers.paper import TOP_OIL
from wearline.transformers.schemas.oil import OilResult
from wearline.transformers.standards import OilTables, applies_to, oil_tables
from wearline.transformers.stored import Stored, compartment
from wearline_models.arrays import Floats
from wearline_models.transformer.gas_tables import Confidence
from wearline_models.transformer.moisture import relative_saturation_pct

INPUTS = (
    WATER,
    SATURATION,
    SAMPLE_TEMPERATURE,
    "breakdown_kv",
    "breakdown_d1816_1mm_kv",
    "breakdown_d1816_2mm_kv",
    "breakdown_d877_kv",
    "acidity_mg_koh_g",
    "interfacial_tension_mn_m",
    "oil_tan_delta_90c_pct",
    "oil_power_factor_25c_pct",
    "oil_power_factor_100c_pct",
    "oil_resistivity_90c_gohm_m",
    "inhibitor_pct",
)
METHOD = "oil"
TAP_CHANGER_METHOD = "tap_changer_oil"


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    if not applies_to(backend.kinds, asset, "oil.toml"):
        return
    tables = oil_tables(backend.kinds, asset.spec.kind)
    _derive_saturation(backend, asset, since, tables)
    found = stored_oil(Stored(backend, asset))
    main = {point: result for point, result in found.items() if result.compartment == MAIN}
    _report(backend, asset, METHOD, main)
    _report(backend, asset, TAP_CHANGER_METHOD, {point: own for point, own in found.items() if point not in main})


def stored_oil(stored: Stored) -> dict[str, OilResult]:
    """By measuring point. A test for which the user has set levels is left to those levels."""
    asset = stored.asset
    tables = oil_tables(stored.backend.kinds, asset.spec.kind)
    found = {}
    for point in stored.points_with(tables.tests):
        own = {name: asset.parameter(series_name(point, name)) for name in tables.tests}
        parameters = {name: p for name, p in own.items() if p and p.warning is None and p.limit is None}
        results = stored.results_at(point, parameters)
        if not results:
            continue
        if WATER in results:
            temperatures = stored.results_at(point, [SAMPLE_TEMPERATURE, TOP_OIL]).values()
            nearest = sorted(temperatures, key=lambda known: abs(known.days[-1] - results[WATER].days[-1]))
            results |= {SAMPLE_TEMPERATURE: nearest[0]} if nearest else {}
        treated = stored.last_repair(stored.names_at(point, tables.tests))
        facts = OilFacts(
            compartment=compartment(point),
            rated_kv=asset.plate.rated_kv,
            fluid=asset.plate.fluid,
            inhibited=stored.facts.inhibited,
            at_line_end=bool(stored.facts.tap_changer_at_line_end),
            treated_day=-math.inf if treated is None else treated / DAY_US,
        )
        found[point] = judge_oil(results, facts, tables, parameters)
    return found


def _derive_saturation(backend: Backend, asset: Asset, since: int, tables: OilTables) -> None:
    deriver = Deriver.of(backend, asset)
    has_temperature = deriver.has(SAMPLE_TEMPERATURE) or deriver.has(TOP_OIL)
    if not (deriver.has(WATER) and has_temperature and SATURATION in asset.parameters):
        return
    if fluid_problem(asset.plate.fluid):
        return

    def saturation(water: Series) -> Floats:
        sampled = deriver.beside(SAMPLE_TEMPERATURE, water.times, HOUR_US)
        oil_c = np.where(np.isnan(sampled), deriver.beside(TOP_OIL, water.times, HOUR_US), sampled)
        pairs = zip(water.values.tolist(), oil_c.tolist(), strict=True)
        return np.round([relative_saturation_pct(ppm, own_c, tables.moisture) for ppm, own_c in pairs], 2)

    deriver.derive(SATURATION, WATER, since - HOUR_US, saturation)


def _report(backend: Backend, asset: Asset, method: str, found: dict[str, OilResult]) -> None:
    judged = {point: result for point, result in found.items() if not result.not_assessed}
    as_of = max((result.time for result in found.values() if result.time), default=backend.clock())
    verdicts = []
    if judged:
        point = max(judged, key=lambda own: SEVERITIES.index(judged[own].severity))
        worst = judged[point]
        if worst.job and worst.severity:
            title = f"{worst.title}: {point}" if point else worst.title
            confidence: Confidence = "high" if any(test.confirmed for test in worst.tests) else "medium"
            verdicts.append(
                Verdict(worst.job, title, worst.severity, confidence, " ".join(worst.evidence), worst.advice)
            )
    due = min(((own.next_sample, point) for point, own in judged.items() if own.next_sample), default=None)
    series = [series_name(point, test.parameter) for point, own in judged.items() for test in own.tests]
    with backend.state.write() as session:
        report_findings(session, asset.id, method, verdicts, as_of)
        report_status(
            session,
            asset.id,
            method,
            as_of,
            series,
            not_assessed=next(iter(found.values())).not_assessed if found and not judged else None,
            next_sample=due
            and NextSample(due[0], _("Take a sample for the oil tests from the {due}", due=due[1] or _("main tank"))),
        )
