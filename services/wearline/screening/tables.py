"""What was set aside, what people decided, and where screening stands with each series. Times are in microseconds."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import BigInteger, ForeignKey, Index, true
from sqlalchemy.orm import Mapped, mapped_column

from wearline.core.tables import Base

EventType = Literal["sensor_replaced", "real_step"]


class SpanRow(Base):
    """A stretch of one series, with the reason why it is set aside. Standstill is a span of the whole asset."""

    __tablename__ = "screened_spans"
    # A number is never used again, or an old page's button could overrule another span.
    __table_args__ = (Index("ix_screened_spans_series", "asset_id", "parameter", "end"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"))
    parameter: Mapped[str]  # empty for standstill
    start: Mapped[int] = mapped_column(BigInteger)
    end: Mapped[int] = mapped_column(BigInteger)  # not included; END while it goes on
    reason: Mapped[str]  # a Reason's code; "believed" where an engineer has overruled screening
    by: Mapped[str | None]  # This and the next two are set where a person decided.
    note: Mapped[str | None]
    decided: Mapped[datetime | None]


class SensorEvent(Base):
    """What a person knows of a change in a series' level."""

    __tablename__ = "sensor_events"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    parameter: Mapped[str]
    time: Mapped[int] = mapped_column(BigInteger)
    type: Mapped[str]  # sensor_replaced, or real_step for a step that is the machine's own doing
    by: Mapped[str]
    note: Mapped[str]


class SeriesStatus(Base):
    """Where screening stands with one series. It can be worked out again from the readings."""

    __tablename__ = "screened_series"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    stamp: Mapped[str]  # of the rules that it was screened by
    screened_to: Mapped[int] = mapped_column(BigInteger)  # the time of the newest reading, believed or not
    screened_value: Mapped[float | None]  # and its value
    noise: Mapped[float | None]  # the standard deviation of one believed reading
    interval: Mapped[int | None] = mapped_column(BigInteger, index=True)  # Three in four readings come within it.
    believed_time: Mapped[int | None] = mapped_column(BigInteger)
    believed_value: Mapped[float | None]
    pending: Mapped[bool]  # The newest believed reading is a jump that no later one has confirmed.
    fault: Mapped[str | None]  # the code of what is wrong with the sensor now
    fault_since: Mapped[int | None] = mapped_column(BigInteger)
    fault_value: Mapped[float | None]
    # New readings need no review if they lie between these values, and after `steady_from`, and before `review_by`.
    steady_low: Mapped[float]
    steady_high: Mapped[float]
    steady_from: Mapped[int] = mapped_column(BigInteger)
    review_by: Mapped[int] = mapped_column(BigInteger)
    # On a large site, the analyses have heard of the readings up to `told_to`. Later ones may wait if they lie between
    # the next two values. A review leaves these columns alone: see handover.py.
    told_to: Mapped[int | None] = mapped_column(BigInteger)
    calm_low: Mapped[float | None]
    calm_high: Mapped[float | None]
    calm_version: Mapped[int | None] = mapped_column(BigInteger)  # of the last change that calm.py has taken


class HandoverRow(Base):
    """When the analyses hear of one machine. Only a large site has these rows: see handover.py."""

    __tablename__ = "handovers"
    __table_args__ = (Index(None, "waiting", "due"),)

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    news_at: Mapped[int] = mapped_column(BigInteger)  # This and the next are by the server's clock.
    due: Mapped[int] = mapped_column(BigInteger)  # Calm readings wait until then.
    waiting: Mapped[bool]  # True if some do.
    # A series was past its warning level or its limit when it was handed on. So are its calm readings.
    past_a_level: Mapped[bool] = mapped_column(server_default=true())


class DerivedSpan(Base):
    """The stretch of a series that Wearline wrote. What lies outside it was sent, and is never overwritten."""

    __tablename__ = "derived_spans"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    first_time: Mapped[int] = mapped_column(BigInteger)
    last_time: Mapped[int] = mapped_column(BigInteger)
    last_values: Mapped[list[Any]]  # before and after the latest write, which a crash may have cut short
