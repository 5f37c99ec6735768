"""Several charts as one Plotly figure, for a notebook. Each keeps its own axes, legend and heading."""

import json
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from wearline.core.charts import style
from wearline.core.charts.document import figure_json
from wearline.core.charts.style import Figure

# In pixels.
_HEADING = 30
_LEGEND = 24  # each row of it
_BELOW = 62  # the ticks and the title of the x axis
_HEADING_LETTERS = 110
_LEGEND_LETTERS = 90  # in one row of a notebook's width
_AXIS = re.compile(r"([xy])(?:axis)?(\d*)( domain)?")
_SHARED = ("font", "barmode", "colorway")  # Plotly has one of each for the whole figure.


@dataclass(frozen=True)
class _Place:
    """Where a chart stands. Heights are shares of the whole figure's."""

    number: int
    top: float  # of its heading
    domain: tuple[float, float]  # of its plotting area

    def axis(self, name: str) -> str:
        """The chart's own `y`, `y2` or `yaxis` under its name in the whole figure. A chart has up to three."""
        match = _AXIS.fullmatch(name)
        if match is None:
            return name
        number = 3 * self.number + int(match[2] or 1)
        return f"{match[1]}{'axis' * ('axis' in name)}{number if number > 1 else ''}{match[3] or ''}"

    @property
    def legend(self) -> str:
        return f"legend{self.number + 1 if self.number else ''}"


def with_words(charts: Sequence[tuple[str, Figure]], words: str) -> list[tuple[str, Figure]]:
    """Whole words only: M-1 does not find M-10."""
    wanted = re.compile(rf"(?<![\w-]){re.escape(words)}(?![\w-])", re.IGNORECASE)
    return [(heading, chart) for heading, chart in charts if wanted.search(heading)]


def stack_charts(charts: Sequence[tuple[str, Figure]], note: str = "") -> go.Figure:
    figures = [json.loads(figure_json(chart)) for _, chart in charts]
    above = [_HEADING + _LEGEND * _legend_rows(figure) for figure in figures]
    areas = [figure["layout"].get("height", 320) - _BELOW for figure in figures]
    height = sum(above) + sum(areas) + _BELOW * (len(figures) - 1)
    margin = {"l": 60, "r": 20, "t": 44 if note else 12, "b": _BELOW}
    layout: dict[str, Any] = {
        "height": height + margin["t"] + margin["b"],
        "margin": margin,
        "template": "none",
        "title": {"text": note, "x": 0, "xref": "paper", "font": {"size": 13}},
        "shapes": [],
        "annotations": [],
    }
    traces = []
    top = height
    for number, ((heading, _), figure) in enumerate(zip(charts, figures, strict=True)):
        bottom = top - above[number] - areas[number]
        place = _Place(number, top / height, (bottom / height, (bottom + areas[number]) / height))
        traces += _traces(figure, place)
        _add_layout(layout, figure["layout"], place)
        layout["annotations"].append(_heading(heading, place))
        top = bottom - _BELOW
    return go.Figure(traces, layout)


def _legend_rows(figure: Figure) -> int:
    """Zero for a chart with no legend."""
    names = [trace.get("name", "") for trace in figure["data"] if trace.get("showlegend", True)]
    if not figure["layout"].get("showlegend", len(names) > 1):
        return 0
    return math.ceil(sum(len(name) + 6 for name in names) / _LEGEND_LETTERS)


def _traces(figure: Figure, place: _Place) -> list[dict[str, Any]]:
    has_legend = _legend_rows(figure) > 0
    return [
        trace
        | {name: place.axis(trace.get(name, name[0])) for name in ("xaxis", "yaxis")}
        | {"legend": place.legend, "showlegend": has_legend and trace.get("showlegend", True)}
        for trace in figure["data"]
    ]


def _add_layout(layout: dict[str, Any], own: dict[str, Any], place: _Place) -> None:
    layout.update({name: own[name] for name in _SHARED if name in own})
    for name in filter(_AXIS.fullmatch, own):
        links = {"anchor": "y" if name[0] == "x" else "x"} | own[name]
        axis = own[name] | {
            key: place.axis(links[key]) for key in ("anchor", "overlaying", "scaleanchor") if key in links
        }
        axis["title"] = {"standoff": 8} | axis.get("title", {})
        layout[place.axis(name)] = axis | ({"domain": place.domain} if name[0] == "y" else {})
    legend_place = {"orientation": "h", "x": 0, "y": place.domain[1], "yanchor": "bottom"}
    layout[place.legend] = own.get("legend", {}) | legend_place
    for name in ("shapes", "annotations"):
        layout[name] += [_on_own_axes(drawn, place) for drawn in own.get(name, [])]


def _on_own_axes(drawn: dict[str, Any], place: _Place) -> dict[str, Any]:
    """What was placed on the chart's paper is now placed on its plotting area."""
    references = {"xref": "x", "yref": "y"} | {key: drawn[key] for key in drawn if key.endswith("ref")}
    return drawn | {
        key: place.axis(f"{key[-4]} domain" if axis == "paper" else axis) for key, axis in references.items()
    }


def _heading(heading: str, place: _Place) -> dict[str, Any]:
    return {
        "text": f"<b>{style.text(textwrap.shorten(heading, _HEADING_LETTERS, placeholder=' …'))}</b>",
        "font": {"size": 13, "color": style.INK},
        "showarrow": False,
        "xref": "paper",
        "yref": "paper",
        "x": 0,
        "y": place.top,
        "xanchor": "left",
        "yanchor": "top",
    }
