"""Charts of an acceptance test, and of an indicator's trend."""

from typing import Any

import numpy as np

from wearline.core.charts.style import BAND, BLUE, GREEN, INK, MUTED, RED, Figure, figure, level, line, mark
from wearline.core.texts import _
from wearline.reliability.charts.sizing import sizing_charts
from wearline.reliability.extending import ExtensionAnalysis
from wearline.reliability.schemas.extensions import IndicatorTest, IndicatorTrend
from wearline.reliability.schemas.sizing import Indicator
from wearline_models.arrays import Floats

_ACCEPT = "rgba(24, 121, 78, 0.16)"
_REJECT = "rgba(198, 42, 47, 0.13)"


def extension_charts(analysis: ExtensionAnalysis, indicator: Indicator) -> list[tuple[str, Figure]]:
    found = analysis.result.indicators[indicator]
    unit = analysis.result.time_unit
    exposure = _("Starts") if indicator == "start" else _("Running time, {unit}", unit=unit)
    name = _("Probability of starting") if indicator == "start" else f"MTBF, {unit}"
    charts = [(_("The test so far"), _staircase(found, exposure))] if found.borders else []
    if found.sizing:
        charts += sizing_charts(found.sizing, unit)
    if found.trend:
        charts.append((_("Trend with age"), _trend(analysis, indicator, found.trend, name)))
    if found.sizing and found.sizing.chosen.plan == found.plan and not found.borders:
        return charts  # With no test there is no operating characteristic to draw.
    points = found.characteristic
    levels = [point.level for point in points]
    marks = [mark(found.required, _("Required"), RED), mark(found.good, _("Good"), GREEN)]
    for title, key, axis in (
        (_("Operating characteristic"), "accepted", _("Probability of accepting")),
        (_("Mean length"), "mean_length", exposure),
    ):
        curve = line(title, levels, [getattr(point, key) for point in points])
        charts.append(
            (
                title,
                figure([curve], _("True value: {name}", name=name), axis, shapes=marks, yaxis={"rangemode": "tozero"}),
            )
        )
    return charts


def _staircase(found: IndicatorTest, axis: str) -> Figure:
    """Each number of failures is a row one unit high."""
    borders = found.borders
    right = 1.08 * borders[-1].accept_from
    top = len(borders)

    def region(name: str, edges: list[float], side: float, color: str, fill: str) -> dict[str, Any]:
        xs = [side, *np.repeat(edges, 2), side]
        ys = [-0.5, *(row + half for row in range(len(edges)) for half in (-0.5, 0.5)), len(edges) - 0.5]
        return line(name, xs, ys, color, width=1) | {"fill": "toself", "fillcolor": fill, "hoverinfo": "skip"}

    rejects = [*(border.reject_until or 0 for border in borders), right]
    failures = found.failures_at
    tested = found.tested
    traces = [
        region(_("Accept"), [border.accept_from for border in borders], right, GREEN, _ACCEPT),
        region(_("Reject"), rejects, 0, RED, _REJECT),
        line(
            _("The test"),
            [0, *failures, tested],
            [*range(len(failures) + 1), len(failures)],
            INK,
            shape="hv",
            width=2.5,
        ),
        {
            "name": _("Now"),
            "x": [tested],
            "y": [len(failures)],
            "mode": "markers",
            "marker": {"color": INK, "size": 9},
            "showlegend": False,
        },
    ]
    rows = {"range": [-0.5, top + 0.5], "dtick": max(top // 8, 1)}
    return figure(traces, axis, _("Failures"), xaxis={"range": [0, right]}, yaxis=rows)


def _trend(analysis: ExtensionAnalysis, indicator: Indicator, estimates: IndicatorTrend, name: str) -> Figure:
    result = analysis.result
    trend = analysis.trends[indicator]
    found = result.indicators[indicator]
    seen = [row for row in estimates.intervals if row.level is not None]
    ages = np.linspace(estimates.intervals[0].age, result.age + 1.6 * estimates.furthest, 80)

    def levels(confidence: float) -> Floats:
        rates = np.maximum(trend.rate(ages, confidence), 1e-300)
        return 1 - rates if trend.by_starts else 1 / rates

    traces = [
        line(_("Trend"), ages, levels(0.5)),
        line(_("{gamma:g} % bound", gamma=result.gamma), ages, levels(result.gamma / 100), BLUE, width=1, dash="dot")
        | {"fill": "tonexty", "fillcolor": BAND},
        {
            "name": _("Estimates"),
            "x": [r.age for r in seen],
            "y": [r.level for r in seen],
            "mode": "markers",
            "marker": {"color": INK},
        },
    ]
    shapes = [level(found.required, _("Required"), RED), mark(result.age, _("Now"), MUTED)]
    if new := result.new_assigned_life:
        shapes.append(mark(new, _("New life"), GREEN))
    return figure(
        traces,
        _("Age, {age_unit}", age_unit=result.age_unit),
        name,
        shapes=shapes,
        yaxis={} if trend.by_starts else {"rangemode": "tozero"},
    )
