"""What other services need to know of work orders."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.store import changes
from wearline.store.tables.work import WorkOrder

# In the order of an order's life, each with the words that people see.
STATES = {
    "proposed": "Proposed",
    "approved": "Approved",
    "in_progress": "In progress",
    "done": "Done",
    "cancelled": "Cancelled",
}
OPEN = ("proposed", "approved", "in_progress")


def assets_in_work(session: Session) -> set[str]:
    """Those with an order in progress."""
    return set(session.scalars(select(WorkOrder.asset_id).filter_by(state="in_progress")))


def unsafe_work(session: Session, asset_id: str) -> list[WorkOrder]:
    """The approved orders whose date has become unsafe. Each one's `unsafe` is a sentence that says why."""
    approved = select(WorkOrder).filter_by(asset_id=asset_id, state="approved")
    return list(session.scalars(approved.where(WorkOrder.unsafe.is_not(None)).order_by(WorkOrder.id)))


def mark_work_changed(session: Session, asset_id: str) -> None:
    changes.mark_asset(session, ("alerts", "grafana"), asset_id)
