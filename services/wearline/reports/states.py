"""The record of each machine's state over time."""

from datetime import datetime

from sqlalchemy import func, insert, literal, select
from sqlalchemy.orm import Session

from wearline.condition import Outlook
from wearline.core.bulk import fetch_in_one
from wearline.core.tables import UtcDateTime
from wearline.reports.tables import StateChange


def states_at(session: Session, moment: datetime) -> dict[str, str]:
    """A machine that had no state yet is left out."""
    newest = select(func.max(StateChange.id)).where(StateChange.time <= moment).group_by(StateChange.asset_id)
    return dict(
        fetch_in_one(session, select(StateChange.asset_id, StateChange.state).where(StateChange.id.in_(newest)))
    )


def record_states(session: Session, now: datetime) -> None:
    """In one statement, because ingest waits meanwhile."""
    own = select(StateChange.state).where(StateChange.asset_id == Outlook.asset_id, StateChange.time <= now)
    known = own.order_by(StateChange.id.desc()).limit(1).scalar_subquery()
    changed = select(Outlook.asset_id, literal(now, UtcDateTime), Outlook.state).where(
        Outlook.state.is_distinct_from(known)
    )
    session.execute(insert(StateChange).from_select(["asset_id", "time", "state"], changed))
