"""One look for every figure."""

from datetime import datetime, timedelta
from html import escape
from typing import Any

Figure = dict[str, Any]

INK = "#17222f"
MUTED = "#5d6b7c"
GRID = "#e8ecf1"
BLUE = "#1f66d0"
GREEN = "#18794e"
AMBER = "#b86e00"
RED = "#c62a2f"
VIOLET = "#6e4bc4"
BAND = "rgba(31, 102, 208, 0.14)"


def text(words: str) -> str:
    """Plotly reads HTML in labels, so a user's text must pass through here."""
    return escape(words, quote=False).replace("%{", "%\u200b{")


def figure(traces: list[dict[str, Any]], x: str = "", y: str = "", **layout: Any) -> Figure:
    """`xaxis` and `yaxis` in `layout` add to the defaults."""
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "ticklabelstandoff": 3}
    layout["xaxis"] = _around_a_lone_time(traces) | layout.get("xaxis", {})
    return {
        "data": traces,
        "layout": {
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": MUTED},
            "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
            "height": 320,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "xaxis": axis | {"title": {"text": text(x), "font": {"size": 12}}} | layout.pop("xaxis", {}),
            "yaxis": axis | {"title": {"text": text(y), "font": {"size": 12}, "standoff": 8}} | layout.pop("yaxis", {}),
            **layout,
        },
    }


def _around_a_lone_time(traces: list[dict[str, Any]]) -> dict[str, Any]:
    """Plotly would give a single reading an axis in milliseconds."""
    if any(len(trace.get("x", ())) > 1 for trace in traces):
        return {}
    times = {time for trace in traces for time in trace.get("x", ())}
    if len(times) != 1 or not isinstance(time := times.pop(), datetime):
        return {}
    return {"range": [time - timedelta(days=3), time + timedelta(days=3)]}


def line(name: str, x: Any, y: Any, color: str = BLUE, **style: Any) -> dict[str, Any]:
    return {"name": text(name), "x": list(x), "y": list(y), "mode": "lines", "line": {"color": color} | style}


def level(value: float, label: str, color: str, *, label_below: bool = False) -> dict[str, Any]:
    """A labelled horizontal line, for `shapes`. A label above the topmost one would be cut off."""
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value}
    return _rule(place, label, color, {"textposition": "start", "yanchor": "top" if label_below else "bottom"})


def mark(x: Any, label: str, color: str) -> dict[str, Any]:
    """A labelled vertical line, for `shapes`."""
    place = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    return _rule(place, label, color, {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"})


def _rule(place: dict[str, Any], label: str, color: str, position: dict[str, Any]) -> dict[str, Any]:
    caption = {"text": text(label), "font": {"color": color, "size": 11}} | position
    return {"type": "line", "line": {"color": color, "width": 1, "dash": "dash"}, "label": caption} | place
