"""The geometry of common motor bearings, by their number."""

import re
from dataclasses import dataclass

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.bearing import Orders, orders_from_geometry

_MEASURED = _("Case Western Reserve University gives these for its SKF bearing.")
_NOMINAL = _("These are nominal: the usual balls, midway between the bore and the outside diameter.")

# Number: balls, their diameter in mm, and the pitch diameter in mm.
_PUBLISHED = {"6203": (8, 6.746, 28.499), "6205": (9, 7.940, 39.040)}
# Number: balls, their diameter in mm, the bore in mm and the outside diameter in mm.
_USUAL = {
    "6202": (8, 5.953, 15, 35),
    "6204": (8, 7.938, 20, 47),
    "6206": (9, 9.525, 30, 62),
    "6207": (9, 11.112, 35, 72),
    "6208": (9, 12.303, 40, 80),
    "6209": (10, 12.303, 45, 85),
    "6210": (10, 12.700, 50, 90),
    "6211": (10, 14.288, 55, 100),
    "6212": (10, 15.875, 60, 110),
    "6213": (10, 16.669, 65, 120),
    "6214": (10, 17.462, 70, 125),
    "6304": (7, 9.525, 20, 52),
    "6305": (7, 11.509, 25, 62),
    "6306": (8, 12.303, 30, 72),
    "6307": (8, 13.494, 35, 80),
    "6308": (8, 15.081, 40, 90),
    "6309": (8, 17.462, 45, 100),
    "6310": (8, 19.050, 50, 110),
    "6311": (8, 20.638, 55, 120),
    "6312": (8, 22.225, 60, 130),
    "6313": (8, 23.812, 65, 140),
    "6314": (8, 25.400, 70, 150),
    "6315": (8, 26.988, 75, 160),
    "6316": (8, 28.575, 80, 170),
    "6317": (8, 30.162, 85, 180),
    "6318": (8, 31.750, 90, 190),
    "6319": (8, 33.338, 95, 200),
}


@dataclass(frozen=True)
class Listed:
    number: str
    elements: int
    element_mm: float
    pitch_mm: float
    source: str

    @property
    def orders(self) -> Orders:
        return orders_from_geometry(self.elements, self.element_mm, self.pitch_mm)

    @property
    def caution(self) -> str:
        return _(
            "Bearing {number} is taken to have {elements} balls of {element_mm:.2f} mm on a pitch of "
            "{pitch_mm:.1f} mm. {source} Makers differ, even in the number of balls, so give your maker's "
            "orders if you can.",
            number=self.number,
            elements=self.elements,
            element_mm=self.element_mm,
            pitch_mm=self.pitch_mm,
            source=self.source,
        )


def look_up(designation: str) -> Listed:
    """A maker before the number, and seals or clearance after it, do not change the geometry: SKF 6205-2RS/C3."""
    found = re.search(r"(?<!\d)6\d{3}", designation)
    number = found[0] if found and not re.match(r"\d(?!RS|Z)", designation[found.end() :].upper()) else ""
    if number in _PUBLISHED:
        return Listed(number, *_PUBLISHED[number], _MEASURED)
    if number in _USUAL:
        elements, element_mm, bore_mm, outside_mm = _USUAL[number]
        return Listed(number, elements, element_mm, (bore_mm + outside_mm) / 2, _NOMINAL)
    raise SignalError(
        _(
            "Bearing {designation!r} is not listed: only 6202 to 6214 and 6304 to 6319 are. Give its orders from "
            "the maker's catalogue, or its geometry.",
            designation=designation,
        )
    )
