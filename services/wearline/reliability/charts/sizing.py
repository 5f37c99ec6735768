"""Charts of a test's cost and information against its length."""

from typing import Any

from wearline.core.charts.style import BLUE, INK, MUTED, VIOLET, Figure, figure, line, mark, text
from wearline.core.texts import _
from wearline.reliability.schemas.life import SampleSize
from wearline.reliability.schemas.sizing import CostedTest, PlanName, Sizing
from wearline.reliability.summaries.sizing import PLAN_TITLES

_MARKERS: dict[PlanName, tuple[str, str]] = {
    "least_cost": ("circle", VIOLET),
    "information_per_cost": ("diamond", INK),
    "most_information": ("square", BLUE),
    "no_test": ("x", MUTED),
    "usual": ("triangle-up", INK),
}


def sample_charts(result: SampleSize) -> list[tuple[str, Figure]]:
    return sizing_charts(result.sizing) if result.sizing else []


def sizing_charts(sizing: Sizing, time_unit: str = "h") -> list[tuple[str, Figure]]:
    axis = _("Starts in the test") if sizing.indicator == "start" else _("Length of the test, {unit}", unit=time_unit)
    costs = sizing.costs
    affordable = (costs.budget - costs.fixed_cost) / costs.unit_cost if costs.budget else 0
    shapes = [mark(affordable, _("Budget"), MUTED)] if 0 < affordable <= sizing.curve[-1].exposure else []

    def chart(traces: list[dict[str, Any]], title: str) -> Figure:
        return figure(traces, axis, title, shapes=shapes, yaxis={"rangemode": "tozero"})

    def curve(name: str, field: str, color: str, **style: Any) -> dict[str, Any]:
        return line(name, [test.exposure for test in sizing.curve], _values(sizing.curve, field), color, **style)

    charts = []
    if costs.accept_loss:
        traces = [
            curve(_("Total"), "total_cost", BLUE, width=2.5),
            curve(_("The test"), "test_cost", MUTED, width=1, dash="dot"),
            curve(_("Wrong decisions"), "expected_loss", INK, width=1, dash="dash"),
            *_points(sizing, "total_cost", "least_cost", "no_test", "usual"),
        ]
        charts.append((_("Cost against the length of the test"), chart(traces, _("Expected cost"))))
    gained = [
        curve(_("Information"), "information_bits", BLUE, width=2.5) | {"showlegend": False},
        *_points(sizing, "information_bits", "least_cost", "information_per_cost", "most_information"),
    ]
    charts.append((_("Information against the length of the test"), chart(gained, _("Information gained, bits"))))
    if sizing.chosen.plan == "information_per_cost":
        worth = [
            curve(_("Information"), "bits_per_cost", BLUE, width=2.5) | {"showlegend": False},
            *_points(sizing, "bits_per_cost", "information_per_cost"),
        ]
        charts.append((_("Information for each unit of cost"), chart(worth, _("Bits for each unit of cost"))))
    return charts


def _values(tests: list[CostedTest], field: str) -> list[float | None]:
    return [getattr(test, field) for test in tests]


def _points(sizing: Sizing, field: str, *names: PlanName) -> list[dict[str, Any]]:
    """A marker for each of these plans. The chosen plan is always among them, and is the largest."""
    points = []
    for plan in sizing.plans:
        is_chosen = plan.plan == sizing.chosen.plan
        if is_chosen or plan.plan in names:
            symbol, color = _MARKERS[plan.plan]
            marker = {"symbol": symbol, "color": color, "size": 14 if is_chosen else 9}
            place = {"x": [plan.exposure], "y": [getattr(plan, field)]}
            points.append({"name": text(PLAN_TITLES[plan.plan]), "mode": "markers", "marker": marker} | place)
    return points
