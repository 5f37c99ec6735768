"""The asset's open work orders, and what each of its parts costs."""

from wearline.console.panels import Panel
from wearline.errors import InputError
from wearline.planning.costs import PartSpec
from wearline.planning.orders import orders_query
from wearline.planning.parts import parts_of
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.work import STATES

ORDER = 15


def panel(backend: Backend, asset: Asset) -> Panel:
    with backend.state.read() as session:
        orders, problem = session.scalars(orders_query("open", asset.id)).all(), None
        try:
            parts = parts_of(session, backend.kinds, backend.clock(), [asset.id])
        except InputError as error:  # a user's own maintenance.toml must not take the whole page down
            parts, problem = [], str(error)
    values = {"orders": orders, "parts": parts, "problem": problem, "blank": PartSpec(), "states": STATES}
    return Panel("panels/work.html", values)
