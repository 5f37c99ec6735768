"""The features of one record from an accelerometer."""

from dataclasses import dataclass

import numpy as np

from wearline_edge.texts import _, plural
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.bearing import SCORES, UNCLEAR, Fault, Orders
from wearline_edge.waveforms.defects import FASTEST_ORDER, FEWEST_TURNS, IMPULSIVE, Defects, Lines, find_defects
from wearline_edge.waveforms.envelope import Band, envelope_bands, pulsing_rms, without_tones
from wearline_edge.waveforms.rows import HARMONICS
from wearline_edge.waveforms.spectrum import LOBE, Floats, Spectrum, centred
from wearline_edge.waveforms.speed import find_speed

G = 9.80665  # m/s²
VELOCITY_TOP_HZ = 1000  # velocity is measured below it, after ISO 20816-3, and a bearing's noise above it

_LOOSE_ORDERS = (0.5, 1.5, 2.5, 3, 4, 5, 6, 7, 8, 9, 10)
_NOTABLE = 0.15  # a harmonic counts from this share of the highest one
_SAMPLES_A_STRIKE = 10  # with fewer, no band is wide enough to carry a fault's harmonics


@dataclass(frozen=True)
class Vibration:
    features: dict[str, float]  # by the names of the motor's parameters
    samples: Floats  # in g
    rate: float
    shaft_hz: float | None
    speed_found: bool  # in the record itself. Otherwise `shaft_hz` is the stated speed
    orders: Orders
    defects: Defects | None  # None if the record cannot show any
    notes: list[str]  # what could not be done, and why

    @property
    def lines(self) -> list[Lines]:
        return self.defects.lines if self.defects else []

    @property
    def fault(self) -> Fault | None:
        return self.defects.fault if self.defects else None


def analyse_vibration(samples: Floats, rate: float, rpm: float | None, orders: Orders | None = None) -> Vibration:
    """`samples` are in g."""
    samples = centred(samples)
    acceleration = Spectrum.of(samples, rate)
    features = _acceleration_levels(samples, acceleration)
    notes = []
    if _is_clipped(samples, features):
        notes.append(_("The waveform is clipped, so its levels read low. Use a wider measuring range."))
    lowest = 2 if rpm and rpm < 600 else 10  # ISO 20816-3 widens the band for slow machines
    if problem := _velocity_problem(acceleration.step, rate, lowest):
        notes.append(problem)
    else:
        features["vibration_mm_s"] = _overall(samples, rate, lowest)
    orders = orders or {}
    if not rpm:
        notes.append(_("1×, 2× and the bearing need the shaft's speed."))
        return Vibration(features, samples, rate, None, False, orders, None, notes)

    stated_hz = rpm / 60
    shown = _within_reach(orders, stated_hz, acceleration.step, rate)
    bands = _bands(samples, rate, stated_hz, shown) if shown or not orders else []
    speed = find_speed(acceleration, bands[0] if bands else None, stated_hz)
    shaft_hz = speed.hertz if speed.is_likely else stated_hz
    features["shaft_rpm"] = 60 * shaft_hz
    if 2 * LOBE * acceleration.step <= shaft_hz < rate / 5:
        features |= _shaft_harmonics(velocity_of(acceleration), shaft_hz)
    defects = find_defects(bands, speed, stated_hz, shown, features["kurtosis"]) if bands else None
    if defects:
        features |= _scores(defects)
        if row := defects.unclear or (defects.lines[0].row if defects.fault else None):
            features["bearing_impacts_g"] = pulsing_rms(bands, row.hertz, HARMONICS)
        notes += _defect_notes(defects, shaft_hz, features["kurtosis"])
    notes += _not_judged(orders, shown if bands else {}, stated_hz)
    return Vibration(features, samples, rate, shaft_hz, speed.is_likely, orders, defects, notes)


