"""The frequencies at which a rolling bearing's defects strike, as multiples of shaft speed."""

import math
from collections.abc import Sequence
from typing import Literal

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError

Fault = Literal["outer", "inner", "rolling_element", "cage"]
Orders = dict[Fault, float]

FAULTS: tuple[Fault, ...] = ("outer", "inner", "rolling_element", "cage")

# A part's score is FAULT_DB when its row of lines just meets one of the rules in rows.py.
FAULT_DB = 13.0
# At twice that height the row is clear. Below it, some sound bearings show as much.
CLEAR_DB = 19.0

# The names of the features.
SCORES: dict[Fault, str] = {fault: f"bearing_{fault}_db" for fault in FAULTS}
UNCLEAR = "bearing_unclear_db"  # the score of impacts that show damage, but name no one part


def orders_from_geometry(elements: int, element_diameter: float, pitch_diameter: float, angle: float = 0) -> Orders:
    """The diameters are in any one unit, and the contact angle in degrees."""
    if not (3 <= elements <= 200 and 0 < element_diameter < pitch_diameter < 1e6 and 0 <= angle <= 90):
        raise SignalError(
            _(
                "A bearing has 3 to 200 elements, smaller than its pitch diameter, at a contact angle of 0 to 90 "
                "degrees."
            )
        )
    ratio = element_diameter / pitch_diameter * math.cos(math.radians(angle))
    return {
        "outer": elements * (1 - ratio) / 2,
        "inner": elements * (1 + ratio) / 2,
        "rolling_element": pitch_diameter / element_diameter * (1 - ratio**2),  # it hits both races in each spin
        "cage": (1 - ratio) / 2,
    }


def orders_from_catalogue(orders: Sequence[float]) -> Orders:
    """BPFO and BPFI, then perhaps BSF and FTF. The first two fix the others, for a contact angle of zero."""
    if not 2 <= len(orders) <= 4 or not all(0.01 < order < 200 for order in orders) or orders[0] >= orders[1]:
        raise SignalError(
            _(
                "The orders are BPFO,BPFI or BPFO,BPFI,BSF,FTF as multiples of shaft speed, not in Hz, and BPFO is "
                "less than BPFI: for example 3.585,5.415."
            )
        )
    outer, inner = orders[:2]
    ratio = (inner - outer) / (inner + outer)
    return {
        "outer": outer,
        "inner": inner,
        "rolling_element": 2 * orders[2] if len(orders) > 2 else (1 - ratio**2) / ratio,
        "cage": orders[3] if len(orders) > 3 else (1 - ratio) / 2,
    }
