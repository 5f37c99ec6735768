"""What is needed to derive parameters: models of normal behaviour, and which readings were derived."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from wearline.store.tables.base import Base


class DerivedSpan(Base):
    """The stretch of a series that Wearline wrote. What lies outside it was sent, and is never overwritten."""

    __tablename__ = "derived_spans"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    first_time: Mapped[int] = mapped_column(BigInteger)
    last_time: Mapped[int] = mapped_column(BigInteger)
    last_values: Mapped[list[Any]]  # before and after the latest write, which a crash may have cut short


class NormalModelRow(Base):
    __tablename__ = "normal_models"

    asset_id: Mapped[str] = mapped_column(ForeignKey("assets.id", ondelete="CASCADE"), primary_key=True)
    target: Mapped[str] = mapped_column(primary_key=True)
    inputs: Mapped[list[Any]]
    healthy_from: Mapped[datetime]
    healthy_until: Mapped[datetime]
    # Plain numbers: a pickle would run code, and break with the next scikit-learn. Empty until it is trained.
    model: Mapped[dict[str, Any]]
    problem: Mapped[str | None]  # why it could not be trained when its period ended
