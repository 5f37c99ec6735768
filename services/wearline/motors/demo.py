"""A fan motor whose bearing fails: first the envelope shows it, then the heat, and last the overall vibration."""

from datetime import datetime, timedelta

import numpy as np

from wearline.core.backend import Backend
from wearline.core.specs import AssetSpec
from wearline.core.story import HISTORY_DAYS, Story
from wearline.core.times import to_micros
from wearline.motors.tables import Capture
from wearline.normal_behaviour import plan_model
from wearline_edge.sources.simulator import Life, Signal
from wearline_edge.waveforms.catalogue import look_up
from wearline_edge.waveforms.packing import Waveform, pack_spectra, pack_waveform

_MOTOR = "M-15"
_DAYS_LEFT = 24  # until the vibration reaches zone D
_BEARING = "6319"
_RPM = 1485
_RATE = 12_800
_RECORDED_DAYS_AGO = (590, 400, 250, 200, 160, 120, 90, 60, 30, 1)


def story() -> Story:
    nameplate = {"power_kw": 160, "mounting": "flexible", "rated_current_a": 280, "insulation_class": "F"}
    nameplate |= {"speed_rpm": _RPM, "bearing_de": _BEARING}
    spec = AssetSpec.model_validate(
        {"kind": "motor", "name": "Kiln fan", "site": "North works", "area": "Kiln", "nameplate": nameplate}
    )
    plant = Story({_MOTOR: spec}, prepare=_prepare)

    def measure(parameter: str, base: float, noise: float, since: float = 0, **shape: float) -> None:
        """With `since`, it has been worsening for that many days."""
        life = Life(from_day=-HISTORY_DAYS, days=HISTORY_DAYS + _DAYS_LEFT, quiet_days=HISTORY_DAYS - since)
        signal = {
            "asset": _MOTOR,
            "parameter": parameter,
            "base": base,
            "noise": noise,
            "lives": [life] if since else [],
        }
        plant.signals.append(Signal.model_validate(signal | shape))

    measure("bearing_outer_db", 7, 0.9, since=230, worn=35, alpha=0.8)
    for sound in ("inner", "rolling_element", "cage"):
        measure(f"bearing_{sound}_db", 7, 0.9)
    measure("bearing_noise_g", 0.1, 0.003, since=200, worn=0.2, alpha=1.5)
    measure("bearing_c", 54, 0.6, since=160, worn=66, alpha=2, swing=9, period_days=365)
    measure("vibration_mm_s", 1.2, 0.07, since=150, worn=7.1, alpha=2.2)
    measure("vibration_1x_mm_s", 0.8, 0.04, since=150, worn=1.9, alpha=2)
    measure("vibration_2x_mm_s", 0.3, 0.03)
    measure("ambient_c", 14, 0.2, swing=10, period_days=365)
    measure("current_a", 236, 3, swing=14, period_days=45)
    measure("negative_sequence_pct", 2.1, 0.2)
    measure("winding_c", 104, 1.5, swing=9, period_days=365)
    return plant


def _prepare(backend: Backend, origin: datetime) -> None:
    healthy = origin - timedelta(days=HISTORY_DAYS), origin - timedelta(days=235)
    with backend.state.write() as session:
        plan_model(session, _MOTOR, "bearing_c", ["ambient_c"], *healthy)
        session.add_all(_capture(origin, days_ago) for days_ago in _RECORDED_DAYS_AGO)


def _capture(origin: datetime, days_ago: int) -> Capture:
    from wearline_edge.waveforms.views import spectra_of  # scipy would slow the start of every command

    waveform = _waveform(damage=max(1 - days_ago / 230, 0), seed=days_ago)
    is_kept = days_ago in (_RECORDED_DAYS_AGO[0], _RECORDED_DAYS_AGO[-1])
    return Capture(
        asset_id=_MOTOR,
        point="",
        time=to_micros(origin - timedelta(days=days_ago)),
        rpm=_RPM,
        spectra=pack_spectra(spectra_of(waveform)),
        has_waveform=is_kept,
        waveform=pack_waveform(waveform) if is_kept else None,
    )


def _waveform(damage: float, seed: int) -> Waveform:
    """Two seconds. `damage` runs from 0 to 1. Each impact rings at 3 kHz, and at last it shakes the frame too."""
    seconds = np.arange(2 * _RATE) / _RATE
    shaft_hz = _RPM / 60
    orders = look_up(_BEARING).orders
    outer_hz = orders["outer"] * shaft_hz
    velocities = {shaft_hz: 0.8 + 0.8 * damage**3, 2 * shaft_hz: 0.3}
    velocities |= {k * outer_hz: 4.4 * damage**3 / k**2 for k in (1, 2, 3)}
    samples = np.random.default_rng(seed).normal(0, 0.11, len(seconds))
    for hertz, mm_s in velocities.items():
        samples += np.sqrt(2) * 2 * np.pi * hertz * mm_s / 9806.65 * np.sin(2 * np.pi * hertz * seconds)
    since_impact = seconds % (1 / outer_hz)
    samples += 1.5 * damage * np.exp(-900 * since_impact) * np.sin(2 * np.pi * 3000 * since_impact)
    return Waveform(shaft_hz, orders, _RATE, samples)
