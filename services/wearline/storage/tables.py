"""The sizes of the stores over time, and the kinds whose old readings are thinned."""

from datetime import datetime
from typing import Any

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from wearline.core.tables import Base


class DiskSample(Base):
    """One store at one time, in bytes. None means that it could not be found out."""

    __tablename__ = "disk_samples"

    store: Mapped[str] = mapped_column(primary_key=True)  # readings or state
    time: Mapped[datetime] = mapped_column(primary_key=True)
    place: Mapped[str]  # After a move to another place, the earlier samples say nothing.
    size: Mapped[int | None] = mapped_column(BigInteger)
    free: Mapped[int | None] = mapped_column(BigInteger)


class ThinnedKind(Base):
    """An admin has turned thinning on for this kind."""

    __tablename__ = "thinned_kinds"

    kind: Mapped[str] = mapped_column(primary_key=True)
    rules: Mapped[dict[str, Any]]  # as they were then, so that no edit or upgrade deletes more than was agreed to
    turned_on: Mapped[datetime]
    turned_on_by: Mapped[str]
