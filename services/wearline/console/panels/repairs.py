"""Past repairs, and the form that records one."""

from wearline.console.panels import Panel
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.episodes import repairs_of
from wearline.store.forecasts import forecasts_of

ORDER = 70


def panel(backend: Backend, asset: Asset) -> Panel:
    with backend.state.read() as session:
        repairs, wearing = repairs_of(session, asset.id)[::-1], list(forecasts_of(session, asset.id))
    return Panel("panels/repairs.html", {"repairs": repairs, "wearing": wearing})
