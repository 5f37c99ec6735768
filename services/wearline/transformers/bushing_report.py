"""Judges one bushing against its first test, from a file or from the store."""

from collections.abc import Mapping

from wearline.core import words
from wearline.core.specs import Parameter
from wearline.core.texts import _, plural
from wearline.core.times import DAY_US, from_micros
from wearline.transformers.schemas.oil import BushingResult
from wearline_models.transformer.bushings import (
    BushingJob,
    BushingLimits,
    bushing_job,
    capacitance_change_pct,
    dissipation_ratio,
)
from wearline_models.transformer.gas_tables import Severity
from wearline_models.transformer.results import Results

CAPACITANCE = "bushing_capacitance_pf"
TAN_DELTA = "bushing_tan_delta"
BUSHING_TESTS = (CAPACITANCE, TAN_DELTA)

# The gravest comes first.
JOBS: dict[BushingJob, tuple[Severity, str, str]] = {
    "replace": (
        "critical",
        _("A bushing's insulation is failing"),
        _("Keep people away, confirm it off line, and replace the bushing. It can explode."),
    ),
    "retest": (
        "warning",
        _("A bushing needs another test"),
        _("Clean it and test it again, corrected to 20 °C. Have a spare ready."),
    ),
    "tap_connection": (
        "warning",
        _("A bushing's capacitance has fallen"),
        _("Check the connection of its test tap, and its oil level. Then test it again."),
    ),
}
_IN_ORDER = (None, _("No change of concern"), _("Keep to the usual tests."))
_FIRST_TEST = (None, _("Not compared"), _("This first test is the reference for the next one."))


def judge_bushing(
    name: str,
    results: Mapping[str, Results],
    nameplate: Mapping[str, float | None],
    levels: Parameter | None,
    limits: BushingLimits,
    rated_kv: float | None,
) -> BushingResult:
    """`results` and `nameplate` are by parameter. A nameplate's value comes before the first test.

    `levels` are those of the dissipation factor. They catch a bushing that was bad at its first test.
    """
    latest = {test: float(own.values[-1]) for test, own in results.items()}
    reference = _references(results, nameplate)
    change = capacitance_change_pct(latest[CAPACITANCE], reference[CAPACITANCE]) if CAPACITANCE in reference else None
    ratio = dissipation_ratio(latest[TAN_DELTA], reference[TAN_DELTA]) if TAN_DELTA in reference else None
    job = bushing_job(change, ratio, limits, rated_kv)
    is_high = levels is not None and TAN_DELTA in latest and levels.level_of(latest[TAN_DELTA]) != "normal"
    job = job or ("retest" if is_high else None)
    severity, title, advice = JOBS[job] if job else _IN_ORDER if reference else _FIRST_TEST
    newest_day = max(own.days[-1] for own in results.values())
    return BushingResult(
        bushing=name,
        time=from_micros(round(newest_day * DAY_US / 1e6) * 1_000_000),
        capacitance_pf=latest.get(CAPACITANCE),
        reference_capacitance_pf=reference.get(CAPACITANCE),
        capacitance_change_pct=change,
        tan_delta_pct=latest.get(TAN_DELTA),
        reference_tan_delta_pct=reference.get(TAN_DELTA),
        tan_delta_ratio=ratio,
        job=job,
        severity=severity,
        title=title,
        evidence=_(
            "{name}: {changes}.", name=name or _("Bushing"), changes=_changes(latest, reference, change, ratio, is_high)
        ),
        advice=advice,
    )


def _references(results: Mapping[str, Results], nameplate: Mapping[str, float | None]) -> dict[str, float]:
    first = {test: float(own.values[0]) for test, own in results.items() if len(own.values) > 1}
    return {test: value for test in results if (value := nameplate.get(test) or first.get(test)) and value > 0}


def _changes(
    latest: Mapping[str, float], reference: Mapping[str, float], change: float | None, ratio: float | None, high: bool
) -> str:
    tan_delta = words.quantity(latest.get(TAN_DELTA), "%")
    changes = []
    if change is not None:
        changes.append(
            _(
                "C1 is {capacitance:g} pF, {change:+.1f} % from {first_capacitance:g}",
                capacitance=latest[CAPACITANCE],
                change=change,
                first_capacitance=reference[CAPACITANCE],
            )
        )
    if ratio is not None:
        changes.append(
            plural(
                "the dissipation factor is {tan_delta}, {n:.1f} times {first_tan_delta}",
                ratio,
                tan_delta=tan_delta,
                first_tan_delta=words.number(reference[TAN_DELTA]),
            )
        )
    if high:
        changes.append(_("{tan_delta} is past the warning level for the dissipation factor", tan_delta=tan_delta))
    return "; ".join(changes) or _("it has only one test")
