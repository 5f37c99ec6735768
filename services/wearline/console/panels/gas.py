"""Dissolved gas: the verdict, each gas against its limits, and the track across Duval's figures."""

from wearline.charts.transformer import gas_charts
from wearline.console.panels import Panel
from wearline.diagnosis.transformer import gas_words
from wearline.diagnosis.transformer.gas_record import stored_gas
from wearline.diagnosis.transformer.tables import applies_to
from wearline.errors import InputError
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline_models.transformer.gas_history import LONGEST_DAYS

ORDER = 30


def panel(backend: Backend, asset: Asset) -> Panel | None:
    if not applies_to(backend.kinds, asset, "gas.toml"):
        return None
    try:
        record = stored_gas(backend, asset, LONGEST_DAYS)
    except InputError as error:
        return Panel("panels/gas.html", {"problem": str(error)})
    if record is None:
        names = ", ".join(gas_words.FORMULAS)
        return Panel("panels/gas.html", {"problem": f"No gas readings yet. Send or upload them, in ppm, as {names}."})
    (latest,) = record.assess([len(record.times) - 1])
    values = {
        "problem": None,
        "latest": latest,
        "time": record.times[-1],
        "title": gas_words.title(latest),
        "evidence": gas_words.evidence(latest, record.tables),
        "advice": gas_words.advice(latest),
        "formulas": gas_words.FORMULAS,
        "methods": gas_words.METHOD_NAMES,
        "charts": gas_charts(record),
    }
    return Panel("panels/gas.html", values)
