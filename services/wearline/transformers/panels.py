"""This feature's sections of the asset page."""

import functools
from collections.abc import Callable
from typing import Any

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.glossary import term
from wearline.core.names import series_name
from wearline.core.reading_store import BEGINNING
from wearline.core.texts import _
from wearline.core.times import DAY_US, from_micros, to_micros
from wearline.diagnosis import open_findings
from wearline.transformers import gas_method, gas_words
from wearline.transformers.bushing_method import stored_bushings
from wearline.transformers.charts import Points, dp_chart, gas_charts, oil_test_chart, temperature_chart
from wearline.transformers.health_charts import TONES, future_chart
from wearline.transformers.health_live import asset_health
from wearline.transformers.health_report import LIMITS, label
from wearline.transformers.inspections import inspections_of
from wearline.transformers.oil_method import stored_oil
from wearline.transformers.paper import AMBIENT, DP, HOT_SPOT, TOP_OIL, thermal_summary
from wearline.transformers.standards import TableFile, applies_to, health_tables, thermal_tables
from wearline.transformers.stored import Stored, compartment
from wearline.transformers.tap_service import tap_service
from wearline.web.panel import Panel
from wearline_models.transformer.gas_history import LONGEST_DAYS
from wearline_models.transformer.gas_tables import JUDGED

_CHART_DAYS = 14

Values = dict[str, Any]


def _panel(
    template: str, tables: TableFile, values: Callable[[Stored], Values], backend: Backend, asset: Asset
) -> Panel | None:
    """A mistake in a user's tables is shown in the section, and leaves the rest of the page whole."""
    if not applies_to(backend.kinds, asset, tables):
        return None
    try:
        return Panel(f"transformers/{template}", {"problem": None} | values(Stored(backend, asset)))
    except InputError as error:
        return Panel(f"transformers/{template}", {"problem": str(error)})


def _gas(stored: Stored) -> Values:
    """The main tank's verdict, each gas against its limits, and the track across Duval's figures."""
    points = [point for point in stored.points_with(JUDGED) if not compartment(point)]
    record = stored.gas(points[0], LONGEST_DAYS) if points else None
    if record is None:
        return {
            "problem": _(
                "No gas readings yet. Send or upload them, in ppm, as {formulas}.",
                formulas=", ".join(gas_words.FORMULAS),
            )
        }
    last = len(record.times) - 1
    (result,) = record.results([last])
    if result.not_assessed:
        return {"problem": _("Not assessed. {not_assessed}", not_assessed=result.not_assessed)}
    with stored.backend.state.read() as session:
        findings = [own for own in open_findings(session, stored.asset.id) if own.method == gas_method.METHOD]
    return {
        "result": result,
        "gases": record.assess([last])[0].gases,
        "older_names": [own.title for own in findings if own.code not in (result.code, "paper")],
        "formulas": gas_words.FORMULAS,
        "methods": gas_words.METHOD_NAMES,
        "charts": gas_charts(record),
    }


def _oil(stored: Stored) -> Values:
    """The oil tests of each compartment, with their trends; and the bushings."""
    compartments = []
    for point, result in stored_oil(stored).items():
        histories = [(test, stored.results(series_name(point, test.parameter))) for test in result.tests]
        charts = [(test.label, oil_test_chart(test, own)) for test, own in histories if own and len(own.days) > 1]
        compartments.append((point, result, charts))
    return {"compartments": compartments, "bushings": stored_bushings(stored)}


def _tap_changer(stored: Stored) -> Values:
    """Its gases on triangle 2, and its service."""
    records = {point: stored.gas(point, LONGEST_DAYS) for point in stored.points_with(JUDGED) if compartment(point)}
    compartments = [
        (point, record.results([len(record.times) - 1])[0], gas_charts(record))
        for point, record in records.items()
        if record
    ]
    return {"compartments": compartments, "service": tap_service(stored), "facts": stored.facts}


def _health(stored: Stored) -> Values:
    backend = stored.backend
    asset = stored.asset
    health = asset_health(backend, asset)
    tables = health_tables(backend.kinds, asset.spec.kind)
    items = tables.class_of(asset.plate.rated_kv).items
    if stored.facts.tap_changer == "none":
        items = [item for item in items if not item.startswith("tap_changer")]
    with backend.state.read() as session:
        inspections = inspections_of(session, asset.id)
    return {
        "health": health,
        "chart": future_chart(health, backend.clock().year) if health.future else None,
        "missing": [asset.label(name) if name in asset.parameters else label(name) for name in health.missing],
        "grades": {item: list(tables.items[item]) for item in items},
        "inspections": inspections[:10],
        "label": label,
        "tones": TONES,
        "limits": LIMITS,
    }


def _paper(stored: Stored) -> Values:
    """The winding hot spot, the allowed load, the ageing of the paper, and the form for the machine's facts."""
    tables = thermal_tables(stored.backend.kinds, stored.asset.spec.kind)

    def points(name: str, start: int = BEGINNING) -> Points:
        summary = stored.screened.summary(name, start, points=700)
        return [from_micros(time) for time in summary.times], summary.values

    thermal = thermal_summary(stored.backend, stored.asset)
    dp = points(DP)
    chart = None
    if thermal.as_of:
        start = to_micros(thermal.as_of) - _CHART_DAYS * DAY_US
        names = {_("Hot spot"): HOT_SPOT, _("Top oil"): TOP_OIL, _("Ambient"): AMBIENT}
        chart = temperature_chart({title: points(name, start) for title, name in names.items()}, tables)
    own_cooling = stored.asset.plate.cooling  # such as ONAN/ONAF, from the register
    listed = [*tables.cooling, *([own_cooling] if own_cooling else [])]
    return {
        "thermal": thermal,
        "chart": chart,
        "dp": (dp[0][-1], dp[1][-1], dp_chart(dp, tables.furans)) if dp[0] else None,
        "coolings": [(name, term(name)) for name in {name.casefold(): name for name in listed}.values()],
        "can_fit": {TOP_OIL, AMBIENT} <= stored.measured,
    }


PANELS = {  # by place on the page
    30: functools.partial(_panel, "gas_panel.html", "gas.toml", _gas),
    31: functools.partial(_panel, "oil_panel.html", "oil.toml", _oil),
    32: functools.partial(_panel, "paper_panel.html", "thermal.toml", _paper),
    33: functools.partial(_panel, "tap_changer_panel.html", "oil.toml", _tap_changer),
    34: functools.partial(_panel, "health_panel.html", "health.toml", _health),  # A fault matters more than a score.
}
