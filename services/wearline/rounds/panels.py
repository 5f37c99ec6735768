"""This feature's section and button on the asset page."""

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.names import split_series
from wearline.screening import latest_believed
from wearline.web.panel import Panel


def readings_panel(backend: Backend, asset: Asset) -> Panel:
    """The newest reading at each measuring point, and the ways to the table of readings and to typing one in."""
    with backend.state.read() as session:
        latest = {name: (time, value) for _, name, time, value in latest_believed(session, [asset.id])}
    at_points = [name for name in asset.parameters if split_series(name)[0]]
    return Panel("rounds/readings_panel.html", {"at_points": at_points, "latest": latest})


def enter_button(_backend: Backend, _asset: Asset) -> Panel:
    return Panel("rounds/button.html", {})


PANELS = {0: enter_button, 52: readings_panel}  # by place on the page
