"""A motor's state in one piece: its latest features, its findings, and what cannot be judged and why."""

import functools
from collections.abc import Sequence

from wearline.assets import Repair, repairs_of
from wearline.core import words
from wearline.core.kinds import load_kind_file
from wearline.core.names import series_name, split_series
from wearline.core.specs import Kind, Parameter
from wearline.core.texts import _, plural
from wearline.diagnosis import Deriver, open_findings
from wearline.motors import electrical
from wearline.motors.baselines import PointBaselines
from wearline.motors.bearings import BASELINE, STAGE_NAMES, stage_in
from wearline.motors.checks import BEARING, CHECKS
from wearline.motors.findings import records_of
from wearline.motors.machine import SHIPPED, Machine
from wearline.motors.records import points_with
from wearline.motors.schemas import BearingAnswer, Judged, MotorFinding, MotorState, PointState
from wearline.motors.vibration import zone_notes
from wearline_edge.waveforms.bearing import SCORES, UNCLEAR
from wearline_edge.waveforms.stages import Features

_COUNTERS = ("running", "running_hours", "starts", "insulation_used_pct")


def describe_motor(stored: Deriver, machine: Machine) -> MotorState:
    """A point's features are named like its series: DE H/vibration_mm_s."""
    with stored.backend.state.read() as session:
        found = open_findings(session, stored.asset)
        repairs = repairs_of(session, stored.asset)
    judged = points_with(stored, {name for check in CHECKS for name in check.needs})
    points = [_point_state(stored, machine, point, repairs) for point in judged]
    features = {series_name(each.point, name): value for each in points for name, value in each.features.items()}
    for name in filter(stored.has, _COUNTERS):
        for value in stored.screened.last(name).values.tolist():
            features[name] = value
    methods = {check.method for check in CHECKS}
    bare = {split_series(name)[1]: value for name, value in features.items()}
    return MotorState(
        zone=max((each.zone for each in points if each.zone), default=None),
        features=features,
        points=points,
        findings=[MotorFinding.model_validate(finding) for finding in found if finding.method in methods],
        notes=[*zone_notes(bare, machine), *_notes(bare, stored, machine)],
    )


def _point_state(stored: Deriver, machine: Machine, point: str, repairs: Sequence[Repair]) -> PointState:
    features: dict[str, float] = {}
    stage = None
    baseline = None
    for check in CHECKS:
        for record in records_of(check, stored, point, repairs)[:1]:
            features |= {
                name: value
                for name, value in record.features.items()
                if stored.has(series_name(point, name)) and (name in check.needs or name not in features)
                if not name.startswith(BASELINE)
            }
            if check is BEARING:
                stage = stage_in(record.features, machine).number
                learnt = PointBaselines.of(stored, point)
                baseline = learnt.describe(record) if learnt else None
    zone = machine.zone(features.get("vibration_mm_s"))
    return PointState(point=point, zone=zone, stage=stage, features=features, baseline=baseline)


def labelled(result: Judged) -> list[tuple[str, str]]:
    """A result's features in words, for a person. Those of a motor's measuring points are left out."""
    features = result.features
    rows: list[tuple[str, str]] = []
    if isinstance(result, BearingAnswer) and result.damaged:
        rows.append((_("Bearing stage"), stage_words(result.stage)))
    if isinstance(result, BearingAnswer | MotorState) and result.zone:
        rows.append((_("Vibration zone"), result.zone))
    if isinstance(result, BearingAnswer) and result.rise:
        rows.append((_("Acceleration over its baseline"), plural("{n:.2f} times", result.rise)))
    for name, parameter in _parameters().items():
        if name == "running" and name in features:
            rows.append((_("Last seen"), _("Running") if features[name] > 0 else _("Stopped")))
        elif name in features and (name != UNCLEAR or features[name]):
            rows.append((parameter.label, words.quantity(features[name], parameter.unit.removeprefix(name))))
    if isinstance(result, BearingAnswer) and result.band_hz and result.damaged:
        rows.append(
            (
                _("Band of the envelope"),
                _("{low:,.0f} to {high:,.0f} Hz", low=result.band_hz[0], high=result.band_hz[1]),
            )
        )
    return rows


def stage_words(stage: int) -> str:
    return _("{stage} of 4: {stage_name}", stage=stage, stage_name=STAGE_NAMES[stage])


@functools.cache
def _parameters() -> dict[str, Parameter]:
    return load_kind_file(SHIPPED / "kind.toml", Kind).parameters


def _notes(features: Features, stored: Deriver, machine: Machine) -> list[str]:
    has = {split_series(name)[1] for name in stored.series}.__contains__
    tested = has("insulation_mohm") or has("insulation_40c_mohm")
    wrong = [*machine.problems, *filter(None, [machine.class_problem])]
    notes = {_("The nameplate's {problem}", problem=problem): True for problem in wrong} | {
        _("The bearing is not judged: that needs waveforms, the shaft's speed and the bearing's geometry."): (
            has("vibration_mm_s") and not any(map(has, BEARING.needs))
        ),
        _(
            "No part of the bearing can be named: give the agent the shaft's speed and the bearing's number or orders."
        ): (any(map(has, BEARING.needs)) and not any(map(has, SCORES.values()))),
        _("Shorted turns are not judged: that needs all three currents."): (
            has("current_a") and not has("negative_sequence_pct")
        ),
        _("The rotor bars are not judged: that needs the current's waveform under load, and the speed."): (
            has("current_a") and not has("rotor_sideband_db")
        ),
        _("The insulation's ageing needs its class."): has("winding_c") and not machine.insulation,
        _("The least insulation resistance needs the kind of winding, and for one from before 1970 its voltage."): (
            tested and not machine.least_mohm
        ),
        _("The last insulation test has no insulation_test_c, so it is not corrected to 40 °C."): (
            "insulation_mohm" in features and "insulation_40c_mohm" not in features
        ),
        _("The insulation resistance is so high that the polarisation index means nothing."): (
            "polarisation_index" in features and electrical.index_is_void(features, machine)
        ),
    }
    return [note for note, applies in notes.items() if applies]
