"""The maintenance plan: work orders, what each part costs, spares, and calendar feeds."""

import datetime as dt
from typing import Any

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from wearline.core.glossary import term
from wearline.core.tables import Base
from wearline.core.texts import _


class WorkOrder(Base):
    __tablename__ = "work_orders"
    __table_args__ = ({"sqlite_autoincrement": True},)  # people quote the number, so it is never used again

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    part: Mapped[str]
    action: Mapped[str] = mapped_column(default="renew")  # renew or inspect
    work: Mapped[str] = mapped_column(default="", server_default="")  # its title, where a response words it
    basis: Mapped[str] = mapped_column(default="", server_default="")  # why it was proposed: a Basis in parts.py
    confirm: Mapped[dict[str, Any] | None]  # the check that follows when it is done
    state: Mapped[str] = mapped_column(index=True)  # proposed, approved, in_progress, done or cancelled
    open_key: Mapped[str | None] = mapped_column(unique=True)  # ASSET/PART until it is closed: one order a part
    date: Mapped[dt.date]
    hours: Mapped[float] = mapped_column(default=0.0)
    skill: Mapped[str] = mapped_column(default="")
    planned_cost: Mapped[float] = mapped_column(default=0.0)
    default_costs: Mapped[bool] = mapped_column(default=True)
    safe_until: Mapped[dt.date | None]  # the end of the part's γ-percent life
    failure_chance: Mapped[float] = mapped_column(default=0.0)  # before `date`
    why: Mapped[str] = mapped_column(default="")
    delay: Mapped[str] = mapped_column(default="")  # what a week's delay would risk
    late: Mapped[str | None]  # what holds it past `safe_until`
    unsafe: Mapped[str | None]  # why its approved date is no longer safe
    revision: Mapped[int] = mapped_column(default=0)  # of the date and state, for calendars
    updated: Mapped[dt.datetime]
    approved: Mapped[dt.datetime | None]
    approved_by: Mapped[str | None]
    closed: Mapped[dt.datetime | None]
    closed_by: Mapped[str | None]
    found: Mapped[str | None]  # worn_out, failed or still_good
    note: Mapped[str] = mapped_column(default="")
    # What people add.
    by_hand: Mapped[bool] = mapped_column(default=False, server_default=false())  # so the plan never withdraws it
    description: Mapped[str] = mapped_column(default="", server_default="")
    chosen_priority: Mapped[str | None]
    assignee_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="SET NULL"), index=True)
    assignee_name: Mapped[str | None]
    alert_id: Mapped[int | None] = mapped_column(index=True)  # No foreign key: alerts stand above this feature.
    outside_number: Mapped[str | None] = mapped_column(index=True, unique=True)  # in the plant's own system
    actual_hours: Mapped[float | None]
    actual_cost: Mapped[float | None]

    @property
    def assignee(self) -> str | None:
        """An open order has none again once their account is removed."""
        return self.assignee_name if self.assignee_id or self.closed else None

    @property
    def priority(self) -> str:
        is_pressing = self.unsafe or self.late or self.basis in ("limit", "alert")
        return self.chosen_priority or ("high" if is_pressing else "normal")

    @property
    def title(self) -> str:
        if self.work:
            return self.work
        if self.action == "renew":
            return _("Renew {part}", part=term(self.part))
        return _("Inspect {part}", part=term(self.part))


class OrderNote(Base):
    __tablename__ = "order_notes"
    __table_args__ = ({"sqlite_autoincrement": True},)  # Browsers keep a photo by its number.

    id: Mapped[int] = mapped_column(primary_key=True)
    order_id: Mapped[int] = mapped_column(ForeignKey("work_orders.id", ondelete="CASCADE"), index=True)
    time: Mapped[dt.datetime]
    by: Mapped[str]
    text: Mapped[str]
    has_photo: Mapped[bool]
    photo: Mapped[bytes | None] = mapped_column(deferred=True)  # JPEG


