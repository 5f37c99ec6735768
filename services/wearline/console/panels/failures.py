"""The asset's failures, the form that records one, and the systems that it is part of."""

from wearline.console.panels import Panel
from wearline.reliability.saved import model_of, saved_systems
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.failures import failures_query

ORDER = 72


def panel(backend: Backend, asset: Asset) -> Panel:
    with backend.state.read() as session:
        failures = session.scalars(failures_query(asset_id=asset.id).limit(10)).all()
        systems = [row.name for row in saved_systems(session) if asset.id in model_of(row).assets]
    parts = sorted({parameter.part for parameter in asset.parameters.values() if parameter.part})
    return Panel("panels/failures.html", {"failures": failures, "systems": systems, "parts": parts})
