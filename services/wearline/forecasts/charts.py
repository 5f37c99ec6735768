"""Readings with their fitted law and forecast, and the survival curve."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from wearline.core import words
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline_models.arrays import Floats
from wearline_models.life import LifeDistribution

FAN_GAMMAS = (95, 75, 50, 25, 5)


def wear_chart(
    parameter: Parameter,
    readings: tuple[Sequence[Any], Sequence[float]],
    curve: Sequence[tuple[Any, float]] = (),
    fan: tuple[Sequence[Any], Mapping[float, Floats]] = ((), {}),
    repairs: Sequence[Any] = (),
    x_title: str = "",
    steps: Sequence[Any] = (),
) -> Figure:
    """Times may be dates or numbers, so long as all are alike."""
    dots = {"color": style.INK, "size": 3 if len(readings[0]) > 60 else 6, "opacity": 0.6}
    traces = [
        {
            "name": _("Readings"),
            "x": list(readings[0]),
            "y": list(readings[1]),
            "mode": "markers",
            "marker": dots,
        }
    ]
    if curve:
        traces.append(style.line(_("Fitted law"), [x for x, _unused in curve], [y for _other, y in curve]))
    ahead, paths = fan
    if paths:
        for early, late, name in ((95, 5, _("90 % range")), (75, 25, _("50 % range"))):
            band = style.line(name, [*ahead, *ahead[::-1]], [*paths[early], *paths[late][::-1]], width=0)
            traces.append(band | {"fill": "toself", "fillcolor": style.BAND, "hoverinfo": "skip"})
        traces.append(style.line(_("Median forecast"), ahead, paths[50], dash="dot"))
    shapes = [style.mark(time, _("Repair"), style.GREEN) for time in repairs]
    shapes += [style.mark(time, _("Flat step"), style.VIOLET) for time in steps]
    levels = ((parameter.warning, _("Warning"), style.AMBER), (parameter.limit, _("Limit"), style.RED))
    for value, name, color in levels:
        if value is not None:
            label = f"{name} {words.quantity(value, parameter.unit)}"
            shapes.append(style.level(value, label, color, label_below=not parameter.falls))
    return style.figure(traces, x_title, parameter.unit, shapes=shapes)


def survival_chart(life: LifeDistribution, start: datetime | None = None, x_title: str = "") -> Figure | None:
    """With `start`, the life is in days and is drawn on the calendar. None if there is nothing to draw."""
    median = life.gamma_life(50)
    if not 0 < median < (36_500 if start else math.inf):
        return None
    times = np.linspace(0, min(1.1 * life.gamma_life(2), 3 * median), 120)

    def place(time: float) -> Any:
        return start + timedelta(days=time) if start else time

    curve = style.line(_("Chance of lasting"), map(place, times), 100 * life.survival(times))
    curve |= {"fill": "tozeroy", "fillcolor": style.BAND, "hovertemplate": "%{x}: %{y:.0f} %<extra></extra>"}
    marks = {
        "x": [place(life.gamma_life(90)), place(median)],
        "y": [90, 50],
        "text": [_("90 % sure") + " ", _("Even odds") + " "],
    }
    marks_style = {"mode": "markers+text", "textposition": "bottom left", "hoverinfo": "x"}
    traces = [curve, marks | marks_style | {"marker": {"color": style.BLUE, "size": 9}}]
    return style.figure(
        traces, x_title, _("Chance of lasting, %"), showlegend=False, yaxis={"range": [0, 104]}, height=240
    )
