"""A measured quantity beside what the model expects."""

from collections.abc import Sequence
from typing import Any

from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.texts import _
from wearline_models.arrays import Floats
from wearline_models.normal_behaviour import Expectation

_MOST_POINTS = 2000


def normal_chart(times: Sequence[Any], measured: Floats, expected: Expectation, warning: float, unit: str) -> Figure:
    """The band widens where the conditions are new. The lines have a hole wherever the model refrains."""
    every = slice(None, None, len(times) // _MOST_POINTS + 1)
    dots = style.line(_("Measured"), times[every], measured[every].tolist())
    dots |= {"mode": "markers", "marker": {"color": style.INK, "size": 3, "opacity": 0.6}}
    line = style.line(_("Normal for these conditions"), times[every], expected.values[every].tolist(), width=1.5)
    edges = [
        style.line(_("Unusual beyond"), times[every], edge[every].tolist(), style.AMBER, width=0.8)
        | {"legendgroup": "band", "showlegend": side > 0}
        for side in (-1, 1)
        for edge in [expected.values + side * (warning + expected.allowances)]
    ]
    return style.figure([dots, line, *edges], "", unit, height=260)
