"""The schedules of reports, and the record of states from which a report tells what has changed."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from wearline.core.tables import Base


class ReportSchedule(Base):
    __tablename__ = "report_schedules"
    __table_args__ = ({"info": {"by_site": True, "of_position": True}},)

    id: Mapped[int] = mapped_column(primary_key=True)
    site: Mapped[str]  # Empty means all sites.
    # With a machine, the report is that machine's, for as long as it stays on `site`.
    asset_id: Mapped[str | None] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"))
    every: Mapped[str]  # week or month
    recipients: Mapped[list[Any]]
    time_zone: Mapped[str]
    next_due: Mapped[datetime]
    last_sent: Mapped[datetime | None]
    created_by: Mapped[str]


class StateChange(Base):
    """A machine was first seen in this state at this time. The states are looked at once an hour."""

    __tablename__ = "state_changes"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    time: Mapped[datetime]
    state: Mapped[str]
