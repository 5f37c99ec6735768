"""Works out what a motor's devices do not send: running, hours, starts, unbalance, and the insulation's state."""

from collections.abc import Callable

import numpy as np

from wearline.assets import Asset, repairs_of
from wearline.core.backend import Backend
from wearline.core.names import split_series
from wearline.core.reading_store import Series
from wearline.core.times import to_micros
from wearline.diagnosis import HOUR_US, Deriver
from wearline.motors.checks import MINUTE_US
from wearline.motors.machine import Machine, machine_of
from wearline_models.arrays import Floats
from wearline_models.motor import duty, insulation, supply

CURRENTS = ("current_l1_a", "current_l2_a", "current_l3_a")
VOLTAGES = ("voltage_l12_v", "voltage_l23_v", "voltage_l31_v")
_TEST = ("insulation_mohm", "insulation_10min_mohm", "insulation_test_c")
INPUTS = (*CURRENTS, *VOLTAGES, *_TEST, "current_a", "speed_rpm", "vibration_mm_s", "running", "winding_c")

_LONGEST_GAP_H = 48  # nobody knows what the motor did in a longer silence
_OFF_SHARE = 0.1  # of rated current; with no load at all a motor draws a quarter or more
_OFF_A = 0.2
_OFF_V = 24  # a dead line still picks up some voltage, in any proportion


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    machine = machine_of(backend.kinds, asset)
    if machine is None:
        return
    stored = Deriver.of(backend, asset)
    with stored.writing_together():
        _derive_all(stored, machine, since)


def _derive_all(stored: Deriver, machine: Machine, since: int) -> None:
    _combine(stored, "current_a", CURRENTS, since, MINUTE_US, lambda phases: phases.mean(axis=0))
    _combine(stored, "negative_sequence_pct", CURRENTS, since, MINUTE_US, lambda i: _negative_sequence(i, machine))
    _combine(stored, "voltage_unbalance_pct", VOLTAGES, since, MINUTE_US, _voltage_unbalance)
    _duty(stored, machine, max(since - MINUTE_US, 0))
    _ageing(stored, machine, since)
    halving = machine.tables.insulation.resistance_halves_k
    at_40 = ("insulation_mohm", "insulation_test_c")
    _combine(
        stored, "insulation_40c_mohm", at_40, since, HOUR_US, lambda t: insulation.resistance_at_40(t[0], t[1], halving)
    )
    _combine(stored, "polarisation_index", _TEST[:2], since, HOUR_US, lambda test: insulation.polarisation_index(*test))


def _combine(
    stored: Deriver, name: str, sources: tuple[str, ...], since: int, reach: int, formula: Callable[[Floats], Floats]
) -> None:
    """At the times of the first source, with the others' readings that lie within `reach` of them."""

    def compute(piece: Series) -> Floats:
        return formula(np.array([piece.values, *(stored.beside(other, piece.times, reach) for other in sources[1:])]))

    if stored.has(*sources):
        stored.derive(name, sources[0], max(since - reach, 0), compute)


def _negative_sequence(currents: Floats, machine: Machine) -> Floats:
    flowing = currents.max(axis=0) > _OFF_SHARE * (machine.plate.rated_current_a or _OFF_A / _OFF_SHARE)
    return np.where(flowing, supply.negative_sequence(currents), np.nan)


def _voltage_unbalance(voltages: Floats) -> Floats:
    return np.where(voltages.max(axis=0) > _OFF_V, supply.voltage_unbalance(voltages), np.nan)


def _duty(stored: Deriver, machine: Machine, since: int) -> None:
    """Screening decides when the motor stood. Most motors send only vibration, and should cost no further series."""
    witnesses = ["current_a", "speed_rpm"]
    if machine.plate.standstill_mm_s:
        witnesses += [name for name in sorted(stored.series) if split_series(name)[1] == "vibration_mm_s"]
    if source := next(filter(stored.has, witnesses), None):
        stored.derive("running", source, since, lambda piece: stored.screened.running(piece.times).astype(float))
    if stored.has("running"):
        # A contact may report only its changes, so its silence is no gap.
        gap = _LONGEST_GAP_H if stored.is_derived("running") else np.inf
        stored.count("running_hours", "running", since, lambda s: duty.hours_run(_hours(s), s.values, gap), [])
        stored.count("starts", "running", since, lambda states: duty.starts_made(states.values), [])


def _ageing(stored: Deriver, machine: Machine, since: int) -> None:
    grade = machine.insulation
    table = machine.tables.insulation
    if grade is None or not stored.has("winding_c"):
        return

    def used(winding: Series) -> Floats:
        return insulation.life_used(
            _hours(winding),
            winding.values + grade.hot_spot_k,
            class_c=grade.class_c,
            life_hours=table.life_hours,
            halving_k=table.life_halves_k,
            longest_gap=_LONGEST_GAP_H,
        )

    with stored.backend.state.read() as session:
        rewinds = [to_micros(repair.time) for repair in repairs_of(session, stored.asset, "insulation_used_pct")]
    stored.count("insulation_used_pct", "winding_c", since, used, rewinds)


def _hours(series: Series) -> Floats:
    return np.asarray((series.times - series.times[0]) / HOUR_US)
