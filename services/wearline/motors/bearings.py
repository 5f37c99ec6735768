"""A bearing's stage, in words: how bad it is, what shows it, and what to do."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from wearline.core.texts import _, plural
from wearline.core.words import number
from wearline.diagnosis import Verdict
from wearline.motors.machine import Machine
from wearline_edge.waveforms.bearing import CLEAR_DB, FAULT_DB, Fault
from wearline_edge.waveforms.stages import UNCHANGED, VELOCITY, VELOCITY_RISEN, Features, Stage, stage_of

PARTS: dict[Fault, str] = {
    "outer": _("outer race"),
    "inner": _("inner race"),
    "rolling_element": _("rolling elements"),
    "cage": _("cage"),
}
NOISY = "noisy"  # the code of a bearing whose acceleration has doubled, with no lines
CODES = (*PARTS, "unclear", NOISY)
STAGE_NAMES = (_("no sign of damage"), _("first sign"), _("damaged"), _("advanced"), _("near failure"))
BASELINE = "baseline_"  # before a feature's name: its value while the bearing was sound
_ADVANCED = 3


class _Grade(NamedTuple):
    severity: Literal["info", "warning", "critical"]
    advice: str


_GRADES = {
    1: _Grade("info", _("No repair is needed yet. Check the lubrication, and measure twice as often.")),
    2: _Grade(
        "warning", _("Order a bearing and plan its change. Until then check the lubrication, and measure weekly.")
    ),
    3: _Grade("critical", _("The damage is spreading. Replace the bearing within days, and measure daily until then.")),
    4: _Grade("critical", _("The bearing may seize at any time. Stop the motor, replace it, and look for the cause.")),
}


def stage_in(features: Features, machine: Machine) -> Stage:
    """`features` holds the baseline's too, if there is one."""
    baseline = {name.removeprefix(BASELINE): value for name, value in features.items() if name.startswith(BASELINE)}
    return stage_of(features, baseline, machine.level_of(features.get(VELOCITY)))


def with_baseline(features: Features, baseline: Features) -> dict[str, float]:
    return {**features, **{BASELINE + name: value for name, value in baseline.items()}}


def bearing(features: Features, machine: Machine) -> Verdict | None:
    return verdict_on(stage_in(features, machine), features, machine)


def not_healed(verdict: Verdict, standing: Verdict, records: Sequence[Features], machine: Machine) -> Verdict:
    """The elements roll a spall's edges smooth, and the level falls for a while. The damage is no smaller for that."""
    if (standing.stage or 0) < _ADVANCED or (verdict.stage or 0) >= _ADVANCED:
        return verdict
    for features in records:
        stage = stage_in(features, machine)
        held = verdict_on(replace(stage, number=_ADVANCED), features, machine)
        if held and stage.part and (stage.rise is None or stage.rise >= UNCHANGED):
            return replace(
                held, evidence=_("{evidence} It has been higher, and damage does not heal.", evidence=held.evidence)
            )
    return verdict


def verdict_on(stage: Stage, features: Features, machine: Machine) -> Verdict | None:
    if not stage.number:
        return None
    evidence = [
        _("Stage {number} of 4: {stage_name}.", number=stage.number, stage_name=STAGE_NAMES[stage.number]),
        _lines(stage),
        _acceleration(stage),
        _velocity(stage, features, machine),
    ]
    severity, advice = _GRADES[stage.number]
    confidence = _confidence(stage)
    words = " ".join(filter(None, evidence))
    return Verdict(stage.part or NOISY, _title(stage), severity, confidence, words, advice, stage=stage.number)


def _title(stage: Stage) -> str:
    if stage.part is None:
        return _("A bearing has grown noisy")
    if stage.part == "unclear":
        if stage.number == 1:
            return _("A bearing may be damaged, part unclear")
        return _("A bearing is damaged, part unclear")
    if stage.number == 1:
        return _("First sign of bearing damage on the {part}", part=PARTS[stage.part])
    return _("Bearing damage on the {part}", part=PARTS[stage.part])


def _lines(stage: Stage) -> str:
    if stage.score_db < FAULT_DB:
        return _("No impacts repeat at a part's frequency. Poor lubrication does this, and so does widespread damage.")
    if stage.part is None or stage.part == "unclear":
        return _("The envelope shows impacts that do not turn with the shaft, but fit no one part of the bearing.")
    if stage.score_db >= CLEAR_DB:
        return _(
            "The envelope shows a clear row of impacts at the frequency of the {part}: {score_db:.0f} dB, where "
            "{fault_db:.0f} dB is a first sign and {clear_db:.0f} dB is clear.",
            part=PARTS[stage.part],
            score_db=stage.score_db,
            fault_db=FAULT_DB,
            clear_db=CLEAR_DB,
        )
    return _(
        "The envelope shows a faint row of impacts at the frequency of the {part}: {score_db:.0f} dB, where "
        "{fault_db:.0f} dB is a first sign and {clear_db:.0f} dB is clear.",
        part=PARTS[stage.part],
        score_db=stage.score_db,
        fault_db=FAULT_DB,
        clear_db=CLEAR_DB,
    )


def _acceleration(stage: Stage) -> str:
    if stage.rise is None:
        return _("There is no baseline, so the damage may be further on than this.")
    return plural("The acceleration is {n:.1f} times its baseline.", stage.rise)


def _velocity(stage: Stage, features: Features, machine: Machine) -> str:
    velocity = features.get(VELOCITY)
    if stage.velocity_rise and stage.velocity_rise >= VELOCITY_RISEN:
        return plural(
            "The velocity has risen too, to {velocity} mm/s: {n:.1f} times its baseline.",
            stage.velocity_rise,
            velocity=number(velocity),
        )
    if machine.is_rough(velocity):
        return _("The velocity is high too, at {velocity} mm/s.", velocity=number(velocity))
    return ""


def _confidence(stage: Stage) -> Literal["low", "medium", "high"]:
    """Each 6 dB doubles the lines' height."""
    if stage.part == "unclear" or stage.score_db < CLEAR_DB:
        return "medium" if stage.number >= _ADVANCED else "low"
    return "high" if stage.score_db >= CLEAR_DB + 6 or (stage.rise and stage.number >= _ADVANCED) else "medium"