class OrderEvent(Base):
    """Something that a person did to an order, and the order as it then was. Webhooks are told of these."""

    __tablename__ = "order_events"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    order_id: Mapped[int] = mapped_column(ForeignKey("work_orders.id", ondelete="CASCADE"), index=True)
    time: Mapped[dt.datetime]
    event: Mapped[str]  # the order's new state, or "changed"
    content: Mapped[dict[str, Any]]


class PlanRow(Base):
    """The one live plan: its rules, and what the last run found."""

    __tablename__ = "plan"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    rules: Mapped[dict[str, Any]] = mapped_column(default=dict)  # only what the user set
    summary: Mapped[dict[str, Any]] = mapped_column(default=dict)
    made: Mapped[dt.datetime | None]
    seconds: Mapped[float] = mapped_column(default=0.0)  # that the last run took
    claimed: Mapped[dt.datetime | None]  # when a worker began the run that is under way
    # Counts of changes so far, and of those that the last run saw.
    edits: Mapped[int] = mapped_column(default=0)
    edits_seen: Mapped[int] = mapped_column(default=0)
    stale: Mapped[bool] = mapped_column(default=False)  # a forecast has changed since the last run began


class PartRow(Base):
    """What a user set for one part of one asset, over its kind's defaults."""

    __tablename__ = "asset_parts"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)
    spec: Mapped[dict[str, Any]]


class Spare(Base):
    __tablename__ = "spares"

    name: Mapped[str] = mapped_column(primary_key=True)
    stock: Mapped[int]
    lead_time_days: Mapped[float | None]  # None: as the parts that use it say
    on_order: Mapped[int]
    due: Mapped[dt.date | None]  # of what is on order
    probability: Mapped[float]  # with which the stock should cover demand
    item_number: Mapped[str] = mapped_column(default="", server_default="")  # in the store, or the maker's
    location: Mapped[str] = mapped_column(default="", server_default="")


class CalendarFeed(Base):
    __tablename__ = "calendar_feeds"
    __table_args__ = ({"sqlite_autoincrement": True, "info": {"by_site": True}},)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    site: Mapped[str]  # empty for all
    digest: Mapped[str] = mapped_column(unique=True)
    created: Mapped[dt.datetime]
    created_by: Mapped[str]
    # The address ends with its maker's account. One that a token made has no person.
    person_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"))


class Survey(Base):
    """When a machine of a large fleet was last looked at, and what work it had. See surveys.py."""

    __tablename__ = "surveys"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    made: Mapped[dt.datetime]
    rested: Mapped[dt.datetime]  # A new forecast brings the next survey forward to this time.
    due: Mapped[dt.datetime] = mapped_column(index=True)
    has_needs: Mapped[bool]  # Its condition calls for work.
    work_in_days: Mapped[int | None]  # A plan that ends sooner can leave the machine out.
    work: Mapped[dict[str, Any]]  # by part, as it was when it last made the plan stale


class SurveyedPart(Base):
    """A PartOutlook (see surveys.py), as of its machine's survey."""

    __tablename__ = "surveyed_parts"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    part: Mapped[str] = mapped_column(primary_key=True)
    spare: Mapped[str]
    lead_time_days: Mapped[float]
    typical_life: Mapped[float]
    failure_cost: Mapped[float]
    default_cost: Mapped[bool]
    assumption: Mapped[str | None]
    ends_with_any_work: Mapped[bool]
    by_interval: Mapped[bool]  # It falls due, and does not fail.
    at_risk_in_days: Mapped[int | None] = mapped_column(index=True)
    curve: Mapped[str]  # its knots, in base 64


class SparesOutlook(Base):
    """The one list of spares of a large fleet, as the worker last made it."""

    __tablename__ = "spares_outlook"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    made: Mapped[dt.datetime]
    edits_seen: Mapped[int]  # as on the plan's row
    items: Mapped[list[Any]] = mapped_column(deferred=True)
