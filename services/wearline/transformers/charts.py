"""A transformer's gases, oil tests, temperatures and paper over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wearline.core import words
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros
from wearline.transformers.duval_charts import pentagon_chart, triangle_chart
from wearline.transformers.gas_record import GasRecord
from wearline.transformers.gas_words import FORMULAS, MAIN
from wearline.transformers.schemas.gas import GasSample
from wearline.transformers.schemas.oil import OilTestResult
from wearline.transformers.standards import ThermalTables
from wearline_models.arrays import Floats
from wearline_models.transformer.furans import FuranLaw
from wearline_models.transformer.gas_tables import OIL_GASES, GasTables
from wearline_models.transformer.results import Results

Points = tuple[Sequence[Any], Any]  # times and values

_GAS_COLORS = (style.BLUE, style.GREEN, style.VIOLET, style.AMBER, style.RED)
_TEMPERATURE_COLORS = {_("Hot spot"): style.RED, _("Top oil"): style.AMBER, _("Ambient"): style.BLUE}


def gas_charts(record: GasRecord) -> list[tuple[str, Figure]]:
    """The figures that fit the compartment, and the levels."""

    def thinned(points: int) -> list[int]:
        if len(record.times) <= points:
            return list(range(len(record.times)))
        return record.last_of_each((record.times[-1] - record.times[0]) / DAY_US / points)

    rows = thinned(30)
    track = (record.history.level[rows], [words.date(from_micros(t)) for t in record.times[rows]])
    rows = thinned(400)
    times = [from_micros(time) for time in record.times[rows]]
    traces = [
        style.line(FORMULAS[gas], times, level, color) | {"mode": "lines" if len(rows) > 40 else "lines+markers"}
        for gas, level, color in zip(OIL_GASES, record.history.level[rows].T, _GAS_COLORS, strict=False)
        if not np.isnan(level).all()
    ]
    levels = (_("Gases of the oil"), style.figure(traces, y="ppm", height=260, hovermode="x unified", showlegend=True))
    if record.facts.problem:
        return [levels]
    if record.facts.compartment:
        return [(_("Duval triangle 2"), triangle_chart(record.tables.tap_changer.duval_triangle_2, *track)), levels]
    return [
        (_("Duval triangle"), triangle_chart(record.tables.duval_triangle, *track)),
        (_("Duval pentagon"), pentagon_chart(record.tables, *track)),
        levels,
    ]


def scatter_charts(tables: GasTables, ppm: Floats, results: Sequence[GasSample]) -> list[tuple[str, Figure]]:
    """Every assessed sample of a file as a dot."""

    def dots(main_tank: bool) -> tuple[Floats, list[str]]:
        rows = [row for row, own in enumerate(results) if own.status and (own.compartment == MAIN) == main_tank]
        return ppm[rows], [
            _("{unit} line {line}", unit=results[row].unit or "", line=results[row].line) for row in rows
        ]

    main = dots(main_tank=True)
    switched = dots(main_tank=False)
    charts = []
    if main[1]:
        charts.append((_("Duval triangle: all samples"), triangle_chart(tables.duval_triangle, *main, track=False)))
        charts.append((_("Duval pentagon: all samples"), pentagon_chart(tables, *main, track=False)))
    if switched[1]:
        zones = tables.tap_changer.duval_triangle_2
        charts.append((_("Duval triangle 2: all tap changers"), triangle_chart(zones, *switched, track=False)))
    return charts


def oil_test_chart(test: OilTestResult, results: Results) -> Figure:
    times = [from_micros(round(day * DAY_US)) for day in results.days.tolist()]
    trace = style.line(test.label, times, results.values) | {"mode": "lines+markers"}
    levels = [style.level(test.poor_beyond, _("Poor"), style.RED, label_below=True)]
    if test.fair_from is not None:
        levels.append(style.level(test.fair_from, _("Fair"), style.AMBER, label_below=True))
    room = {"autorangeoptions": {"include": [0, 1.05 * max(test.poor_beyond, test.fair_from or 0)]}}
    return style.figure([trace], y=test.unit, shapes=levels, height=200, yaxis=room)


def temperature_chart(curves: Mapping[str, Points], tables: ThermalTables, x_title: str = "") -> Figure:
    traces = [style.line(name, *points, _TEMPERATURE_COLORS[name], width=1.5) for name, points in curves.items()]
    limit = style.level(
        tables.hot_spot_warning_c,
        _("Hot-spot limit {hot_spot_warning_c:g} °C", hot_spot_warning_c=tables.hot_spot_warning_c),
        style.RED,
    )
    room = {"autorangeoptions": {"include": tables.hot_spot_warning_c + 12}}  # for the limit's label
    return style.figure(traces, x_title, "°C", shapes=[limit], height=280, hovermode="x unified", yaxis=room)


def dp_chart(points: Points, law: FuranLaw, x_title: str = "") -> Figure:
    trace = style.line("DP", *points) | {"mode": "lines+markers"}
    spent = style.level(law.spent_dp, _("Spent at {spent_dp:g}", spent_dp=law.spent_dp), style.RED)
    return style.figure([trace], x_title, "DP", shapes=[spent], height=220, yaxis={"range": [0, 1.05 * law.new_dp]})
