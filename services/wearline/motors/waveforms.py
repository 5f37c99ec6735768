"""The result of one waveform file, as the commands print it and the asset page shows it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _, plural
from wearline.motors.bearings import stage_in, with_baseline
from wearline.motors.checks import judge_once
from wearline.motors.derived import VOLTAGES
from wearline.motors.machine import Machine
from wearline.motors.schemas import (
    BearingAnswer,
    ChannelSummary,
    CurrentAnswer,
    MotorFinding,
    PartLines,
    UnexplainedRow,
)
from wearline.motors.spectrum_charts import Charts, evidence_chart, spectra_charts, waveform_chart
from wearline.motors.vibration import zone_notes
from wearline_edge.waveforms.bearing import CLEAR_DB, Fault
from wearline_edge.waveforms.stages import Features, Stage, stage_of
from wearline_models.motor.baseline import is_like_speed
from wearline_models.motor.supply import voltage_unbalance

if TYPE_CHECKING:
    from wearline_edge.waveforms.current import Currents
    from wearline_edge.waveforms.recording import Recording
    from wearline_edge.waveforms.sensors import Accelerometer
    from wearline_edge.waveforms.vibration import Vibration


@dataclass(frozen=True)
class Channel:
    """One channel of a file, with what it is compared with."""

    name: str
    vibration: "Vibration"
    baseline: "Vibration | None"
    notes: list[str]

    @property
    def features(self) -> Features:
        return with_baseline(self.vibration.features, self.baseline.features if self.baseline else {})


def parse_orders(text: str | None) -> list[float] | None:
    try:
        return [float(order) for order in text.split(",")] if text else None
    except ValueError as error:
        raise InputError(_("The orders are numbers with commas between them, such as 3.585,5.415.")) from error


def analyse_channels(
    sensor: "Accelerometer",
    recording: "Recording",
    baseline: "Recording | None",
    rate: float | None,
    rpm: float | None,
    baseline_rpm: float | None = None,
) -> list[Channel]:
    """Each channel of vibration, beside the baseline's of the same name."""
    names = sensor.channels(recording)
    channels = []
    silent = []
    for name in names:
        if len(names) > 1 and np.ptp(recording.pick([name])[0]) == 0:
            silent.append(name)
            continue
        today = sensor.analyse(recording, rate, rpm, name)
        before = None
        if baseline:
            speed = baseline_rpm or baseline.rpm or rpm or recording.rpm
            before = sensor.analyse(baseline, rate, speed, _same_channel(name, recording, baseline))
        channels.append(_compared(name, today, before))
    if not channels:
        raise InputError(
            _("Every channel of {source} is a flat line. Check the sensors and their cables.", source=recording.source)
        )
    for channel in channels:
        channel.notes.extend(
            _("Channel {name} is a flat line. Check its sensor and cable.", name=name) for name in silent
        )
    return channels


def _same_channel(name: str, recording: "Recording", baseline: "Recording") -> str:
    """By name. Where the names differ, as the numbered ones of MAT files do, by place."""
    ours = [each.casefold() for each in recording.channels]
    theirs = list(baseline.channels)
    if name.casefold() in map(str.casefold, theirs) or len(theirs) not in (1, len(ours)):
        return name
    return theirs[0] if len(theirs) == 1 else theirs[ours.index(name.casefold())]


def _compared(name: str, today: "Vibration", before: "Vibration | None") -> Channel:
    """A baseline counts only where it was taken alike."""
    if before is None:
        return Channel(name, today, None, [])
    if today.shaft_hz and before.shaft_hz and not is_like_speed(today.shaft_hz, before.shaft_hz):
        why = _(
            "it was taken at {shaft_hz:,.0f} rpm, and this record at {this_rpm:,.0f} rpm",
            shaft_hz=60 * before.shaft_hz,
            this_rpm=60 * today.shaft_hz,
        )
    elif not np.isclose(today.rate, before.rate, rtol=0.05):
        why = plural("it has {n:,.0f} samples a second, and this record {rate:,.0f}", before.rate, rate=today.rate)
    elif stage_of(before.features).score_db >= CLEAR_DB:
        note = _("The baseline shows damage too, so the rise since the bearing was sound is greater than this.")
        return Channel(name, today, before, [note])
    else:
        return Channel(name, today, before, [])
    return Channel(name, today, None, [_("The baseline is not used: {why}.", why=why)])


