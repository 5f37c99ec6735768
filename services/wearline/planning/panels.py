"""This feature's sections of the asset page."""

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.diagnosis import open_findings
from wearline.planning.costs import PartSpec
from wearline.planning.order_states import ORDER_STATES
from wearline.planning.orders import orders_query
from wearline.planning.parts import parts_of
from wearline.planning.rules import time_at_machine
from wearline.planning.tables import WorkOrder
from wearline.web.panel import Panel

_DONE_SHOWN = 10


def work_panel(backend: Backend, asset: Asset) -> Panel:
    """The asset's open and latest work orders, and what each of its parts costs."""
    newest_first = orders_query("done", asset.id).order_by(None).order_by(WorkOrder.closed.desc())
    with backend.state.read() as session:
        orders = session.scalars(orders_query("open", asset.id)).all()
        done = session.scalars(newest_first.limit(_DONE_SHOWN)).all()
        today = time_at_machine(session, asset.id, backend.clock()).date()
        problem = None
        try:
            parts = parts_of(session, backend.kinds, backend.clock(), [asset.id])
        except InputError as error:  # a user's own maintenance.toml must not take the whole page down
            parts = []
            problem = str(error)
    values = {"orders": orders, "parts": parts, "problem": problem, "blank": PartSpec(), "states": ORDER_STATES}
    return Panel("planning/work_panel.html", values | {"today": today, "done": done})


def next_action_panel(backend: Backend, asset: Asset) -> Panel | None:
    """The first open order, and the findings from which one can be made."""
    if asset.retired:
        return None
    with backend.state.read() as session:
        orders = session.scalars(orders_query("open", asset.id)).all()
        findings = [finding for finding in open_findings(session, asset.id) if finding.severity != "info"]
        today = time_at_machine(session, asset.id, backend.clock()).date()
    values = {"orders": orders, "findings": findings, "states": ORDER_STATES, "today": today}
    return Panel("planning/next_action_panel.html", values)


PANELS = {3: next_action_panel, 15: work_panel}  # by place on the page
