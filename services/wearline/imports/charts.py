"""The preview's charts: each parameter as it would be stored, with its levels and what it would replace."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearline.core import glossary
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.names import split_series
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.imports.plan import Plan, SeriesKey
from wearline_models.arrays import Floats

MOST_CHARTS = 24
_MOST_MARKS = 1200  # in one trace
_MOST_POINTS = 6  # in the legend
_COLOURS = (style.BLUE, style.GREEN, style.VIOLET, "#0e8f9e", "#a8558f", style.MUTED)


def preview_charts(plan: Plan, asset: str | None) -> list[tuple[str, Figure]]:
    """For one asset, or for all together. Known parameters come first."""
    by_parameter: dict[str, list[SeriesKey]] = defaultdict(list)
    for identity in plan.series:
        if asset in (None, identity[0]):
            by_parameter[split_series(identity[1])[1]].append(identity)
    known_first = sorted(by_parameter.values(), key=lambda keys: plan.pieces[keys[0]][0].meaning.settings is None)
    return [_chart(plan, keys) for keys in known_first[:MOST_CHARTS]]


def _chart(plan: Plan, keys: list[SeriesKey]) -> tuple[str, Figure]:
    meaning = plan.pieces[keys[0]][0].meaning
    label = meaning.settings.label if meaning.settings and meaning.settings.label else meaning.parameter
    unit = meaning.settings.unit if meaning.settings else meaning.unit
    has_points = any(split_series(series)[0] for _unused, series in keys)
    by_point: dict[str, list[SeriesKey]] = defaultdict(list)
    for key in keys:
        point = split_series(key[1])[0] or (_("No point") if has_points else _("In the file"))
        by_point[point if point in by_point or len(by_point) < _MOST_POINTS - 1 else _("Other points")].append(key)
    traces = [
        _marks(point, {key: plan.series[key] for key in own}, {"color": colour, "size": 6, "opacity": 0.8})
        for (point, own), colour in zip(by_point.items(), _COLOURS, strict=False)
    ]
    if replaced := _replaced(plan, keys):
        traces.append(
            _marks(_("Stored, to be replaced"), replaced, {"color": style.RED, "size": 8, "symbol": "x-thin-open"})
        )
    figure = style.figure(traces, y=unit, height=230, showlegend=len(traces) > 1, shapes=_levels(plan, keys))
    figure["layout"]["xaxis"]["type"] = "date"
    return label, figure


def _replaced(plan: Plan, keys: list[SeriesKey]) -> dict[SeriesKey, tuple[NDArray[np.int64], Floats]]:
    found = {}
    for key in keys:
        if (earlier := plan.earlier.get(key)) is not None:
            differs = ~np.isnan(earlier) & (earlier != plan.series[key].values)
            if differs.any():
                found[key] = (plan.series[key].times[differs], earlier[differs])
    return found


def _marks(name: str, series: dict[SeriesKey, tuple[NDArray[np.int64], Floats]], marker: Any) -> dict[str, Any]:
    times = np.concatenate([times for times, _ in series.values()])
    values = np.concatenate([values for _, values in series.values()])
    owners = np.repeat(np.arange(len(series)), [len(times) for times, _ in series.values()])
    assets = [style.text(asset) for asset, _ in series]
    shown = _extremes(times, values)
    return {
        "name": style.text(name),
        "x": [from_micros(time) for time in times[shown].tolist()],
        "y": values[shown].tolist(),
        "text": [assets[owner] for owner in owners[shown].tolist()],
        "mode": "markers",
        "marker": marker,
    }


def _extremes(times: NDArray[np.int64], values: Floats) -> NDArray[np.intp]:
    """Of too many readings, the lowest and the highest of each stretch: a wrong value must not be thinned away."""
    order = np.argsort(times, kind="stable")
    if len(order) <= 2 * _MOST_MARKS:
        return order
    stretches = np.array_split(order, _MOST_MARKS // 2)
    return np.array([own[pick(values[own])] for own in stretches for pick in (np.argmin, np.argmax)])


def _levels(plan: Plan, keys: list[SeriesKey]) -> list[dict[str, Any]]:
    """Only a level that all of the chart's series share."""
    settings = [plan.plant.settings_of(*key) for key in keys]
    shapes = []
    for name, colour in (("warning", style.AMBER), ("limit", style.RED)):
        levels = {getattr(one, name, None) for one in settings}
        if len(levels) == 1 and (level := levels.pop()) is not None:
            shapes.append(style.level(level, f"{glossary.label(name)} {level:g}", colour, label_below=True))
    return shapes
