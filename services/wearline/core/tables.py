"""What all tables share, single facts about this installation, and the change queue."""

from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Double, MetaData, TypeDecorator, false
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class UtcDateTime(TypeDecorator[datetime]):
    """SQLite forgets time zones, so moments are stored in UTC and come back aware."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    # Named constraints let a migration alter a SQLite table.
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        datetime: UtcDateTime,
        float: Double,
        dict[str, Any]: JSON,
        list[Any]: JSON,
    }


class Fact(Base):
    __tablename__ = "facts"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class ChangeRow(Base):
    __tablename__ = "changes"
    __table_args__ = ({"sqlite_with_rowid": False},)  # Every reading adds and removes a row, so it has only one tree.

    service: Mapped[str] = mapped_column(primary_key=True)
    asset_id: Mapped[str] = mapped_column(primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    since: Mapped[int] = mapped_column(BigInteger)
    version: Mapped[int] = mapped_column(BigInteger)
    newest: Mapped[int] = mapped_column(BigInteger)  # the latest `since` of the marks folded in
    rewound: Mapped[int] = mapped_column(BigInteger)  # the version of the last mark that lay before `newest`
    queued: Mapped[int] = mapped_column(BigInteger)
    lowest: Mapped[float] = mapped_column(server_default="-1e300")  # This and the next bound the new readings' values.
    highest: Mapped[float] = mapped_column(server_default="1e300")
    passes: Mapped[int] = mapped_column(server_default="0")  # of workers, that led to the last mark; see passes.py
    routine: Mapped[bool] = mapped_column(server_default=false())  # True if every mark that is folded in was.
