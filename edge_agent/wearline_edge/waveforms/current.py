"""The features of one record of a motor's phase currents, and of its line voltages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearline_edge.texts import _, plural
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.spectrum import LOBE, Floats, Spectrum, centred, window

_TURN = np.exp(2j * np.pi / 3)
_LINE_HZ = (5, 450)  # a drive's output may lie anywhere here
_MOST_RESIDUAL = 0.3  # of the positive sequence. One reversed clamp gives 2, and one dead clamp 0.5
_SLIP_DOUBT = 0.3
_LEAST_LOAD = 0.5  # of rated current. Below it the bars carry too little to show a break
_QUIET_DB = 50  # noise must lie this far down before no sideband means a sound rotor


@dataclass(frozen=True)
class Currents:
    features: dict[str, float]  # by the names of the motor's parameters
    line_hz: float | None  # None at standstill
    sideband_hz: float | None  # how far from the line the rotor's sidebands are expected
    spectrum: Spectrum
    notes: list[str]


def analyse_currents(
    phases: Sequence[Floats],
    rate: float,
    *,
    voltages: Sequence[Floats] = (),
    rpm: float | None = None,
    rated_current: float | None = None,
) -> Currents:
    """One, two or three phases in A, and voltages between lines.

    With `rated_current`, `rpm` is the rated speed; else the speed now.
    """
    phases = [centred(phase) for phase in phases]
    if len(phases) == 2:
        phases.append(-phases[0] - phases[1])  # three wires carry no net current
    spectra = [Spectrum.of(phase, rate) for phase in phases]
    spectrum = Spectrum(spectra[0].step, np.mean([each.power for each in spectra], axis=0))
    features = {"current_a": float(np.mean([phase.std() for phase in phases]))}
    line_hz = spectrum.peak(*_LINE_HZ)
    if line_hz is None or spectrum.rms_at(line_hz) ** 2 < 0.5 * spectrum.power.sum():
        return Currents(features, None, None, spectrum, [_("There is no alternating current: the motor stands still.")])
    if line_hz < 2 * LOBE * spectrum.step:
        raise SignalError(plural("The record holds fewer than {n} cycles of the current. Record for longer.", 2 * LOBE))

    notes = []
    if len(phases) == 1:
        notes.append(_("Shorted turns need two or three phases."))
    elif (share := _negative_sequence(_phasors(phases, rate, line_hz))) is None:
        notes.append(
            _("The three currents do not add up to zero. Look for a reversed or open clamp, or an earth fault.")
        )
    else:
        features["negative_sequence_pct"] = share
    if len(voltages) == 3:
        phasors = _phasors([centred(voltage) for voltage in voltages], rate, line_hz)
        features |= {f"voltage_l{pair}_v": float(v) for pair, v in zip((12, 23, 31), np.abs(phasors), strict=True)}

    load = features["current_a"] / rated_current if rated_current else 1.0
    offset = 2 * _slip(line_hz, rpm) * load * line_hz if rpm else None
    sidebands = _sidebands(spectrum, line_hz, offset, load)
    if isinstance(sidebands, str):
        notes.append(sidebands)
    else:
        features["rotor_sideband_db"] = sidebands
    return Currents(features, line_hz, offset, spectrum, notes)


def _phasors(phases: Sequence[Floats], rate: float, line_hz: float) -> np.ndarray:
    """The rms value and angle of each phase's fundamental."""
    taper = window(len(phases[0]))
    probe = taper * np.exp(-2j * np.pi * line_hz * np.arange(len(taper)) / rate)
    return np.asarray(np.sqrt(2) * np.array(phases) @ probe / taper.sum())


def _negative_sequence(phasors: np.ndarray) -> float | None:
    """In percent of the positive sequence, whichever way the motor turns."""
    residual, *sequences = (abs(phasors @ _TURN ** (k * np.arange(3))) for k in range(3))
    return float(100 * min(sequences) / max(sequences)) if residual < _MOST_RESIDUAL * max(sequences) else None


def _slip(line_hz: float, rpm: float) -> float:
    pole_pairs = max(round(60 * line_hz / rpm), 1)
    return 1 - rpm * pole_pairs / (60 * line_hz)


def _sidebands(spectrum: Spectrum, line_hz: float, offset: float | None, load: float) -> float | str:
    """How many dB the stronger sideband lies below the line, or why that cannot be said."""
    if offset is None:
        return _("The rotor bars need the motor's speed.")
    if load < _LEAST_LOAD:
        return _("The rotor bars are judged only above {least_load:.0%} of rated current.", least_load=_LEAST_LOAD)
    if not 0.002 < offset / (2 * line_hz) < 0.15:
        return _(
            "The rotor bars need an induction motor under load; this speed does not fit {line_hz:.1f} Hz.",
            line_hz=line_hz,
        )
    near = offset * (1 - _SLIP_DOUBT)
    far = offset * (1 + _SLIP_DOUBT)
    if near < (LOBE + 1) * spectrum.step:
        return _("At this slip the rotor bars need a record of at least {lobe:g} s.", lobe=np.ceil((LOBE + 1) / near))
    sides = ((line_hz - far, line_hz - near), (line_hz + near, line_hz + far))
    line = spectrum.power[spectrum.bins(line_hz, line_hz)].max()
    highest = max(spectrum.power[spectrum.bins(*side)].max(initial=1e-12 * line) for side in sides)
    clear = [at for side in sides if (at := spectrum.peak(*side)) and spectrum.stands_out(at, 2 * offset)]
    if clear:
        return float(20 * np.log10(spectrum.rms_at(line_hz) / max(map(spectrum.rms_at, clear))))
    below = float(10 * np.log10(line / highest))
    return below if below >= _QUIET_DB else _("The current is too noisy or unsteady to judge the rotor bars.")
