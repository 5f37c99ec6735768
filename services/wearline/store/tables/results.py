"""What the services conclude about an asset."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from wearline.store.tables.base import Base


class ForecastRow(Base):
    __tablename__ = "forecasts"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]


class Outlook(Base):
    """An asset as a whole, kept ready so that a large fleet sorts quickly."""

    __tablename__ = "outlooks"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    state: Mapped[str]
    reason: Mapped[str]
    as_of: Mapped[datetime | None]
    limited_by: Mapped[str | None]
    life_used: Mapped[float | None]
    sure_until: Mapped[datetime | None]  # the 90-percent life
    likely_until: Mapped[datetime | None]  # the median


class Finding(Base):
    """A diagnosis. It is open until `cleared` is set; a later one of the same code is a new row."""

    __tablename__ = "findings"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    method: Mapped[str]  # such as gas or bearing
    code: Mapped[str]  # such as T3 or outer
    title: Mapped[str]
    severity: Mapped[str]  # info, warning or critical
    confidence: Mapped[str]  # low, medium or high
    evidence: Mapped[str]
    advice: Mapped[str]
    since: Mapped[datetime]  # this and the next two are times of measurement
    updated: Mapped[datetime]
    cleared: Mapped[datetime | None]
