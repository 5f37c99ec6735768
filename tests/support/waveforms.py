"""Simulated waveforms, whose faults are known."""

import numpy as np

from wearline_edge.waveforms.bearing import Fault, Orders
from wearline_models.arrays import Floats

_G_MM_S2 = 9806.65


def shaft_vibration(seconds: Floats, shaft_hz: float, *velocities: float) -> Floats:
    """Acceleration in g with these velocities, in mm/s rms, at 1×, 2× and so on."""
    omegas = 2 * np.pi * shaft_hz * np.arange(1, len(velocities) + 1)
    return np.asarray(np.sqrt(2) * (omegas * velocities) @ np.sin(np.outer(omegas, seconds)) / _G_MM_S2)


def impacts(
    seconds: Floats,
    shaft_hz: float,
    orders: Orders,
    fault: Fault,
    ring_hz: float,
    chance: np.random.Generator,
    slip: float = 0.005,
) -> Floats:
    """A defect's strikes, each of about 1 g, ringing at a resonance. They slip, and swell in the load zone."""
    rate, period = 1 / (seconds[1] - seconds[0]), 1 / (orders[fault] * shaft_hz)
    strikes = np.cumsum(period * chance.normal(1, slip, int(seconds[-1] / period * 1.05) + 2))
    strikes = strikes[strikes < seconds[-1]]
    swell_hz = shaft_hz * {"inner": 1, "rolling_element": orders["cage"]}.get(fault, 0)
    train = np.zeros(len(seconds))
    train[(strikes * rate).astype(int)] = (1.3 + np.cos(2 * np.pi * swell_hz * strikes)) / 2.3
    after = seconds[: int(10 * rate / ring_hz)]
    ring = np.exp(-0.5 * ring_hz * after) * np.sin(2 * np.pi * ring_hz * after)
    return np.convolve(train, ring)[: len(seconds)]


def phase_currents(
    seconds: Floats, line_hz: float, amperes: float, negative: float = 0, slip: float = 0, sideband_db: float = 200
) -> list[Floats]:
    """`negative` is the negative sequence's share of the positive."""
    angle, side = 2 * np.pi * line_hz * seconds, 10 ** (-sideband_db / 20)
    return [
        np.sqrt(2)
        * amperes
        * (
            np.cos(angle - shift)
            + negative * np.cos(angle + shift + 1)
            + side * (np.cos((1 - 2 * slip) * angle - shift) + 0.7 * np.cos((1 + 2 * slip) * angle - shift))
        )
        for shift in 2 * np.pi / 3 * np.arange(3)
    ]
