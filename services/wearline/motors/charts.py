"""The trends of a motor's features, against the levels that they are judged by."""

from collections.abc import Mapping, Sequence
from typing import Any

from wearline.core.charts import style
from wearline.core.names import series_name
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.diagnosis import Deriver
from wearline.motors.bearings import PARTS
from wearline.motors.checks import RISE
from wearline.motors.electrical import negative_sequence_allowed
from wearline.motors.machine import Machine
from wearline.motors.schemas import MotorState, PointState
from wearline.motors.spectrum_charts import Charts
from wearline_edge.waveforms.bearing import CLEAR_DB, FAULT_DB, SCORES
from wearline_edge.waveforms.stages import DOUBLED

Shapes = Sequence[dict[str, Any]]

_COLORS = (style.BLUE, style.VIOLET, style.GREEN, style.MUTED, style.AMBER, style.RED)
_ZONE_TINTS = ("#e3f3ea", "#f3f8e6", "#fdf1d8", "#fbe4e4")
_FROM_ZERO = {"rangemode": "tozero"}


def trend_charts(stored: Deriver, machine: Machine, state: MotorState) -> Charts:
    """One for each analysis that has readings. The bearing's lines and the orders are those of the worst point."""
    worst_first = sorted(state.points, key=_badness, reverse=True)
    charts = _vibration_charts(stored, machine, worst_first) if worst_first else []
    return charts + _electrical_charts(stored, machine, state.features)


def _badness(state: PointState) -> tuple[int, float, float]:
    return state.stage or 0, state.features.get("bearing_impacts_g", 0), state.features.get("vibration_mm_s", 0)


def _vibration_charts(stored: Deriver, machine: Machine, worst_first: list[PointState]) -> Charts:
    worst = worst_first[0]
    if worst.point:
        title = _("Bearing: each part's lines, at {point}", point=worst.point)
    else:
        title = _("Bearing: each part's lines")
    parts = {series_name(worst.point, name): PARTS[fault].capitalize() for fault, name in SCORES.items()}
    levels = [style.level(FAULT_DB, _("First sign"), style.AMBER), style.level(CLEAR_DB, _("Clear"), style.RED)]
    charts = _chart(stored, title, "dB", parts, levels)
    rises = {series_name(each.point, RISE): each.point for each in worst_first}
    advanced = [style.level(DOUBLED, _("Advanced, with lines"), style.RED)]
    charts += _chart(stored, _("Bearing: acceleration over its baseline"), "times", rises, advanced, _FROM_ZERO)
    if machine.borders or stored.has(series_name(worst.point, "vibration_1x_mm_s")):
        orders = {
            "vibration_mm_s": _("Overall"),
            "vibration_1x_mm_s": "1×",
            "vibration_2x_mm_s": "2×",
            "vibration_harmonics_mm_s": _("3× to 10×"),
        }
        names = {series_name(worst.point, name): label for name, label in orders.items()}
        zones = _zones(machine.borders, worst.features.get("vibration_mm_s", 0)) if machine.borders else []
        title = _("Vibration and its zones") if zones else _("Vibration")
        title = _("{title}, at {point}", title=title, point=worst.point) if worst.point else title
        charts += _chart(stored, title, "mm/s", names, zones, _FROM_ZERO)
    return charts


def _electrical_charts(stored: Deriver, machine: Machine, features: Mapping[str, float]) -> Charts:
    current = machine.tables.current
    supply = machine.tables.supply
    allowed = [
        style.level(negative_sequence_allowed(features, machine), _("Most that the supply explains"), style.AMBER)
    ]
    bars = [
        style.level(current.rotor_suspect_db, _("Suspect"), style.AMBER),
        style.level(current.rotor_severe_db, _("Severe"), style.RED),
    ]
    volts = [
        style.level(supply.derate_pct, _("Derate"), style.AMBER),
        style.level(supply.stop_pct, _("Stop"), style.RED),
    ]
    least_mohm = [style.level(machine.least_mohm, _("Least"), style.RED)] if machine.least_mohm else []
    tests = {"insulation_40c_mohm": _("At 40 °C"), "insulation_mohm": _("As measured")}
    least_index = [style.level(machine.insulation.least_index, _("Least"), style.RED)] if machine.insulation else []
    return [
        *_chart(
            stored, _("Stator: negative-sequence current"), "%", {"negative_sequence_pct": ""}, allowed, _FROM_ZERO
        ),
        *_chart(stored, _("Rotor bars: sidebands below the line"), "dB", {"rotor_sideband_db": ""}, bars),
        *_chart(stored, _("Supply: voltage unbalance"), "%", {"voltage_unbalance_pct": ""}, volts, _FROM_ZERO),
        *_chart(stored, _("Insulation resistance"), "MΩ", tests, least_mohm, {"type": "log"}),
        *_chart(stored, _("Polarisation index"), "", {"polarisation_index": ""}, least_index, _FROM_ZERO),
    ]


def _chart(
    stored: Deriver,
    title: str,
    unit: str,
    names: Mapping[str, str],
    shapes: Shapes,
    axis: Mapping[str, str] | None = None,
) -> Charts:
    """`names` gives each series its label. There is no chart if none of them has readings."""
    traces = []
    for name, color in zip(filter(stored.has, names), _COLORS, strict=False):
        summary = stored.screened.summary(name, points=200)
        trace = style.line(names[name], map(from_micros, summary.times), summary.values.tolist(), color, width=1.6)
        traces.append(trace | {"mode": "lines+markers" if len(summary.times) < 30 else "lines"})
    highest = max((value for trace in traces for value in trace["y"]), default=0)
    shapes = [_named_below(shape) if shape["type"] == "line" and shape["y0"] >= highest else shape for shape in shapes]
    layout = {"shapes": shapes, "height": 240, "showlegend": any(names.values()), "yaxis": dict(axis or {})}
    return [(title, style.figure(traces, "", unit, **layout))] if traces else []


def _named_below(level: dict[str, Any]) -> dict[str, Any]:
    """A level above all readings may be the chart's top edge, which would cut off a name above it."""
    return level | {"label": level["label"] | {"yanchor": "top"}}


def _zones(borders: Sequence[float], latest: float) -> list[dict[str, Any]]:
    edges = [0, *borders, 1.2 * max(borders[-1], latest)]
    frame = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line": {"width": 0}}
    return [
        frame | {"y0": low, "y1": high, "fillcolor": tint, "label": {"text": letter, "textposition": "top left"}}
        for letter, low, high, tint in zip("ABCD", edges, edges[1:], _ZONE_TINTS, strict=False)
    ]