def velocity_of(acceleration: Spectrum) -> Spectrum:
    """From g to mm/s."""
    omega = 2 * np.pi * np.maximum(acceleration.hertz, acceleration.step)
    return Spectrum(acceleration.step, acceleration.power * (1000 * G / omega) ** 2)


def _acceleration_levels(samples: Floats, acceleration: Spectrum) -> dict[str, float]:
    squares = samples**2
    rms = float(np.sqrt(squares.mean()))
    peak = float(np.sqrt(squares.max()))
    if rms < 1e-12:
        raise SignalError(_("The waveform is a flat line. Check the sensor, its cable, and the column that was read."))
    kurtosis = float(np.mean((squares / rms**2) ** 2))
    levels = {"acceleration_g": rms, "peak_g": peak, "crest_factor": peak / rms, "kurtosis": kurtosis}
    if acceleration.step * len(acceleration.power) >= 2 * VELOCITY_TOP_HZ:
        # Without a window, so that every impact in the record counts alike.
        power = 2 * np.abs(np.fft.rfft(samples) / len(samples)) ** 2
        levels["bearing_noise_g"] = float(np.sqrt(without_tones(power)[acceleration.hertz > VELOCITY_TOP_HZ].sum()))
    return levels


def _is_clipped(samples: Floats, levels: dict[str, float]) -> bool:
    at_the_top = np.mean(np.abs(samples - samples.max()) < 1e-9 * levels["peak_g"])
    return bool(at_the_top > 0.02 and levels["kurtosis"] > 1.6)  # a pure tone's is 1.5


def _velocity_problem(bin_hz: float, rate: float, lowest: float) -> str | None:
    if bin_hz > lowest / LOBE:
        return _("Velocity needs a record of at least {lobe:g} s.", lobe=LOBE / lowest)
    if rate < 2 * VELOCITY_TOP_HZ:
        return plural(
            "Velocity up to {velocity_top_hz} Hz needs at least {n} samples a second.",
            2 * VELOCITY_TOP_HZ,
            velocity_top_hz=VELOCITY_TOP_HZ,
        )
    return None


