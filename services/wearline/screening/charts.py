"""Shows on a series' chart what was set aside, and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.reading_store import Series
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.screening.rules import sensor_of
from wearline.screening.screened import Screened, joined, trend_needs_running
from wearline.screening.spans import TITLES, Span, covered, reasons_at
from wearline.screening.trends import counter_of
from wearline_models.arrays import Floats
from wearline_models.screening import Reason

_POINTS = 600
_LEAST_HEIGHT = 250  # leaves room for the legend
_MOST_SHORT_SPANS = 40  # The newest are shown, because each costs a query.
_MARKERS: dict[Reason, dict[str, Any]] = {
    Reason.WITHDRAWN: {"color": style.MUTED, "symbol": "x-thin-open"},
    Reason.ERROR_CODE: {"color": style.VIOLET, "symbol": "x-thin-open"},
    Reason.OUT_OF_RANGE: {"color": style.VIOLET, "symbol": "triangle-up-open"},
    Reason.DROPOUT: {"color": style.VIOLET, "symbol": "triangle-down-open"},
    Reason.STUCK: {"color": style.VIOLET, "symbol": "square-open"},
    Reason.SPIKE: {"color": style.VIOLET, "symbol": "diamond-open"},
    Reason.PENDING: {"color": style.AMBER, "symbol": "circle", "size": 9},
    Reason.STANDSTILL: {"color": style.MUTED, "size": 3, "opacity": 0.35},
}


def show_screening(chart: Figure, screened: Screened, name: str, believed: Floats, start: int) -> None:
    """Adds a trace for each reason, and a line for each change of sensor. `believed` is what the chart has drawn."""
    own = [span for span in screened.spans(name) if span.reason != Reason.BELIEVED and span.end > start]
    spans = own + screened.stops() if trend_needs_running(screened.asset, name) else own
    if spans:
        times, values = _readings(screened, name, own, start)
        reasons = reasons_at(spans, times)
        drawn = _within_scale(screened, name, values, believed)
        for reason, marker in _MARKERS.items():
            if (chosen := reasons == reason).any():
                place = values if reason == Reason.PENDING else drawn  # A pending jump may be real.
                chart["data"].append(_trace(reason, marker, Series(times[chosen], values[chosen]), place[chosen]))
                chart["layout"] |= {"showlegend": True, "height": max(chart["layout"]["height"], _LEAST_HEIGHT)}
    changes = {event.time: _("Sensor replaced") for event in screened.events(name) if event.type == "sensor_replaced"}
    if sensor_of(screened.asset, name).counter:
        changes |= dict.fromkeys(counter_of(screened, name).breaks[-10:].tolist(), _("Count restarts"))
    marks = [style.mark(from_micros(time), label, style.VIOLET) for time, label in changes.items()]
    chart["layout"]["shapes"] = [*chart["layout"].get("shapes", []), *marks]


def _readings(screened: Screened, name: str, own: Sequence[Span], start: int) -> Series:
    """A summary's medians hide short spans, so those are read as they are."""
    summary = screened.raw_summary(name, start, points=_POINTS)
    if summary.readings == len(summary.times):
        return Series(summary.times, summary.values)
    width = 2 * int(np.ptp(summary.times)) // _POINTS
    store = screened.backend.readings
    newest = int(store.last(screened.asset.id, name).times.max(initial=0))
    short = [span for span in own if min(span.end, newest) - span.start < width]
    mixed = covered(short, summary.times)
    found = Series(summary.times[~mixed], summary.values[~mixed])
    for span in short[-_MOST_SHORT_SPANS:]:
        found = joined(found, store.read(screened.asset.id, name, span.start, span.end, 5))
    return found


def _within_scale(screened: Screened, name: str, values: Floats, believed: Floats) -> Floats:
    """One value of 32767 would flatten all the others. So it is drawn at the edge, and its label says what it was."""
    parameter = screened.asset.parameter(name)
    levels = [level for level in (parameter.warning, parameter.limit) if level is not None] if parameter else []
    if not len(believed):
        return values
    low = min([believed.min(), *levels])
    high = max([believed.max(), *levels])
    room = 0.25 * (high - low) or 0.1 * abs(high) or 1.0
    return np.asarray(np.clip(values, min(low - room, 0) if low < 0 else 0, high + room))


def _trace(reason: Reason, marker: dict[str, Any], readings: Series, drawn: Floats) -> dict[str, Any]:
    return {
        "name": TITLES[reason],
        "x": [from_micros(time) for time in readings.times],
        "y": drawn.tolist(),
        "customdata": readings.values.tolist(),
        "mode": "markers",
        "marker": {"size": 6} | marker,
        "hovertemplate": f"%{{x}}: %{{customdata:.6~g}}<br>{TITLES[reason]}<extra></extra>",
    }
