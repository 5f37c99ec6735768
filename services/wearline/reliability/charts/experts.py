"""Charts of the experts' ranking, and of where they differ."""

from textwrap import shorten, wrap
from typing import Any

from wearline.core.charts.style import BLUE, INK, MUTED, VIOLET, Figure, figure, text
from wearline.core.texts import _
from wearline.reliability.charts.life_data import bars
from wearline.reliability.schemas.experts import ExpertsResult, GivenScore, RankedFactor
from wearline.reliability.summaries.experts import factor_title

_MOST_FACTORS = 15
_LABEL_WIDTH = 22  # letters in a line, so that a phone keeps room for the marks
_STACKED = 0.13  # of a row's height, between experts who give a factor the same place


def expert_charts(result: ExpertsResult) -> list[tuple[str, Figure]]:
    ranked = [factor for factor in result.factors if factor.rank]
    shown = ranked[:_MOST_FACTORS]
    charts = []
    if assets := [(asset.asset, asset.index) for asset in result.assets if asset.index is not None]:
        charts.append((_("Index of each machine"), bars(assets, _("Points"))))
    if result.index is not None:
        cut = len(shown) < len(ranked)
        title = _("Index of the first {n} factors", n=len(shown)) if cut else _("Index of each factor")
        charts.append((title, _indices(shown)))
    if len(result.experts) > 1 and len(ranked) > 1:
        charts.append((_("Where each expert places each factor"), _places(result, shown)))
    return charts


def _indices(factors: list[RankedFactor]) -> Figure:
    rows = list(range(len(factors)))
    means: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "name": _("Mean"),
        "x": [factor.index for factor in factors],
        "y": rows,
    }
    spread: dict[str, Any] = {
        "name": _("Lowest to highest expert"),
        "x": [end for factor in factors for end in (factor.lowest, factor.highest, None)],
        "y": [row for row in rows for _end in range(3)],
        "mode": "lines+markers",
        "line": {"color": INK, "width": 1},
        "marker": {"symbol": "line-ns", "size": 8, "line": {"color": INK, "width": 1}},
        "hoverinfo": "x",
    }
    traces = [means | {"marker": {"color": BLUE}, "opacity": 0.6, "hoverinfo": "x"}, spread]
    return figure(traces, _("Points"), bargap=0.35, **_rows(factors))


def _places(result: ExpertsResult, factors: list[RankedFactor]) -> Figure:
    rows = {(factor.asset, factor.factor): row for row, factor in enumerate(factors)}
    apart = {expert.expert for expert in result.experts if expert.stands_apart}
    together: dict[tuple[int, float], list[GivenScore]] = {}
    for score in result.scores:
        if score.place is not None and (score.asset, score.factor) in rows:
            together.setdefault((rows[score.asset, score.factor], score.place), []).append(score)
    dots = [
        (score.expert, place, row + (number - (len(same) - 1) / 2) * min(_STACKED, 0.7 / len(same)))
        for (row, place), same in together.items()
        for number, score in enumerate(same)
    ]

    def trace(name: str, own: list[tuple[str, float, float]], **marker: Any) -> dict[str, Any]:
        return {
            "name": text(name),
            "x": [place for _expert, place, _height in own],
            "y": [height for _expert, _place, height in own],
            "hovertext": [text(expert) for expert, _place, _height in own],
            "hoverinfo": "text+x",
            "mode": "markers",
            "marker": marker,
        }

    traces = [trace(_("One expert"), [dot for dot in dots if dot[0] not in apart], color=MUTED, size=7, opacity=0.7)]
    if apart:
        name = shorten(", ".join(sorted(apart)), 40, placeholder="…")
        traces.append(trace(name, [dot for dot in dots if dot[0] in apart], color=VIOLET, size=9, symbol="diamond"))
    means = [(_("Mean"), factor.mean_place, row) for row, factor in enumerate(factors) if factor.mean_place]
    traces.append(trace(_("Mean"), list(means), symbol="line-ns", size=18, line={"color": BLUE, "width": 2.5}))
    count = len(result.factors)
    across = {"range": [0.5, count + 0.5], "tick0": 1, "dtick": max(count // 8, 1)}
    return figure(traces, _("Place (1 is worst)"), xaxis=across, **_rows(factors))


def _rows(factors: list[RankedFactor]) -> dict[str, Any]:
    titles = [factor_title(factor.asset, factor.factor) for factor in factors]
    labels = ["<br>".join(map(text, wrap(title, _LABEL_WIDTH, max_lines=2, placeholder="…"))) for title in titles]
    axis = {"tickvals": list(range(len(labels))), "ticktext": labels, "range": [len(labels) - 0.5, -0.5]}
    # Across the whole card, because on a phone the plot beside the labels is narrower than its legend.
    legend = {"orientation": "h", "xref": "container", "x": 0, "yref": "container", "y": 1, "yanchor": "top"}
    return {"legend": legend, "yaxis": axis | {"ticklabelstandoff": 6}, "height": 110 + 36 * len(labels)}