def _overall(samples: Floats, rate: float, lowest: float) -> float:
    """Averaged over overlapping pieces, so that the record's ends count as well as its middle."""
    length = min(len(samples), round(20 * rate / lowest))
    starts = np.linspace(0, len(samples) - length, 1 + 3 * (len(samples) - length) // length).astype(int)
    pieces = [velocity_of(Spectrum.of(samples[start : start + length], rate)) for start in starts]
    # The band's edge lies a little lower, or half of a line at exactly 600 rpm would be cut off.
    band = pieces[0].bins(max(lowest - 2 * pieces[0].step, 0.75 * lowest), VELOCITY_TOP_HZ)
    return float(np.sqrt(np.mean([piece.power[band].sum() for piece in pieces])))


def _within_reach(orders: Orders, shaft_hz: float, bin_hz: float, rate: float) -> Orders:
    """The parts that strike at least five times in the record, and slowly enough for its rate."""
    return {fault: order for fault, order in orders.items() if 5 * bin_hz < order * shaft_hz < rate / _SAMPLES_A_STRIKE}


def _bands(samples: Floats, rate: float, shaft_hz: float, orders: Orders) -> list[Band]:
    if not FEWEST_TURNS * rate / len(samples) <= shaft_hz < rate / _SAMPLES_A_STRIKE:
        return []
    unknown = min(FASTEST_ORDER * shaft_hz, rate / _SAMPLES_A_STRIKE)
    fastest_hz = max(*orders.values(), 1) * shaft_hz if orders else unknown
    return envelope_bands(samples, rate, shaft_hz, fastest_hz, (HARMONICS + 0.5) * fastest_hz)


def _shaft_harmonics(velocity: Spectrum, shaft_hz: float) -> dict[str, float]:
    once = velocity.rms_at(shaft_hz)
    twice = velocity.rms_at(2 * shaft_hz)
    top_hz = min(VELOCITY_TOP_HZ, velocity.step * (len(velocity.power) - 1))
    lines_hz = [order * shaft_hz for order in _LOOSE_ORDERS if order * shaft_hz < top_hz]
    others = [velocity.rms_at(hertz) for hertz in lines_hz if velocity.stands_out(hertz, shaft_hz)]
    notable = [level for level in others if level >= _NOTABLE * max(once, twice, *others)]
    return {
        "vibration_1x_mm_s": once,
        "vibration_2x_mm_s": twice,
        "vibration_harmonics_mm_s": float(np.linalg.norm(others)),
        "shaft_harmonics": len(notable),
    }


def _scores(defects: Defects) -> dict[str, float]:
    """The server sees only these. So the part that is named must have the highest score."""
    scores = {}
    highest = np.inf
    for lines in defects.lines:
        scores[SCORES[lines.fault]] = min(lines.row.score_db, highest)
        if lines.fault == defects.fault:
            highest = lines.row.score_db - 0.1
    return scores | {UNCLEAR: defects.unclear.score_db if defects.unclear else 0.0}


def _defect_notes(defects: Defects, shaft_hz: float, kurtosis: float) -> list[str]:
    notes = []
    if row := defects.unexplained:
        notes.append(
            plural(
                "Impacts repeat at {hertz:.1f} Hz, which is {n:.2f} times the shaft's speed. Neither the shaft nor "
                "a known bearing explains them. Look for a bearing, belt or gear with that frequency.",
                row.hertz / shaft_hz,
                hertz=row.hertz,
            )
        )
    if (row := defects.electrical) and (near := _parts_near(defects, row.hertz)):
        notes.append(
            _(
                "Lines at {hertz:.1f} Hz are taken to be electrical, for that is twice the mains frequency. They "
                "could hide a fault of the {near}. Measure as the motor coasts: electrical lines vanish at once.",
                hertz=row.hertz,
                near=near,
            )
        )
    for lines in defects.lines[:1]:
        if lines.row.found and abs(error := lines.row.hertz / lines.expected_hz - 1) > 0.025:
            notes.append(
                _(
                    "The lines lie {error:+.1%} from the frequency that was expected. Check the speed and the bearing.",
                    error=error,
                )
            )
    if kurtosis >= IMPULSIVE and not (defects.fault or defects.unclear or defects.unexplained):
        notes.append(
            _(
                "The record holds impacts (kurtosis {kurtosis:.0f}; noise has 3), but not at a bearing's rate. "
                "Check the lubrication, the fastenings and the sensor's cable, and measure again.",
                kurtosis=kurtosis,
            )
        )
    return notes


_FAULTS = {"outer": _("outer"), "inner": _("inner"), "rolling_element": _("rolling element"), "cage": _("cage")}
_PARTS = _FAULTS | {"outer": _("outer race"), "inner": _("inner race")}


def _parts_near(defects: Defects, hertz: float) -> str:
    near = [lines.fault for lines in defects.lines if abs(hertz / lines.expected_hz - 1) < 0.02]
    return _(" or the ").join(_PARTS[fault] for fault in near)


def _not_judged(orders: Orders, judged: Orders, shaft_hz: float) -> list[str]:
    if not orders:
        return [_("No part of the bearing can be named: that needs its number, its orders or its geometry.")]
    if missed := [_FAULTS[fault] for fault in orders if fault not in judged]:
        return [
            plural(
                "Not judged: {missed}. At this speed the bearing needs a record of {fewest_turns:.2g} s or more, at "
                "over {n:,.0f} samples a second.",
                _SAMPLES_A_STRIKE * max(orders.values()) * shaft_hz,
                missed=", ".join(missed),
                fewest_turns=max(FEWEST_TURNS, 5 / orders["cage"]) / shaft_hz,
            )
        ]
    return []
