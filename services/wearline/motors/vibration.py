"""What one record of vibration shows: its zone, and its likely cause."""

from collections.abc import Mapping
from typing import Literal

from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.core.words import number
from wearline.diagnosis import Verdict
from wearline.motors.machine import Machine

_MOSTLY = 0.8  # of the overall velocity, or about two thirds of its power
_LOOSE_SHARE = 0.4  # of the overall velocity, in the harmonics above 2× and the half orders
_LOOSE_HARMONICS = 3  # the vanes of a pump or fan give one or two


def zone(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    velocity = features.get("vibration_mm_s")
    borders = machine.borders or machine.widest_borders
    if velocity is None or velocity < borders[1]:
        return None
    whose = _(
        "For {power_kw} kW on a {mounting} mounting",
        power_kw=number(machine.plate.power_kw),
        mounting=term(machine.plate.mounting or ""),
    )
    evidence = _(
        "{velocity} mm/s rms. {whose}, zone C begins at {borders:g} mm/s and zone D at {upper_border:g}, after "
        "ISO 20816-3.",
        velocity=number(velocity),
        whose=whose if machine.borders else _("Even for the largest flexible machine"),
        borders=borders[1],
        upper_border=borders[2],
    )
    if velocity < borders[2]:
        advice = _("It is not fit for long running. Find the cause, and mend it at the next planned stop.")
        title = _("Vibration is in zone C") if machine.borders else _("Vibration is in zone C or worse")
        return Verdict("zone_c", title, "warning", "high", evidence, advice)
    advice = _("This much vibration damages the machine. Stop it as soon as you can, and find the cause.")
    return Verdict("zone_d", _("Vibration is in zone D"), "critical", "high", evidence, advice)


def cause(features: Mapping[str, float], machine: Machine) -> Verdict | None:
    """Every rotor has some 1× and 2×, so they name a cause only once the vibration is too high."""
    overall = features.get("vibration_mm_s")
    once = features.get("vibration_1x_mm_s")
    twice = features.get("vibration_2x_mm_s")
    if overall is None or once is None or twice is None or not machine.is_rough(overall):
        return None
    if loose := _looseness(features, overall):
        return loose
    evidence = _(
        "Of {overall} mm/s, {once} is at shaft speed and {twice} at twice that.",
        overall=number(overall),
        once=number(once),
        twice=number(twice),
    )
    if once >= _MOSTLY * overall and twice < once / 2:
        advice = _("Look for dirt or lost metal on the fan or rotor, a bent shaft and loose feet; then balance it.")
        return Verdict("unbalance", _("The rotor is probably out of balance"), "warning", "medium", evidence, advice)
    if twice >= once / 2 and once * once + twice * twice >= (_MOSTLY * overall) ** 2:
        advice = _(
            "Check the coupling, the alignment and for a soft foot. On a two-pole motor, switch off first: if "
            "the 2× vanishes at once, its cause is electrical."
        )
        confidence: Literal["low", "medium"] = "medium" if twice >= once else "low"
        return Verdict("misalignment", _("The shafts are probably misaligned"), "warning", confidence, evidence, advice)
    return None


def _looseness(features: Mapping[str, float], overall: float) -> Verdict | None:
    """A loose part knocks on each turn, which gives a long row of harmonics, and sometimes half orders."""
    harmonics = features.get("vibration_harmonics_mm_s", 0)
    count = features.get("shaft_harmonics", 0)
    if count < _LOOSE_HARMONICS or harmonics < _LOOSE_SHARE * overall:
        return None
    evidence = _(
        "Of {overall} mm/s, {harmonics} is in harmonics from 3× to 10× shaft speed and in half orders. "
        "{count:.0f} of them stand out.",
        overall=number(overall),
        harmonics=number(harmonics),
        count=count,
    )
    advice = _("Check the holding-down bolts, the foundation for cracks, and the fit of the bearings in their seats.")
    confidence: Literal["low", "medium"] = "medium" if count > _LOOSE_HARMONICS else "low"
    return Verdict("looseness", _("Something is probably loose"), "warning", confidence, evidence, advice)


def zone_notes(features: Mapping[str, float], machine: Machine) -> list[str]:
    if "vibration_mm_s" not in features or machine.borders:
        return []
    smallest = min(group.over_kw for group in machine.tables.vibration)
    if machine.plate.power_kw and machine.plate.power_kw <= smallest:
        return [_("There are no vibration zones for machines of up to {smallest:g} kW.", smallest=smallest)]
    return [_("The vibration zone needs the motor's power and mounting.")]
