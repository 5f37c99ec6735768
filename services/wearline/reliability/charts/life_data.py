"""Charts of life data and of indicators."""

from typing import Any

import numpy as np

from wearline.core.charts.style import AMBER, BAND, BLUE, GREEN, INK, MUTED, RED, VIOLET, Figure, figure, line, text
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.reliability.life import LifeAnalysis, TrendAnalysis, spread
from wearline.reliability.schemas.indicators import Indicators
from wearline.reliability.summaries import element_title
from wearline.reliability.summaries.life import TITLES
from wearline_models.arrays import Floats
from wearline_models.reliability.repairable import mean_failures

_COLORS = (BLUE, AMBER, GREEN, VIOLET)  # the best laws, in order
_PERCENTS = np.array([0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 50, 80, 95, 99.9])
_BARS = 15


def life_charts(analysis: LifeAnalysis | TrendAnalysis) -> list[tuple[str, Figure]]:
    unit = analysis.result.time_unit
    age = _("Age, {unit}", unit=term(unit)) if unit else _("Age")
    if isinstance(analysis, TrendAnalysis):
        return [(_("Failures of one unit, by its age"), _trend(analysis, age))]
    charts = [(_("Survival"), _survival(analysis, age))]
    if analysis.fits:
        charts += [
            (_("Probability plot, on Weibull paper"), _paper(analysis, age)),
            (_("Histogram"), _histogram(analysis, age)),
        ]
    return charts


def indicator_charts(result: Indicators) -> list[tuple[str, Figure]]:
    shares = result.equipment.shares if result.equipment else []
    places = result.supply.places if result.supply else []
    modes = [(f"{m.element} {m.mode}".strip(), m) for m in result.failure_modes.modes] if result.failure_modes else []
    charts: list[tuple[str, str, list[tuple[str, float]]]] = [
        (
            _("Failures by element"),
            _("Failures"),
            [(element_title(share.element), share.failures) for share in shares],
        ),
        (_("Time down"), _("Hours"), [(element_title(share.element), share.down_hours) for share in shares]),
        (_("SAIDI by place"), _("Minutes"), [(place.place or _("All"), place.saidi) for place in places]),
        (_("Priority number"), _("Priority number"), [(name, mode.priority_number) for name, mode in modes]),
        (_("Criticality"), _("Criticality"), [(name, m.criticality) for name, m in modes if m.criticality is not None]),
    ]
    return [(title, bars(values, axis)) for title, axis, values in charts if values]


def bars(values: list[tuple[str, float]], axis: str) -> Figure:
    """The greatest, from the top down."""
    names, lengths = zip(*sorted(values, key=lambda pair: -pair[1])[:_BARS], strict=True)
    places = list(range(len(names)))
    trace = {"type": "bar", "orientation": "h", "x": lengths, "y": places, "marker": {"color": BLUE}, "hoverinfo": "x"}
    rows = {"tickvals": places, "ticktext": [text(n[:32]) for n in names], "autorange": "reversed", "showgrid": False}
    return figure([trace], axis, yaxis=rows | {"ticklabelstandoff": 6}, height=70 + 26 * len(names))


def _survival(analysis: LifeAnalysis, age: str) -> Figure:
    curve = analysis.curve
    oldest = float(analysis.data.times.max())
    shown = spread(len(curve.times))
    ages = [0, *curve.times[shown], oldest]

    def steps(name: str, values: Floats, color: str, **style: Any) -> dict[str, Any]:
        heights = [1.0, *values[shown]]
        return line(name, ages, [*heights, heights[-1]], color, shape="hv", **style)

    traces = [
        steps(_("Upper"), curve.upper, BAND, width=0) | {"showlegend": False},
        steps(_("Bounds"), curve.lower, BAND, width=0) | {"fill": "tonexty", "fillcolor": BAND},
        steps(_("Kaplan–Meier"), curve.survival, INK, width=1.5),
    ]
    grid = np.linspace(0, 1.05 * oldest, 150)
    traces += [line(TITLES[fit.name], grid, fit.law.survival(grid)) for fit in analysis.fits[:1]]
    return figure(traces, age, _("Share still working"), yaxis={"tickformat": "~%"})


def _paper(analysis: LifeAnalysis, age: str) -> Figure:
    def height(survival: Floats) -> Floats:
        return np.log(-np.log(np.clip(survival, 1e-12, 1 - 1e-12)))

    curve = analysis.curve
    shown = spread(len(analysis.curve.times))
    points = height((curve.survival + np.concatenate([[1], curve.survival[:-1]])) / 2)[shown]
    grid = np.geomspace(curve.times[0] * 0.8, curve.times[-1] * 1.25, 100)
    traces = [
        {
            "name": _("Failures"),
            "x": curve.times[shown],
            "y": points,
            "mode": "markers",
            "marker": {"color": INK, "size": 5},
        }
    ]
    for fit, color in zip(analysis.fits, _COLORS[:3], strict=False):
        traces.append(
            line(TITLES[fit.name], grid, height(fit.law.survival(grid)), color, width=2.5 if color == BLUE else 1)
        )
    scale = {"tickvals": height(1 - _PERCENTS / 100), "ticktext": [f"{p:g} %" for p in _PERCENTS]}
    scale["range"] = np.array([points.min() - 0.6, min(points.max() + 0.6, 2.5)])
    return figure(
        traces, age, _("Share failed"), xaxis={"type": "log", "dtick": "D2", "minorloglabels": "complete"}, yaxis=scale
    )


def _histogram(analysis: LifeAnalysis, age: str) -> Figure:
    """Each bar is the fall of the Kaplan–Meier curve across it, so that units still running count too."""
    curve = analysis.curve
    best = analysis.fits[0]
    edges = np.linspace(0, curve.times[-1], 3 + int(min(1.5 * analysis.data.failures**0.4, 30)))
    fine = np.linspace(0, 1.05 * edges[-1], 121)
    width = edges[1]
    seen = {"type": "bar", "name": _("Observed"), "x": edges[1:] - width / 2, "y": -np.diff(curve.at(edges))}
    fitted = -np.diff(best.law.survival(fine)) * width / fine[1]
    traces = [seen | {"marker": {"color": BAND, "line": {"color": MUTED, "width": 0.5}}}]
    traces.append(line(TITLES[best.name], fine[1:] - fine[1] / 2, fitted))
    return figure(traces, age, _("Share failing in each class"), bargap=0.04, yaxis={"tickformat": "~%"})


def _trend(analysis: TrendAnalysis, age: str) -> Figure:
    ages, mean = mean_failures(analysis.histories)
    first = min(history.start for history in analysis.histories)
    shown = spread(len(ages))
    traces = [line(_("Observed"), [first, *ages[shown]], [0, *mean[shown]], INK, shape="hv")]
    if analysis.trend:
        grid = np.linspace(first, max(h.until for h in analysis.histories), 100)
        law = analysis.trend.first_failure
        color = RED if analysis.result.trend == "worsening" else BLUE
        traces.append(line(_("Power law"), grid, law.log_survival(grid[:1]) - law.log_survival(grid), color))
    return figure(traces, age, _("Mean number of failures"))
