"""Charts of a system."""

import math
from typing import Any

import numpy as np

from wearline.core.charts.style import AMBER, GREEN, INK, MUTED, RED, Figure, figure, level, line, text
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.reliability.charts.block_diagram import block_diagram
from wearline.reliability.charts.life_data import bars
from wearline.reliability.summaries.systems import part_name
from wearline.reliability.systems import SystemAnalysis
from wearline_models.reliability.markov import StateGraph


def system_charts(analysis: SystemAnalysis) -> list[tuple[str, Figure]]:
    result = analysis.result
    system = analysis.assembled.system
    criticality = {part.name: part.criticality for part in result.importance}
    shares = [(part_name(part), 100 * part.criticality) for part in result.importance[:10]]
    charts = [
        (_("Block diagram"), block_diagram(analysis.assembled.model, criticality)),
        (_("Probability of no failure"), _survival(analysis)),
        (_("What matters most"), bars(shares, _("Criticality, %"))),
    ]
    graphs = [(name, part.life) for name, part in system.parts.items() if isinstance(part.life, StateGraph)]
    return charts + [(_("States of {name}", name=name), _states(graph)) for name, graph in graphs[:10]]


def _survival(analysis: SystemAnalysis) -> Figure:
    result = analysis.result
    system = analysis.assembled.system
    improvement = analysis.improvement
    end = system.gamma_life(2)
    end = max(
        end if math.isfinite(end) else 3 * result.time,
        1.2 * (improvement.new_life if improvement else result.time),
    )
    times = np.linspace(0, end, 160)
    gamma = next(iter(result.gamma_life))
    traces = [line(_("As it is"), times, system.survival(times), width=2.5)]
    if improvement:
        for name, changed, color in (
            (_("Better elements"), improvement.better, GREEN),
            (_("More elements"), improvement.more, AMBER),
        ):
            traces += [line(name, times, changed.survival(times), color)] if changed else []
    if result.availability and (available := system.availability_at(times)) is not None:
        traces.append(line(_("Availability, with repair"), times, available, MUTED, dash="dot"))
    if result.as_of:
        axis = _("Time from now, {time_unit}", time_unit=term(result.time_unit))
    else:
        axis = _("Time, {time_unit}", time_unit=term(result.time_unit))
    return figure(
        traces, axis, "P(t)", yaxis={"range": [0, 1.03]}, shapes=[level(float(gamma) / 100, f"{gamma} %", MUTED)]
    )


def _states(graph: StateGraph) -> Figure:
    """On a circle, with the arrows there and back set a little apart."""
    turns = np.exp(1j * (math.pi - 2 * math.pi * np.arange(len(graph.states)) / len(graph.states)))
    at = dict(zip(graph.states, turns.tolist(), strict=True))
    arrows: list[dict[str, Any]] = []
    for source, target, rate in graph.transitions[:200]:
        side = 0.05j * (at[target] - at[source]) / abs(at[target] - at[source])
        tail = at[source] + side
        head = at[target] + side
        ends = {"ax": tail.real, "ay": tail.imag, "x": head.real, "y": head.imag, "axref": "x", "ayref": "y"}
        arrows.append(
            ends | {"arrowhead": 2, "arrowcolor": MUTED, "arrowwidth": 1.2, "standoff": 14, "startstandoff": 14}
        )
        label = 0.6 * tail + 0.4 * head + 2.5 * side
        arrows.append(
            {"x": label.real, "y": label.imag, "text": f"{rate:.3g}", "showarrow": False, "font": {"size": 10}}
        )
    states = {
        "x": turns.real,
        "y": turns.imag,
        "text": list(map(text, graph.states)),
        "mode": "markers+text",
        "textposition": ["top center" if turn.imag > -1e-9 else "bottom center" for turn in turns],
        "textfont": {"color": INK},
        "marker": {"size": 22, "color": [RED if state in graph.down else GREEN for state in graph.states]},
    }
    hidden = {"visible": False, "range": [-1.4, 1.4]}
    return figure([states], xaxis=hidden, yaxis=hidden, annotations=arrows, hovermode=False)
