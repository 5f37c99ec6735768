"""The list of checks, and how one concludes from several records, so that a spike opens and clears nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from wearline.core.texts import _
from wearline.core.times import DAY_US
from wearline.diagnosis import Verdict
from wearline.motors import bearings, electrical, vibration
from wearline.motors.machine import Machine
from wearline_edge.waveforms.bearing import SCORES, UNCLEAR
from wearline_edge.waveforms.stages import ACCELERATIONS, Features

MINUTE_US = DAY_US // 1440
TOGETHER = 10 * MINUTE_US  # readings this close describe one state of the machine
RISE = "bearing_rise"  # the acceleration over its baseline
BEARING_SCORES = (*SCORES.values(), UNCLEAR)

_VOTES = 3  # the newest records, most of which must show a fault for it to be found
_RANK = {"info": 1, "warning": 2, "critical": 3}


@dataclass(frozen=True)
class Check:
    method: str
    codes: tuple[str, ...]
    judge: Callable[[Features, Machine], Verdict | None]
    needs: tuple[str, ...]  # one of these at least; the newest gives the times of the records
    uses: tuple[str, ...] = ()
    renewed_with: tuple[str, ...] = ()  # a repair of these, or of what it needs, makes earlier records void
    is_test: bool = False  # made on purpose, at standstill: the last one stands alone
    while_running: bool = True


_SHAKE = ("vibration_mm_s",)
_HARMONICS = ("vibration_2x_mm_s", "vibration_harmonics_mm_s", "shaft_harmonics")
_WINDING = ("insulation_used_pct", "insulation_40c_mohm", "insulation_mohm", "polarisation_index")
_RESISTANCE = ("insulation_mohm", "insulation_40c_mohm")
BEARING = Check(
    "bearing",
    bearings.CODES,
    bearings.bearing,
    (*BEARING_SCORES, ACCELERATIONS[0]),
    (*_SHAKE, ACCELERATIONS[1], RISE, "bearing_impacts_g", "shaft_rpm", "speed_rpm", "load_pct", "current_a"),
    (*_SHAKE, RISE),
)
ZONE = Check("vibration", ("zone_c", "zone_d"), vibration.zone, _SHAKE)
CHECKS = (
    BEARING,
    ZONE,
    Check(
        "vibration",
        ("unbalance", "misalignment", "looseness"),
        vibration.cause,
        ("vibration_1x_mm_s",),
        (*_HARMONICS, *_SHAKE),
        _SHAKE,
    ),
    Check(
        "current",
        ("shorted_turns", "lost_phase"),
        electrical.stator,
        ("negative_sequence_pct",),
        ("voltage_unbalance_pct", "current_a"),
        _WINDING,
    ),
    Check("current", ("rotor_bars",), electrical.rotor, ("rotor_sideband_db",)),
    Check("supply", ("voltage_unbalance",), electrical.supply, ("voltage_unbalance_pct",), while_running=False),
    Check(
        "insulation",
        ("low_resistance",),
        electrical.resistance,
        _RESISTANCE,
        renewed_with=_WINDING,
        is_test=True,
        while_running=False,
    ),
    Check(
        "insulation",
        ("low_polarisation",),
        electrical.polarisation,
        ("polarisation_index",),
        _RESISTANCE,
        _WINDING,
        is_test=True,
        while_running=False,
    ),
)


def judge_once(features: Features, machine: Machine) -> list[tuple[str, Verdict]]:
    """Each method's verdicts on a single record."""
    return [(check.method, verdict) for check in CHECKS if (verdict := check.judge(features, machine))]


def conclude(check: Check, records: Sequence[Features], machine: Machine, standing: Verdict | None) -> Verdict | None:
    """`records` are newest first. `standing` is what is open: it gives way to worse at once, and to better slowly."""
    verdicts = [check.judge(features, machine) for features in records]
    votes = verdicts[:_VOTES]
    agreed = sorted(map(rank, votes))[(len(votes) - 1) // 2]
    voted = next(verdict for verdict in votes if rank(verdict) == agreed)
    if standing and agreed <= rank(standing):
        same = [each for each in verdicts if each and each.code == standing.code and rank(each) == rank(standing)]
        voted = same[0] if same else voted or next(filter(None, verdicts), None)
        if voted and check is BEARING:
            voted = bearings.not_healed(voted, standing, records, machine)
    if voted and len(records) == 1 and not check.is_test:
        return replace(
            voted,
            confidence="low",
            evidence=_("{evidence} It rests on one reading: measure again.", evidence=voted.evidence),
        )
    return voted


def rank(verdict: Verdict | None) -> int:
    """A bearing's stages 1 to 3 match the three severities, and stage 4 is worse still."""
    return (verdict.stage or _RANK[verdict.severity]) if verdict else 0
