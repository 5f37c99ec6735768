"""Gathers what needs one person today."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import AssetRow
from wearline.condition import URGENT_STATES, Outlook, fleet_query
from wearline.core.bulk import fetch_column, fetch_in_one
from wearline.planning import WorkOrder, orders_query
from wearline.web.users import User

SHOWN = 8  # rows of each list; a link leads to the rest
_SOON = timedelta(days=7)
_PRIORITIES = ("urgent", "high", "normal", "low")


@dataclass(frozen=True)
class Decision:
    """An urgent machine for which no work is approved, or whose approved date is not safe."""

    asset: AssetRow
    outlook: Outlook
    order: WorkOrder | None


class _OpenOrder(NamedTuple):
    number: int
    asset: str
    date: str  # in ISO form
    needs_decision: bool


@dataclass(frozen=True)
class Agenda:
    machines: dict[str, int]  # by state
    my_orders: Sequence[tuple[WorkOrder, AssetRow]]
    my_alerts: Sequence[Alert]
    decisions: Sequence[Decision]  # This, `due` and `blind` hold only the rows that are shown.
    decisions_total: int
    new_alerts: int  # that nobody has acknowledged
    due: Sequence[tuple[WorkOrder, AssetRow]]  # other work within a week
    due_total: int
    blind: Sequence[tuple[AssetRow, Outlook]]


def agenda_of(session: Session, user: User, today: date) -> Agenda:
    my_orders = orders_query("open").where(WorkOrder.assignee_id == (user.person_id or 0))
    mine = [(order, asset) for order, asset in session.execute(my_orders)]
    orders = _open_orders(session)
    undecided = _undecided(session, orders)
    listed = {order.id for order, _asset in mine} | set(undecided.values())
    soon = (today + _SOON).isoformat()
    due = [order.number for order in orders if order.date <= soon and order.number not in listed]
    open_alerts = select(Alert).where(Alert.open_key.is_not(None))
    by_state = fleet_query().with_only_columns(Outlook.state, func.count(AssetRow.id)).order_by(None)
    return Agenda(
        machines=dict(session.execute(by_state.group_by(Outlook.state)).all()),
        my_orders=sorted(mine, key=lambda row: (max(row[0].date, today), _PRIORITIES.index(row[0].priority))),
        my_alerts=session.scalars(open_alerts.filter_by(owner_id=user.person_id or 0).order_by(Alert.id)).all(),
        decisions=[
            Decision(asset, outlook, session.get(WorkOrder, undecided[asset.id] or 0))
            for asset, outlook in session.execute(fleet_query().where(AssetRow.id.in_(list(undecided)[:SHOWN])))
        ],
        decisions_total=len(undecided),
        new_alerts=session.scalar(select(func.count(Alert.id)).filter_by(state="raised", silenced=False)) or 0,
        due=[(order, asset) for order, asset in session.execute(orders_query().where(WorkOrder.id.in_(due[:SHOWN])))],
        due_total=len(due),
        blind=[(asset, outlook) for asset, outlook in session.execute(fleet_query(state="not_assessed").limit(SHOWN))],
    )


def _open_orders(session: Session) -> list[_OpenOrder]:
    """By date."""
    needs_decision = (WorkOrder.state == "proposed") | WorkOrder.unsafe.is_not(None)
    columns = orders_query("open").with_only_columns(WorkOrder.id, WorkOrder.asset_id, WorkOrder.date, needs_decision)
    return list(map(_OpenOrder._make, fetch_in_one(session, columns)))


def _undecided(session: Session, orders: Sequence[_OpenOrder]) -> dict[str, int | None]:
    """The machines that need a decision, most urgent first, each with the earliest order, which speaks for it."""
    first = {order.asset: order for order in reversed(orders)}
    urgent = fleet_query().with_only_columns(AssetRow.id).where(Outlook.state.in_(URGENT_STATES))
    found = {asset: first.get(asset) for asset in fetch_column(session, urgent)}
    return {
        asset: order.number if order else None for asset, order in found.items() if not order or order.needs_decision
    }
