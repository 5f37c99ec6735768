"""A motor's analyses: the latest features, their trends, what is missing, and the nameplate."""

from wearline.charts.motor import trend_charts
from wearline.console.panels import Panel
from wearline.diagnosis.deriving import Deriver
from wearline.diagnosis.motor.machine import machine_of
from wearline.diagnosis.motor.report import describe_motor, labelled
from wearline.errors import InputError
from wearline.store.assets import Asset
from wearline.store.backend import Backend

ORDER = 40


def panel(backend: Backend, asset: Asset) -> Panel | None:
    try:
        machine = machine_of(backend.kinds, asset)
    except InputError as error:  # the user's own tables are wrong: the rest of the page is still of use
        return Panel("panels/motor.html", {"problem": str(error)})
    if machine is None:
        return None
    stored = Deriver.of(backend, asset.id)
    report = describe_motor(stored, machine)
    values = {"facts": labelled(report), "charts": trend_charts(stored, machine, report["features"])}
    return Panel("panels/motor.html", values | {"problem": None, "machine": machine, "notes": report["notes"]})
