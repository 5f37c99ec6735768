"""What one record of current and voltage shows, and one test of the insulation."""

from collections.abc import Mapping
from typing import Literal

from wearline.core.texts import _
from wearline.core.words import number
from wearline.diagnosis import Verdict
from wearline.motors.machine import Machine

Confidence = Literal["low", "medium", "high"]

_PHASE_LOST_PCT = 75  # on two wires the negative sequence equals the positive
_LEAST_LOAD = 0.25  # of rated current: about what a motor draws with no load


def negative_sequence_allowed(features: Mapping[str, float], machine: Machine) -> float:
    """The percent that the supply alone can cause. That current is the same at any load, so its share is not."""
    table = machine.tables.current
    rated = machine.plate.rated_current_a
    load = min(max(features.get("current_a", rated) / rated, _LEAST_LOAD), 1) if rated else 1
    unbalance = max(features.get("voltage_unbalance_pct", 0), table.assumed_unbalance_pct)
    return table.negative_sequence_gain * unbalance / load


def stator(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    share = features.get("negative_sequence_pct", 0)
    allowed = negative_sequence_allowed(features, machine)
    evidence = _("The negative-sequence current is {share} % of the positive.", share=number(share))
    if share >= _PHASE_LOST_PCT:
        advice = _("Stop the motor before it burns out. Check the fuses, the contactor, the cable and the clamps.")
        return Verdict("lost_phase", _("One phase carries almost no current"), "critical", "high", evidence, advice)
    if share <= allowed:
        return None
    unbalance = features.get("voltage_unbalance_pct")
    strong = share >= 2 * allowed
    advice = _("Check the terminals, then stop for a surge or winding resistance test. A short can spread in hours.")
    confidence: Confidence
    if unbalance is None:
        evidence += " " + _(
            "A good supply explains {allowed} %; this one's voltages are not measured.", allowed=number(allowed)
        )
        advice = _("Measure the supply's unbalance first. {advice}", advice=advice)
        confidence = "medium" if strong else "low"
    else:
        evidence += " " + _(
            "The supply's unbalance of {unbalance} % explains at most {allowed} %.",
            unbalance=number(unbalance, 2),
            allowed=number(allowed),
        )
        confidence = "high" if strong else "medium"
    title = _("Turns of the stator winding may be shorted")
    return Verdict("shorted_turns", title, "critical" if strong else "warning", confidence, evidence, advice)


def rotor(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    below = features.get("rotor_sideband_db")
    table = machine.tables.current
    if below is None or below > table.rotor_suspect_db:
        return None
    evidence = _(
        "The sidebands at twice the slip frequency are {below:.0f} dB below the line. As a rule of thumb, "
        "{rotor_suspect_db:g} dB is suspect and {rotor_severe_db:g} dB is severe.",
        below=below,
        rotor_suspect_db=table.rotor_suspect_db,
        rotor_severe_db=table.rotor_severe_db,
    )
    advice = _(
        "A pulsing load gives the same sidebands, so rule that out. Avoid needless starts, and inspect the rotor"
    )
    if below <= table.rotor_severe_db:
        return Verdict(
            "rotor_bars",
            _("Rotor bars are probably broken"),
            "critical",
            "medium",
            evidence,
            _("{advice} soon.", advice=advice),
        )
    title = _("A rotor bar may be cracked")
    return Verdict("rotor_bars", title, "warning", "low", evidence, _("{advice} at the next stop.", advice=advice))


def supply(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    unbalance = features.get("voltage_unbalance_pct", 0)
    table = machine.tables.supply
    if unbalance <= table.derate_pct:
        return None
    evidence = _(
        "The line voltages are {unbalance} % out of balance. After NEMA MG 1, a motor is derated above "
        "{derate_pct:g} % and not run above {stop_pct:g} %.",
        unbalance=number(unbalance),
        derate_pct=table.derate_pct,
        stop_pct=table.stop_pct,
    )
    stop = unbalance > table.stop_pct
    advice = _("Stop the motor.") if stop else _("Reduce the load.")
    advice += " " + _(
        "Look for a bad contact, a blown capacitor fuse, or uneven single-phase loads on the same supply."
    )
    title = _("The supply voltage is unbalanced")
    return Verdict("voltage_unbalance", title, "critical" if stop else "warning", "high", evidence, advice)


def resistance(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    """Without the kind of winding, only a resistance that is too low for any modern one is a finding."""
    corrected = features.get("insulation_40c_mohm")
    megohms = corrected if corrected is not None else features.get("insulation_mohm")
    least = machine.least_mohm or machine.tables.insulation.least_mohm["random_wound"]
    if megohms is None or not 0 <= megohms < least:
        return None
    basis = _("at 40 °C") if corrected is not None else _("at a winding temperature that was not recorded")
    whose = _("this winding") if machine.least_mohm else _("any winding made since 1970")
    evidence = _(
        "{megohms} MΩ after one minute, {basis}. After IEEE 43, {whose} needs {least:g} MΩ.",
        megohms=number(megohms),
        basis=basis,
        whose=whose,
        least=least,
    )
    advice = _("Do not start the motor or test it at high voltage. Clean and dry the winding, then test again.")
    confidence: Confidence = "high" if corrected is not None and machine.least_mohm else "medium"
    return Verdict(
        "low_resistance", _("The insulation resistance is too low"), "critical", confidence, evidence, advice
    )


def index_is_void(features: Mapping[str, float], machine: Machine) -> bool:
    megohms = features.get("insulation_40c_mohm", features.get("insulation_mohm", 0))
    return megohms > machine.tables.insulation.index_void_mohm


def polarisation(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    index = features.get("polarisation_index")
    known = machine.insulation
    least = known.least_index if known else min(c.least_index for c in machine.tables.insulation.classes.values())
    if index is None or index >= least or index_is_void(features, machine):
        return None
    whose = _("class {insulation_class}", insulation_class=machine.plate.insulation_class) if known else _("any class")
    evidence = _(
        "The polarisation index is {index}. After IEEE 43, insulation of {whose} needs {least:g}.",
        index=number(index),
        whose=whose,
        least=least,
    )
    advice = _("The winding is probably damp or dirty. Clean and dry it, then test again.")
    return Verdict("low_polarisation", _("The polarisation index is too low"), "warning", "medium", evidence, advice)
