"""A main tank's gas assessment in plain words, and as an answer."""

import math
from collections.abc import Collection
from datetime import datetime, timedelta

from wearline.core import words
from wearline.core.texts import _, ngettext
from wearline.transformers.schemas.gas import GasLevel, GasRatios, GasResult
from wearline_models.arrays import Floats
from wearline_models.transformer.gas import Assessment
from wearline_models.transformer.gas_checks import Doubt
from wearline_models.transformer.gas_state import GasState
from wearline_models.transformer.gas_tables import JUDGED, OIL_GASES, GasTables, Severity

MAIN = "main"  # the main tank, as an answer names it
FORMULAS = {"h2": "H₂", "ch4": "CH₄", "c2h6": "C₂H₆", "c2h4": "C₂H₄", "c2h2": "C₂H₂", "co": "CO", "co2": "CO₂"}
NAMES = {"h2": "hydrogen", "ch4": "methane", "c2h6": "ethane", "c2h4": "ethylene", "c2h2": "acetylene"}
METHOD_NAMES = {
    "duval_triangle": _("Duval triangle"),
    "duval_pentagon": _("Duval pentagon"),
    "iec_ratios": _("IEC ratios"),
    "rogers_ratios": _("Rogers ratios"),
    "three_ratio_code": _("DL/T 722 ratios"),
}
UNNAMED = "gassing"  # the code where too few gases are measured to name a fault
# What each fault is, and where to look for it. The mildest comes first.
FAULTS = {
    UNNAMED: (_("Gassing of unknown cause"), _("Send a sample to a laboratory for all the gases.")),
    "paper": (_("Carbon oxides from the paper"), _("Have the oil tested for furans, and check the load and cooling.")),
    "S": (_("Stray gassing of the oil"), _("It is usually harmless. A laboratory can test the oil for it.")),
    "T": (
        _("Overheating of unknown temperature"),
        _("Check the load and the cooling. The next samples may show more."),
    ),
    "T1": (_("Overheating below 300 °C"), _("Check the load, the coolers and the flow of oil.")),
    "PD": (_("Partial discharge"), _("Measure partial discharge, and check the oil for water and gas bubbles.")),
    "T2": (_("Overheating at 300–700 °C"), _("Test winding resistance on every tap, for a bad contact or joint.")),
    "D": (
        _("Electrical fault of unknown kind"),
        _("Check the Buchholz relay, and look for a leak from the tap changer."),
    ),
    "T3": (
        _("Overheating above 700 °C"),
        _("Test winding resistance on every tap, and look for a second earth on the core."),
    ),
    "D1": (_("Sparking"), _("Look for loose or floating metal parts, and for oil leaking in from the tap changer.")),
    "DT": (_("Discharge with overheating"), _("Test winding resistance on every tap, and the core's earthing.")),
    "D2": (_("Arcing"), _("Check the Buchholz relay, and test turns ratio, winding resistance and insulation.")),
}
DOUBTS: dict[Doubt, str] = {
    "too_large": _("The gases add up to more than the oil can hold. They may be in ppb: give them in ppm."),
    "too_small": _("The gases are too small to be ppm. They may be in percent: give them in ppm."),
    "all_zero": _("Every gas is zero, even carbon dioxide, so the measurement has failed. Repeat it."),
}


def describe_gas(
    assessment: Assessment, tables: GasTables, time: datetime | None, blank: Collection[str] = ()
) -> GasResult:
    """`blank` names the gases whose cell was empty in this sample."""
    missing = [gas for gas in OIL_GASES if gas not in assessment.gases or gas in blank]
    code = (assessment.name or UNNAMED) if assessment.severity else None
    days = sampling_days(assessment.severity, tables, steady=assessment.steady)
    return GasResult(
        time=time,
        compartment=MAIN,
        status=assessment.status,
        fault=assessment.fault,
        family=assessment.family,
        code=code,
        title=FAULTS[code][0] if code else healthy_title(assessment.status, missing),
        severity=assessment.severity,
        confidence=assessment.confidence if assessment.fault else None,
        **assessment.zones,
        disagree=assessment.disagreeing,
        ratios=GasRatios(**{name: known(ratio) for name, ratio in assessment.ratios.items()}),
        gases={
            name: GasLevel(ppm=gas.level, status=gas.status, rise=known(gas.rise), rate_per_year=known(gas.rate))
            for name, gas in assessment.gases.items()
        },
        missing_gases=missing,
        sealed=assessment.sealed,
        smoothed=assessment.smoothed,
        dropout=assessment.dropout,
        evidence=[*_evidence(assessment, tables), *missing_sentences(missing, blank)],
        advice=advice(code, assessment.severity, days, missing),
        next_sample_days=days,
        next_sample=time + timedelta(days=days) if time else None,
    )


def not_assessed(why: str, compartment: str, time: datetime | None, ppm: Floats) -> GasResult:
    return GasResult(
        time=time,
        compartment=compartment,
        title=_("Not assessed"),
        gases={gas: GasLevel(ppm=own) for gas, own in zip(JUDGED, ppm.tolist(), strict=False) if not math.isnan(own)},
        not_assessed=why,
        evidence=[why],
        advice=_("Do not take this sample as healthy."),
    )


