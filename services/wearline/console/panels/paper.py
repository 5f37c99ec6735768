"""The winding hot spot, the ageing of the paper, and the form for the machine's facts."""

from wearline.charts.transformer import Points, dp_chart, temperature_chart
from wearline.console.panels import Panel
from wearline.diagnosis.transformer.paper import AMBIENT, DP, HOT_SPOT, TOP_OIL, thermal_summary
from wearline.diagnosis.transformer.tables import applies_to, thermal_tables
from wearline.errors import InputError
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.readings import BEGINNING
from wearline.store.summaries import summarise
from wearline.times import DAY_US, from_micros, to_micros

ORDER = 32

_CHART_DAYS = 14


def panel(backend: Backend, asset: Asset) -> Panel | None:
    if not applies_to(backend.kinds, asset, "thermal.toml"):
        return None
    try:
        tables = thermal_tables(backend.kinds, asset.spec.kind)
    except InputError as error:
        return Panel("panels/paper.html", {"problem": str(error)})

    def points(name: str, start: int = BEGINNING) -> Points:
        summary = summarise(backend, asset.id, name, start, points=700)
        return [from_micros(time) for time in summary.times], summary.values

    thermal, dp, chart = thermal_summary(backend, asset), points(DP), None
    if thermal.as_of:
        start = to_micros(thermal.as_of) - _CHART_DAYS * DAY_US
        names = {"Hot spot": HOT_SPOT, "Top oil": TOP_OIL, "Ambient": AMBIENT}
        chart = temperature_chart({label: points(name, start) for label, name in names.items()}, tables)
    values = {
        "problem": None,
        "thermal": thermal,
        "chart": chart,
        "dp": (dp[0][-1], dp[1][-1], dp_chart(dp, tables.furans)) if dp[0] else None,
        "coolings": [(name, name) for name in tables.cooling],
    }
    return Panel("panels/paper.html", values)
