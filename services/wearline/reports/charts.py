"""One series as a drawing: its believed readings, its levels and its repairs."""

import math
from collections.abc import Sequence

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Line, PolyLine, String
from reportlab.lib.colors import HexColor

from wearline.core import words
from wearline.core.charts.style import AMBER, BLUE, GRID, MUTED, RED
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.reports.document import FONT
from wearline_models.arrays import Floats

_LEFT = 30
_BOTTOM = 14
_TOP = 96
_MOST_DOTS = 60


def trend_chart(parameter: Parameter, times: Floats, values: Floats, repairs: Sequence[int], width: float) -> Drawing:
    """Times are in microseconds."""
    levels = [(_("Warning"), parameter.warning, AMBER), (_("Limit"), parameter.limit, RED)]
    ticks = round_ticks([*values.tolist(), *(level for _unused, level, _other in levels if level is not None)])
    right = width - 2
    first = min(times[0], times[-1] - DAY_US)
    last = times[-1]

    def x_of(time: float) -> float:
        return float(np.interp(time, (first, last), (_LEFT + 4, right - 4)))

    def y_of(value: float) -> float:
        return float(np.interp(value, (ticks[0], ticks[-1]), (_BOTTOM, _TOP)))

    drawing = Drawing(width, _TOP + 10)
    for tick in ticks:
        drawing.add(_rule(_LEFT, y_of(tick), right, y_of(tick), GRID))
        drawing.add(_label(_LEFT - 4, y_of(tick) - 2, words.number(tick, 5), MUTED, "end"))
    for time, anchor in ((first, "start"), ((first + last) / 2, "middle"), (last, "end")):
        drawing.add(_label(x_of(time), 2, words.date(from_micros(time)), MUTED, anchor))
    labelled: list[float] = []
    for name, level, color in levels:
        if level is not None:
            y = y_of(level)
            drawing.add(_rule(_LEFT, y, right, y, color, dashed=True))
            # Two levels that lie close together must not print over each other.
            if labelled and abs(y - labelled[0]) < 8:
                y = labelled[0] + math.copysign(8, y - labelled[0])
            labelled.append(y)
            drawing.add(_label(_LEFT + 4, y + 2.5, f"{name} {words.number(level)}", color))
    for repair in repairs:
        if first <= repair <= last:
            drawing.add(_rule(x_of(repair), _BOTTOM, x_of(repair), _TOP, MUTED, dashed=True))
            drawing.add(_label(x_of(repair), _TOP + 2, _("Repair"), MUTED, "middle"))
    points = [(x_of(time), y_of(value)) for time, value in zip(times, values, strict=True)]
    drawing.add(PolyLine([each for point in points for each in point], strokeColor=HexColor(BLUE), strokeWidth=1))
    for x, y in points if len(points) <= _MOST_DOTS else points[-1:]:
        drawing.add(Circle(x, y, 1.6, fillColor=HexColor(BLUE), strokeColor=None))
    return drawing


def round_ticks(values: Sequence[float]) -> list[float]:
    """Three to six round numbers that enclose the values."""
    low = min(values)
    high = max(values)
    spread = max(high - low, 0.01 * abs(high)) or 1.0
    size = 10 ** math.floor(math.log10(spread / 4))
    step = next(size * factor for factor in (1, 2, 5, 10) if size * factor >= spread / 4)
    start = math.floor(low / step)
    return [step * place for place in range(start, max(math.ceil(high / step), start + 2) + 1)]


def _rule(x1: float, y1: float, x2: float, y2: float, color: str, *, dashed: bool = False) -> Line:
    return Line(
        x1, y1, x2, y2, strokeColor=HexColor(color), strokeWidth=0.6, strokeDashArray=[3, 2] if dashed else None
    )


def _label(x: float, y: float, text: str, color: str, anchor: str = "start") -> String:
    return String(x, y, text, fontName=FONT, fontSize=7, fillColor=HexColor(color), textAnchor=anchor)
