"""The asset's open alerts."""

from wearline.console.panels import Panel
from wearline.store.alerts import alerts_query, describe
from wearline.store.assets import Asset
from wearline.store.backend import Backend

ORDER = 5


def panel(backend: Backend, asset: Asset) -> Panel | None:
    with backend.state.read() as session:
        alerts = [describe(*row) for row in session.execute(alerts_query("open", asset=asset.id))]
    return Panel("panels/alerts.html", {"alerts": alerts}) if alerts else None
