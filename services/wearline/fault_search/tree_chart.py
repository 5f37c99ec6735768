"""A search's tree of tests, and its cost beside the rules of thumb."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from wearline.core import words
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.results import Charts
from wearline.core.texts import _
from wearline.fault_search.fault_file import FaultFile
from wearline.fault_search.report import RULE_TITLES, labels, percent
from wearline.fault_search.schemas import SolvedModel, TreeEnd, TreeStep

_ROW_HEIGHT = 24  # pixels
_LETTERS = 70


@dataclass
class _Outline:
    """The tree as an indented list: each test or ending has a row, below the test that leads to it."""

    faults: FaultFile
    rows: list[tuple[int, str]] = field(default_factory=list)  # the depth and the words
    edges: dict[str, list[tuple[Any, Any]]] = field(default_factory=lambda: {_("Passes"): [], _("Fails"): []})
    steps: int = 0

    def add(self, node: TreeStep | TreeEnd, depth: int = 0) -> None:
        row = len(self.rows)
        if isinstance(node, TreeEnd):
            found = style.text(textwrap.shorten(labels(self.faults, node.elements, _(" or ")), _LETTERS))
            self.rows.append((depth, f"<b>{found}</b> ({style.text(percent(node.probability))})"))
            return
        self.steps += 1
        test = textwrap.shorten(self.faults.test_label(node.test), _LETTERS)
        self.rows.append((depth, style.text(_("Step {steps}: {test}", steps=self.steps, test=test))))
        start = row
        for result, following in ((_("Passes"), node.passed), (_("Fails"), node.failed)):
            end = len(self.rows)
            self.edges[result] += [(depth, start), (depth, end), (depth + 1, end), (None, None)]
            self.add(following, depth + 1)
            start = end


def search_charts(faults: FaultFile, solved: SolvedModel) -> Charts:
    return [(_("The order of tests"), _tree_chart(faults, solved)), (_("Expected cost"), _cost_chart(solved))]


def _tree_chart(faults: FaultFile, solved: SolvedModel) -> Figure:
    outline = _Outline(faults)
    outline.add(solved.tree)
    traces = [
        style.line(result, [x for x, _ in points], [y for _, y in points], color) | {"hoverinfo": "skip"}
        for (result, points), color in zip(outline.edges.items(), (style.GREEN, style.RED), strict=True)
    ]
    depths = [depth for depth, _ in outline.rows]
    nodes = {
        "x": depths,
        "y": list(range(len(depths))),
        "text": [f" {text}" for _, text in outline.rows],
        "mode": "markers+text",
        "textposition": "middle right",
        "marker": {"color": style.INK},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    across = {"visible": False, "range": [-0.3, max(3 * max(depths), 24)]}  # with room for the words
    down = {"visible": False, "range": [len(depths) - 0.5, -0.5]}
    return style.figure([*traces, nodes], xaxis=across, yaxis=down, height=70 + _ROW_HEIGHT * len(depths))


def _cost_chart(solved: SolvedModel) -> Figure:
    costs = {_("These steps"): solved.expected_cost}
    costs |= {title: solved.baselines[rule].expected_cost for rule, title in RULE_TITLES.items()}
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(costs.values()),
        "y": list(costs),
        "text": [words.number(cost, 4) for cost in costs.values()],
        "marker": {"color": [style.BLUE, *[style.MUTED] * len(RULE_TITLES)]},
    }
    return style.figure([bars], solved.cost_unit, yaxis={"autorange": "reversed"}, height=200)
