"""A tap changer's gas assessment in plain words, and as an answer."""

import math
from collections.abc import Collection
from datetime import datetime, timedelta

from wearline.core import words
from wearline.core.texts import _
from wearline.transformers import gas_words
from wearline.transformers.gas_words import FORMULAS, known
from wearline.transformers.schemas.gas import GasLevel, GasResult
from wearline_models.transformer.gas_tables import GasTables
from wearline_models.transformer.tap_changer import TapChangerAssessment

MUCH_GAS = "much_gas"  # the code where the proportions are normal, but a level is above its alert
_INSPECT = _("Inspect the contacts, and test the dynamic resistance on every tap.")
# The mildest comes first.
FAULTS = {
    MUCH_GAS: (
        _("Much gas in the tap changer"),
        _("Compare it with the number of operations since the oil was changed."),
    ),
    "X1": (_("Abnormal arcing or mild heating in the tap changer"), _("Check the drive's timing and the contacts.")),
    "D1": (_("Abnormal arcing in the tap changer"), _("Check the drive's timing, and any vacuum interrupters.")),
    "X3": (_("Heating or severe arcing in the tap changer"), _INSPECT),
    "T2": (_("Coked tap changer contacts, at 300–700 °C"), _INSPECT),
    "T3": (_("Coked tap changer contacts, above 700 °C"), _INSPECT),
}
_TRIANGLE_GASES = ("ch4", "c2h4", "c2h2")


def describe_tap_changer(
    found: TapChangerAssessment, tables: GasTables, compartment: str, time: datetime | None, blank: Collection[str] = ()
) -> GasResult:
    missing = [gas for gas in _TRIANGLE_GASES if gas not in found.levels or gas in blank]
    code = (found.fault or MUCH_GAS) if found.severity else None
    days = gas_words.sampling_days(found.severity, tables, steady=found.ethylene_at_rest)
    advice = gas_words.advice(None, None, days, missing)
    if code:
        advice = gas_words.urgency(found.severity, days, of_tap_changer=True)
        advice += "" if found.severity == "info" else f" {FAULTS[code][1]}"
    return GasResult(
        time=time,
        compartment=compartment,
        status=found.status,
        fault=found.fault,
        family=found.family,
        code=code,
        title=FAULTS[code][0] if code else gas_words.healthy_title(found.status, missing),
        severity=found.severity,
        confidence=found.confidence if found.fault else None,
        duval_triangle=found.zone,
        gases={
            gas: GasLevel(
                ppm=ppm,
                status=2 if gas in found.above_alert else 1,
                rise=known(found.rises.get(gas, math.nan)),
                rate_per_year=known(found.rates.get(gas, math.nan)),
            )
            for gas, ppm in found.levels.items()
        },
        missing_gases=missing,
        evidence=[*_evidence(found), *gas_words.missing_sentences(missing, blank)],
        advice=advice,
        next_sample_days=days,
        next_sample=time + timedelta(days=days) if time else None,
    )


def _evidence(found: TapChangerAssessment) -> list[str]:
    sentences = [
        _(
            "{gas} is {level} ppm, above the alert level of {alert_level}.",
            gas=FORMULAS[gas],
            level=words.number(found.levels[gas]),
            alert_level=words.number(found.alert_levels[gas]),
        )
        for gas in found.above_alert
    ]
    if not found.enough_gas:
        return [*sentences, _("There is too little gas for Duval's triangle 2 to mean anything.")]
    if found.zone == "N":
        return [*sentences, _("Duval's triangle 2 gives N: the gases of normal switching.")]
    if not found.usual_zone:
        sentences.append(_("Duval's triangle 2 gives {zone}.", zone=found.zone))
    elif found.usual_zone == found.zone:
        sentences.append(
            _("Duval's triangle 2 gives {zone}, as it usually does for this tap changer.", zone=found.zone)
        )
    else:
        sentences.append(
            _(
                "Duval's triangle 2 gives {zone}, where it used to give {usual_zone}.",
                zone=found.zone,
                usual_zone=found.usual_zone,
            )
        )
    if found.fault and found.ethylene_risen:
        sentences.append(_("Ethylene, the gas of hot contacts, has risen."))
    return sentences
