"""Alerts with their history, the rules that tune them, subscriptions, and the outbox of notices."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from wearline.core.tables import Base


class Alert(Base):
    """One fault, in the words of its worst sign. It is open until `cleared` is set; a relapse is a new row."""

    __tablename__ = "alerts"
    __table_args__ = ({"sqlite_autoincrement": True},)  # a number that people were told is never used again

    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str]  # of its first sign
    open_key: Mapped[str | None] = mapped_column(unique=True)  # the key of its worst sign, while it is open
    # An alert about an agent has no asset.
    asset_id: Mapped[str | None] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    agent: Mapped[str | None]
    parameter: Mapped[str | None]
    type: Mapped[str]  # level, rate, life, finding, work, agent, stale or sensor
    severity: Mapped[str]  # info, warning or critical
    state: Mapped[str] = mapped_column(index=True)  # raised, acknowledged, shelved or cleared
    title: Mapped[str]
    measured: Mapped[str] = mapped_column(default="")
    time_left: Mapped[str] = mapped_column(default="")
    advice: Mapped[str] = mapped_column(default="")
    since: Mapped[datetime | None]  # this and the next are times of measurement
    as_of: Mapped[datetime | None]
    raised: Mapped[datetime]
    updated: Mapped[datetime] = mapped_column(index=True)
    cleared: Mapped[datetime | None]
    acknowledged_by: Mapped[str | None]
    owner_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="SET NULL"))
    owner_name: Mapped[str | None]
    shelved_until: Mapped[datetime | None]
    historic: Mapped[bool] = mapped_column(default=False)  # rests on old readings, so it goes only into a summary
    silenced: Mapped[bool] = mapped_column(default=False)  # by work in progress
    announced: Mapped[bool] = mapped_column(default=False)  # at its present severity
    # It rests on a late result, and waits a moment in case that is one of many in an import.
    held: Mapped[bool] = mapped_column(default=False, server_default=false(), index=True)
    signs: Mapped[list["SignRow"]] = relationship(order_by="SignRow.id", passive_deletes=True)

    @property
    def owner(self) -> str | None:
        """The person who looks after it. It has none again once their account is removed."""
        return self.owner_name if self.owner_id else None

    @property
    def types(self) -> set[str]:
        """Of all the signs that it has had."""
        return {self.type, *(sign.type for sign in self.signs)}


class SignRow(Base):
    """What one check has seen of an alert's fault. Its fields are those of `signs.Sign`."""

    __tablename__ = "alert_signs"

    id: Mapped[int] = mapped_column(primary_key=True)
    alert_id: Mapped[int] = mapped_column(ForeignKey("alerts.id", ondelete="CASCADE"), index=True)
    open_key: Mapped[str | None] = mapped_column(unique=True)  # such as level/M-7/brush_mm; None once it has cleared
    asset_id: Mapped[str | None] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    agent: Mapped[str | None]
    parameter: Mapped[str | None]
    type: Mapped[str]
    severity: Mapped[str]
    level: Mapped[str | None]
    title: Mapped[str]
    measured: Mapped[str]
    time_left: Mapped[str]
    advice: Mapped[str]
    since: Mapped[datetime]
    as_of: Mapped[datetime]
    historic: Mapped[bool]
    topics: Mapped[list[Any]]


class AlertEvent(Base):
    __tablename__ = "alert_events"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    alert_id: Mapped[int] = mapped_column(ForeignKey("alerts.id", ondelete="CASCADE"), index=True)
    time: Mapped[datetime]
    event: Mapped[str]
    severity: Mapped[str]
    by: Mapped[str | None]  # None: Wearline itself
    note: Mapped[str]


class AlertRule(Base):
    __tablename__ = "alert_rules"

    id: Mapped[int] = mapped_column(primary_key=True)
    scope: Mapped[str] = mapped_column(unique=True)  # its type and what it applies to
    spec: Mapped[dict[str, Any]]


class Subscription(Base):
    __tablename__ = "subscriptions"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    channel: Mapped[str]  # apprise, mail, webhook or mqtt
    url: Mapped[str]  # holds secrets: never shown or logged
    secret: Mapped[str | None]  # signs a webhook
    headers: Mapped[dict[str, Any]] = mapped_column(
        default=dict, server_default="{}"
    )  # of a webhook; they hold secrets
    # A person's own subscription goes to their e-mail address, and covers what they follow.
    person_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True, unique=True)
    spec: Mapped[dict[str, Any]]
    next_digest: Mapped[datetime | None]
    # One sender at a time holds a subscription's notices, which keeps them in order.
    leased_to: Mapped[str | None]
    not_before: Mapped[datetime | None]  # the end of the lease, or of the pause after a failure
    failures: Mapped[int] = mapped_column(default=0)  # in a row
    failing_since: Mapped[datetime | None]
    error: Mapped[str | None]
    last_sent: Mapped[datetime | None]


class Follow(Base):
    """A person follows a site or a machine. With neither, they follow the whole fleet."""

    __tablename__ = "follows"
    __table_args__ = ({"info": {"of_position": True}},)

    id: Mapped[int] = mapped_column(primary_key=True)
    person_id: Mapped[int] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    site: Mapped[str | None]
    asset_id: Mapped[str | None] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"))


SUMMARY = "summary"
IN_SUMMARY = "in_summary"  # Such a notice is never sent. It records that a summary names its alert.


class Notice(Base):
    """The outbox. A reminder or an escalation is a notice that is due later, so timers outlive a restart."""

    __tablename__ = "notices"
    __table_args__ = (Index(None, "sent", "due"), Index(None, "subscription_id", "sent"))

    id: Mapped[int] = mapped_column(primary_key=True)
    subscription_id: Mapped[int] = mapped_column(ForeignKey("subscriptions.id", ondelete="CASCADE"))
    alert_id: Mapped[int | None] = mapped_column(ForeignKey("alerts.id", ondelete="CASCADE"), index=True)
    reason: Mapped[str]  # raised, worsened, cleared, reminder, escalated, digest, summary or in_summary
    content: Mapped[dict[str, Any]]
    due: Mapped[datetime]
    message: Mapped[str | None]  # the message that carries it, the same on every attempt
    sent: Mapped[datetime | None]
    refusals: Mapped[int] = mapped_column(default=0, server_default="0")  # see refusals.py
