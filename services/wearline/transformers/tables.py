"""Where the hot-spot calculation stood, the inspections for the health index, and the stored indices."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from wearline.core.tables import Base


class ThermalDay(Base):
    """The state after one day's last load reading. It carries the sum across a restart, and back for late readings."""

    __tablename__ = "thermal_days"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    day: Mapped[int] = mapped_column(primary_key=True)  # since 1970
    time: Mapped[int] = mapped_column(BigInteger)  # of that reading, in microseconds
    state: Mapped[dict[str, Any]]


class TransformerInspection(Base):
    __tablename__ = "transformer_inspections"

    id: Mapped[int] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), index=True)
    day: Mapped[date]
    grades: Mapped[dict[str, Any]]  # by item of health.toml
    note: Mapped[str]
    recorded_by: Mapped[str]


class StoredHealth(Base):
    """One transformer's health index, in a large fleet. See stored_health.py."""

    __tablename__ = "stored_health"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    stamp: Mapped[int] = mapped_column(BigInteger)
    made: Mapped[datetime]
    failure_cost: Mapped[float | None]
    content: Mapped[str]  # a UnitHealth as JSON, without what depends on the other units
