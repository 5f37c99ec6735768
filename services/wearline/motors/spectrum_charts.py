"""Spectra as an analyst reads them: with a cursor for each fault, today over the baseline, and as a waterfall."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.texts import _
from wearline.motors.bearings import PARTS
from wearline_edge.waveforms.bearing import Fault
from wearline_edge.waveforms.packing import Spectra, Trace, View, Waveform
from wearline_models.arrays import Floats

if TYPE_CHECKING:
    from wearline_edge.waveforms.current import Currents
    from wearline_edge.waveforms.vibration import Vibration

Charts = list[tuple[str, Figure]]

UNITS: dict[View, str] = {"velocity": "mm/s", "acceleration": "g", "envelope": "g"}
_COLORS: dict[Fault, str] = {
    "outer": style.RED,
    "inner": style.GREEN,
    "rolling_element": style.VIOLET,
    "cage": style.AMBER,
}
_BASELINE_COLOR = "#9aa7b6"
_MOST_POINTS = 2000
_WATERFALL_POINTS = 800
_WATERFALL_ROWS = 6  # the highest line spans this many rows
_CURSORS = 4  # harmonics of each fault
_SHAFT_CURSORS = 10


def spectra_charts(today: Spectra, baseline: Spectra | None) -> Charts:
    def chart(view: View, cursors: bool, **layout: Any) -> Figure:
        trace = today.traces[view]
        lines = [_line(_("This record"), trace.hertz, trace.amplitudes)]
        if baseline:
            old = baseline.traces[view]
            # Behind this record, or it would hide the lines that have not changed.
            lines.insert(0, _line(_("Baseline"), old.hertz, old.amplitudes, _BASELINE_COLOR))
        if cursors:
            lines += _cursors(today.shaft_hz, today.orders, trace.hertz[-1], shaft_first=view == "velocity")
        return _figure(lines, _("{view} rms", view=UNITS[view]), **layout)

    return [
        (_("Envelope spectrum"), chart("envelope", cursors=True)),
        (_("Velocity spectrum"), chart("velocity", cursors=True)),
        (_("Acceleration spectrum"), chart("acceleration", cursors=False, yaxis={"type": "log", "dtick": 1})),
    ]


def evidence_chart(vibration: "Vibration") -> Charts:
    """The band in which the lines were found, which may show them better than the whole envelope does."""
    defects = vibration.defects
    found = [lines.row for lines in vibration.lines[:1] if lines.row.found]
    row = defects and (defects.unclear or next(iter(found), None) or defects.unexplained)
    if not row:
        return []
    band = row.band
    trace = Trace(band.step, 100 * band.depths)
    lines = [_line(_("This record"), trace.hertz, trace.amplitudes)]
    lines += _cursors(vibration.shaft_hz, vibration.orders, trace.hertz[-1], shaft_first=False)
    title = _(
        "Envelope of the band that shows the impacts best, {low:,.0f} to {high:,.0f} Hz", low=band.low, high=band.high
    )
    return [(title, _figure(lines, _("Depth of modulation, %")))]


def waterfall(rows: Sequence[tuple[str, Spectra]], view: View) -> Figure:
    """`rows` are labelled, oldest first. The oldest lies at the bottom, and all have one scale."""
    highest = max(float(spectra.traces[view].amplitudes.max()) for _, spectra in rows)
    scale = min(_WATERFALL_ROWS, len(rows)) / highest
    lines = []
    for place, (label, spectra) in enumerate(rows):
        hertz, amplitudes = _thinned(spectra.traces[view].hertz, spectra.traces[view].amplitudes, _WATERFALL_POINTS)
        color = style.BLUE if place == len(rows) - 1 else style.MUTED
        line = style.line(
            label, hertz.round(2).tolist(), (place + scale * amplitudes).round(3).tolist(), color, width=1
        )
        hover = f"%{{x}} Hz, %{{customdata}} {UNITS[view]}"
        lines.append(line | {"showlegend": False, "customdata": _rounded(amplitudes), "hovertemplate": hover})
    newest = rows[-1][1]
    lines += _cursors(newest.shaft_hz, newest.orders, newest.traces[view].hertz[-1], shaft_first=view == "velocity")
    ticks = {"tickvals": list(range(len(rows))), "ticktext": [style.text(label) for label, _ in rows]}
    return _figure(lines, "", yaxis=ticks, height=max(320, 160 + 18 * len(rows)))


def waveform_chart(waveform: Waveform) -> Figure:
    """Thinned to the highest and lowest of each group, so that no impact is lost."""
    starts = np.arange(0, len(waveform.samples), max(len(waveform.samples) // _MOST_POINTS, 1))
    extremes = np.column_stack([each.reduceat(waveform.samples, starts) for each in (np.minimum, np.maximum)])
    seconds = np.repeat(starts / waveform.rate, 2).round(5).tolist()
    return style.figure([style.line("", seconds, _rounded(extremes.ravel()), width=0.8)], "s", "g", height=240)


def current_charts(currents: "Currents") -> Charts:
    line = currents.line_hz
    offset = currents.sideband_hz
    spectrum = currents.spectrum
    if line is None:
        return []
    reach = max(10, 2 * abs(offset or 0))
    shown = spectrum.bins(line - reach, line + reach)
    below = 10 * np.log10(np.maximum(spectrum.power[shown] / spectrum.power[shown].max(), 1e-10))
    marks = [style.mark(line + side * offset, _("Rotor bars"), style.AMBER) for side in (-1, 1) if offset]
    trace = _line("", spectrum.hertz[shown], below)
    return [(_("Current spectrum"), style.figure([trace], "Hz", _("dB from the line"), showlegend=False, shapes=marks))]


def _figure(lines: list[dict[str, Any]], unit: str, **layout: Any) -> Figure:
    """The cursors have a hidden axis of their own, so that they span the chart at any zoom."""
    cursor_axis = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    return style.figure(lines, "Hz", unit, yaxis2=cursor_axis, **layout)


def _cursors(
    shaft_hz: float | None, orders: Mapping[Fault, float], top_hz: float, *, shaft_first: bool
) -> list[dict[str, Any]]:
    """A click on a name in the legend shows or hides its cursors."""
    if not shaft_hz:
        return []
    cursors = [_cursor(_("Shaft"), shaft_hz, _SHAFT_CURSORS, top_hz, style.INK, shown=shaft_first or not orders)]
    for fault, order in orders.items():
        shown = not shaft_first and fault != "cage"
        cursors.append(
            _cursor(PARTS[fault].capitalize(), order * shaft_hz, _CURSORS, top_hz, _COLORS[fault], shown=shown)
        )
    return cursors


def _cursor(name: str, hertz: float, count: int, top_hz: float, color: str, *, shown: bool) -> dict[str, Any]:
    harmonics = [k for k in range(1, count + 1) if k * hertz <= top_hz]
    x = [value for k in harmonics for value in (round(k * hertz, 2), round(k * hertz, 2), None)]
    return style.line(f"{name}, {hertz:.1f} Hz", x, [0, 1, None] * len(harmonics), color, width=1, dash="dot") | {
        "yaxis": "y2",
        "hovertext": [f"{k}× {name.lower()}" for k in harmonics for _ in range(3)],
        "hoverinfo": "x+text",
        "opacity": 0.75,
        "visible": True if shown else "legendonly",
    }


def _line(name: str, hertz: Floats, heights: Floats, color: str = style.BLUE) -> dict[str, Any]:
    hertz, heights = _thinned(hertz, heights, _MOST_POINTS)
    return style.line(name, hertz.round(3).tolist(), _rounded(heights), color, width=1.2)


def _thinned(hertz: Floats, heights: Floats, most: int) -> tuple[Floats, Floats]:
    """By the highest of each group, so that no line is lost."""
    size = max(len(hertz) // most, 1)
    starts = np.arange(0, len(hertz), size)
    if size == 1:
        return hertz, heights
    return hertz[np.minimum(starts + size // 2, len(hertz) - 1)], np.maximum.reduceat(heights, starts)


def _rounded(values: Floats) -> list[float]:
    return [float(f"{value:.3g}") for value in values.tolist()]