def worst_channel(channels: list[Channel], machine: Machine) -> Channel:
    """Impacts travel along the shaft, so the point with the strongest is the nearest to the damage."""

    def badness(channel: Channel) -> tuple[int, float, float]:
        stage = stage_in(channel.features, machine)
        impacts = channel.features.get("bearing_impacts_g", 0) if stage.part else 0
        return stage.number, impacts, channel.features.get("vibration_mm_s", 0)

    return max(channels, key=badness)


def describe_vibration(channels: list[Channel], machine: Machine) -> BearingAnswer:
    worst = worst_channel(channels, machine)
    vibration = worst.vibration
    stage = stage_in(worst.features, machine)
    stages = [stage_in(channel.features, machine) for channel in channels]
    notes = [*vibration.notes, *worst.notes, *zone_notes(vibration.features, machine)]
    if others := [each.name for each, own in zip(channels, stages, strict=True) if own.part and each is not worst]:
        notes.insert(
            0,
            _(
                "Channel {worst} shows the impacts most strongly. They also show in {others}.",
                worst=worst.name,
                others=", ".join(others),
            ),
        )
    band = vibration.lines[0].row.band if vibration.lines else None
    return BearingAnswer(
        fault=_fault(stage),
        damaged=stage.part is not None,
        stage=stage.number,
        rise=stage.rise,
        zone=machine.zone(vibration.features.get("vibration_mm_s")),
        rpm=60 * vibration.shaft_hz if vibration.shaft_hz else None,
        speed_found=vibration.speed_found,
        band_hz=(band.low, band.high) if band else None,
        lines={
            lines.fault: PartLines(
                expected_hz=lines.expected_hz,
                hertz=lines.row.hertz,
                score_db=lines.row.score_db,
                harmonics=lines.row.harmonics,
            )
            for lines in vibration.lines
        },
        unexplained=_unexplained(vibration),
        channel=worst.name,
        channels=[
            ChannelSummary(
                channel=each.name,
                fault=_fault(own),
                stage=own.number,
                acceleration_g=each.vibration.features.get("acceleration_g"),
            )
            for each, own in zip(channels, stages, strict=True)
        ],
        features=vibration.features,
        findings=_findings(worst.features, machine),
        notes=notes,
    )


def record_charts(channels: list[Channel], machine: Machine) -> Charts:
    from wearline_edge.waveforms.views import spectra_of, waveform_of

    worst = worst_channel(channels, machine)
    waveform = waveform_of(worst.vibration)
    baseline = spectra_of(waveform_of(worst.baseline)) if worst.baseline else None
    spectra = spectra_charts(spectra_of(waveform), baseline)
    return [*evidence_chart(worst.vibration), *spectra, (_("Waveform"), waveform_chart(waveform))]


def describe_currents(currents: "Currents", machine: Machine) -> CurrentAnswer:
    features = dict(currents.features)
    if features.get(VOLTAGES[0], 0) > 0:
        features["voltage_unbalance_pct"] = float(voltage_unbalance(np.array([features[name] for name in VOLTAGES])))
    findings = _findings(features, machine)
    fault = next((finding.code for finding in findings if finding.method == "current"), None)
    return CurrentAnswer(
        fault=fault, line_hz=currents.line_hz, features=features, findings=findings, notes=currents.notes
    )


def _findings(features: Features, machine: Machine) -> list[MotorFinding]:
    return [MotorFinding(method=method, **vars(verdict)) for method, verdict in judge_once(features, machine)]


def _fault(stage: Stage) -> Fault | None:
    return None if stage.part == "unclear" else stage.part


def _unexplained(vibration: "Vibration") -> UnexplainedRow | None:
    row = vibration.defects.unexplained if vibration.defects else None
    if row is None or not vibration.shaft_hz:
        return None
    order = row.hertz / vibration.shaft_hz
    return UnexplainedRow(hertz=row.hertz, order=order, score_db=row.score_db, harmonics=row.harmonics)
