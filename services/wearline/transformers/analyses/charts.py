"""The charts that only the Python API draws: of oil tests, of bushings and of the allowed load."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle

from wearline.core import words
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.results import Charts
from wearline.core.times import DAY_US, from_micros
from wearline.transformers.analyses.shared import most_urgent_first, place_of
from wearline.transformers.bushing_report import BUSHING_TESTS, TAN_DELTA
from wearline.transformers.schemas.oil import UnitBushing, UnitOil
from wearline.transformers.schemas.thermal import Loading
from wearline_models.transformer.results import Results

Histories = Mapping[str, Results]  # by test

_GRADE_COLORS = {"good": style.GREEN, "fair": style.AMBER, "poor": style.RED}
_LINE_COLORS = (style.BLUE, style.GREEN, style.VIOLET, style.AMBER, style.RED, style.INK)
_MOST_GRADED = 40  # compartments


def oil_charts(assessed: Sequence[tuple[UnitOil, Histories]]) -> Charts:
    """The newest grades, and then each test that has a history. The most urgent compartments come first."""
    from wearline.transformers.charts import oil_test_chart

    histories = {id(answer): own for answer, own in assessed}
    answers = [answer for answer in most_urgent_first(answer for answer, _ in assessed) if answer.tests]
    charts = [("The newest result of each test", _grade_chart(answers[:_MOST_GRADED]))] if answers else []
    for answer in answers:
        for test in answer.tests:
            results = histories[id(answer)].get(test.parameter)
            if results and len(results.days) > 1:
                charts.append((f"{place_of(answer) or 'Oil'}: {test.label}", oil_test_chart(test, results)))
    return charts


def _grade_chart(answers: Sequence[UnitOil]) -> Figure:
    places = [style.text(place_of(answer) or f"Sample {number}") for number, answer in enumerate(answers, 1)]
    tests = [(place, test) for place, answer in zip(places, answers, strict=True) for test in answer.tests]
    traces = []
    for grade, color in _GRADE_COLORS.items():
        own = [(place, test) for place, test in tests if test.grade == grade]
        traces.append(
            {
                "name": grade.capitalize(),
                "x": [test.label for _, test in own],
                "y": [place for place, _ in own],
                "text": [words.number(test.value) for _, test in own],
                "hovertext": [words.quantity(test.value, test.unit) for _, test in own],
                "mode": "markers+text",
                "textposition": "middle right",
                "marker": {"color": color, "size": 14, "symbol": "square"},
            }
        )
    rows = {"type": "category", "categoryarray": places, "range": [len(places) - 0.5, -0.5]}
    labels = list(dict.fromkeys(test.label for _, test in tests))
    columns = {"categoryarray": labels, "range": [-0.5, len(labels) - 0.5]}
    return style.figure(traces, xaxis=columns, yaxis=rows, height=90 + 30 * len(places), showlegend=True)


def bushing_charts(assessed: Sequence[tuple[UnitBushing, Histories]]) -> Charts:
    """For each unit and test, a line for each bushing: the three phases should move alike."""
    units: dict[str, list[tuple[str, Histories]]] = defaultdict(list)
    for answer, histories in assessed:
        units[answer.unit or "Bushings"].append((answer.bushing, histories))
    charts = []
    for unit, bushings in units.items():
        for test in BUSHING_TESTS:
            tested = [(name, histories[test]) for name, histories in bushings if test in histories]
            lines = [_history_line(*own, color) for own, color in zip(tested, cycle(_LINE_COLORS))]
            title, measure = ("tan δ", "%") if test == TAN_DELTA else ("capacitance C1", "pF")
            if lines:
                charts.append((f"{unit}: {title}", style.figure(lines, y=measure, height=240, showlegend=True)))
    return charts


def _history_line(name: str, results: Results, color: str) -> dict[str, object]:
    times = [from_micros(round(day * DAY_US)) for day in results.days.tolist()]
    return style.line(name, times, results.values, color) | {"mode": "lines+markers"}


def loading_charts(loading: Loading) -> Charts:
    from wearline.transformers.thermal_report import LIMITS, LOADINGS

    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{LOADINGS[own.loading]}, {words.duration(own.minutes / 1440)}" for own in loading.allowed],
        "x": [own.load_pu or 0 for own in loading.allowed],
        "text": [f"{own.load_pu or 0:.2f}: {LIMITS[own.limited_by]}" for own in loading.allowed],
        "marker": {"color": style.BLUE},
        "insidetextanchor": "start",
    }
    asked = [style.mark(loading.load_pu, f"{loading.load_pu:g} p.u.", style.RED)] if loading.load_pu else []
    rows = {"range": [len(loading.allowed) - 0.5, -1.1]}  # with room above the bars for the mark's label
    chart = style.figure([bars], "Load, p.u.", shapes=asked, yaxis=rows, height=110 + 30 * len(loading.allowed))
    return [(f"The allowed load at {loading.ambient_c:g} °C, and what limits it", chart)]
