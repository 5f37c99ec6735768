"""What other services need to know of work orders."""

from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.texts import _
from wearline.planning.tables import WorkOrder

# In the order of an order's life, each with the words that people see.
ORDER_STATES = {
    "proposed": _("Proposed"),
    "approved": _("Approved"),
    "in_progress": _("In progress"),
    "done": _("Done"),
    "cancelled": _("Cancelled"),
}
OPEN_STATES = ("proposed", "approved", "in_progress")


def assets_in_work(session: Session) -> set[str]:
    """Those with an order in progress."""
    return set(session.scalars(select(WorkOrder.asset_id).filter_by(state="in_progress")))


def unsafe_work(session: Session, asset_id: str) -> list[WorkOrder]:
    """The approved orders whose date has become unsafe. Each one's `unsafe` is a sentence that says why."""
    approved = select(WorkOrder).filter_by(asset_id=asset_id, state="approved")
    return list(session.scalars(approved.where(WorkOrder.unsafe.is_not(None)).order_by(WorkOrder.id)))


def mark_work_changed(session: Session, asset_id: str) -> None:
    changes.mark_asset(session, ("alerts", "grafana"), asset_id)


def approved_orders(session: Session, assets: Collection[str]) -> dict[str | None, WorkOrder]:
    """By the key of the part that each is for."""
    approved = select(WorkOrder).filter_by(state="approved").where(WorkOrder.asset_id.in_(assets))
    return {order.open_key: order for order in session.scalars(approved)}