def other_equipment(compartment: str) -> str:
    return _(
        "The tables are for main tanks and tap changers, and this sample is from {compartment!r}.",
        compartment=compartment,
    )


def healthy_title(status: int | None, missing: Collection[str]) -> str:
    """A sample that lacks a gas cannot show that there is no fault."""
    if status is None:
        return _("No measurement")
    return _("Incomplete: no {missing}", missing=_any_of(missing)) if missing else _("No fault")


def missing_sentences(missing: Collection[str], blank: Collection[str]) -> list[str]:
    if not missing:
        return []
    sentences = [_("There is no result for {missing}, so a fault could be missed.", missing=_any_of(missing))]
    return [*sentences, _("If a blank cell means not detected, write ND.")] if blank else sentences


def sampling_days(severity: Severity | None, tables: GasTables, *, steady: bool = False) -> float:
    days = tables.sampling_days
    if severity == "info":
        return days.steady if steady else days.info
    return {None: days.routine, "warning": days.warning, "critical": days.critical}[severity]


def urgency(severity: Severity | None, days: float, *, of_tap_changer: bool = False) -> str:
    when = _("today") if days <= 1 else ngettext("within {n:,} day", "within {n:,} days", round(days))
    if severity == "critical" and of_tap_changer:
        return _(
            "Confirm it with a laboratory sample {when}, and consider blocking the tap changer or switching off.",
            when=when,
        )
    return {
        None: _("Keep to the usual sampling: the next one is due {when}.", when=when),
        "info": _("No work is needed yet. Sample again {when}.", when=when),
        "warning": _("Confirm it with a laboratory sample {when}.", when=when),
        "critical": _(
            "Confirm it with a laboratory sample {when}, and consider reducing the load or switching off.", when=when
        ),
    }[severity]


def advice(code: str | None, severity: Severity | None, days: float, missing: Collection[str] = ()) -> str:
    if code is None:
        return _("Have a laboratory measure all the gases.") if missing else urgency(None, days)
    if severity == "info" and code not in (UNNAMED, "S", "paper"):
        return urgency(severity, days)  # The tests that find a fault need an outage.
    return f"{urgency(severity, days)} {FAULTS[code][1]}"


def paper_sign(assessment: Assessment, tables: GasTables) -> str | None:
    """CO₂/CO means something only when there is much of the gas that tips it."""
    ratio = assessment.ratios["co2_co"]
    low, high = tables.co2_co
    if ratio < low and assessment.gases["co"].raised:
        return _("CO₂/CO is {ratio}, below {low:g}: paper may be charring.", ratio=words.number(ratio), low=low)
    if ratio > high and assessment.gases["co2"].raised:
        return _(
            "CO₂/CO is {ratio}, above {high:g}: paper may be mildly overheated, or the oil oxidising.",
            ratio=words.number(ratio),
            high=high,
        )
    return None


def known(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None


def _evidence(assessment: Assessment, tables: GasTables) -> list[str]:
    """The gravest first."""
    gases = sorted(assessment.gases.items(), key=lambda item: (-item[1].status, -item[1].level / (item[1].high or 1)))
    sentences = [_exceeded(FORMULAS[name], gas) for name, gas in gases if gas.status > 1]
    if assessment.dropout:
        sentences.insert(0, _("Every gas read zero: a dropout of the monitor, which is passed over."))
    if assessment.status == 1:
        sentences.append(_("No measured gas is above its usual level, or known to be rising."))
    if assessment.steady:
        sentences.append(_("The gas has stopped growing, within the error of the measurement."))
    sentences += _naming(assessment)
    if paper := paper_sign(assessment, tables):
        sentences.append(paper)
    return sentences


def _naming(assessment: Assessment) -> list[str]:
    if assessment.fault is None:
        return [_("Naming the fault takes methane, ethylene and acetylene too.")] if assessment.severity else []
    sentences = []
    if assessment.from_increase:
        sentences.append(_("The fault is named from the latest increase, because older gas would mask it."))
    if assessment.name != assessment.fault:
        sentences.append(_("The methods agree too little to name more than the kind of fault."))
    elif assessment.disagreeing:
        others = ", ".join(f"{METHOD_NAMES[name]} {assessment.zones[name]}" for name in assessment.disagreeing)
        sentences.append(_("Not all methods agree: {others}.", others=others))
    return sentences


def _exceeded(formula: str, gas: GasState) -> str:
    parts = [_("{formula} is {level} ppm", formula=formula, level=words.number(gas.level))]
    if gas.is_high:
        parts.append(_("above the high level of {high}", high=words.number(gas.high)))
    elif gas.raised:
        parts.append(_("above the usual {typical}", typical=words.number(gas.typical)))
    if gas.risen:
        parts.append(_("up {rise} in {duration}", rise=words.number(gas.rise), duration=words.duration(gas.rise_days)))
    if gas.growing:
        parts.append(
            _(
                "growing by {rate} a year (usual: up to {rate_limit})",
                rate=words.number(gas.rate),
                rate_limit=words.number(gas.rate_limit, 2),
            )
        )
    return ", ".join(parts) + "."


def _any_of(gases: Collection[str]) -> str:
    *others, last = (NAMES[gas] for gas in gases)
    return _("{others} or {last}", others=", ".join(others), last=last) if others else last
