"""The state database: connections, transactions and migrations."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, Engine, create_engine, event
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError
from sqlalchemy.orm import Session

from wearline.errors import InputError, Unavailable
from wearline.store.tables.base import Base


class Database:
    def __init__(self, url: str) -> None:
        try:
            self.engine = create_engine(url.replace("postgresql://", "postgresql+psycopg://", 1), max_overflow=60)
        except (ArgumentError, ImportError, TypeError, ValueError) as error:
            raise InputError(
                "The database address must look like sqlite:///FILE or postgresql://USER@HOST/NAME. "
                "PostgreSQL needs the `cluster` extra."
            ) from error
        if self.engine.dialect.name == "sqlite":
            _set_up_sqlite(self.engine)
        self._writer = self.engine.execution_options(writes=True)

    @contextmanager
    def read(self) -> Iterator[Session]:
        with _translated(), Session(self.engine) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction. SQLite has a single writer: keep it short, and never nest two."""
        with _translated(), Session(self._writer, expire_on_commit=False) as session, session.begin():
            yield session

    def migrate(self) -> None:
        try:
            with _translated(), self._writer.begin() as connection:
                command.upgrade(alembic_config(connection), "heads")
        except CommandError as error:
            raise InputError("The state database was written by a newer Wearline. Upgrade this one.") from error
        except DatabaseError as error:
            raise InputError(f"The state database cannot be opened: {error.orig}.") from error

    def close(self) -> None:
        self.engine.dispose()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent / "migrations").replace("%", "%%"))
    return config


def upsert(session: Session, table: type[Base]) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that has `on_conflict_do_update`, on either database."""
    return sqlite.insert(table) if session.get_bind().dialect.name == "sqlite" else postgresql.insert(table)


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        raise Unavailable(f"The state database cannot be used just now: {error.orig}") from error


def _set_up_sqlite(engine: Engine) -> None:
    @event.listens_for(engine, "connect")
    def connect(connection: Any, _record: Any) -> None:
        connection.isolation_level = None
        for pragma in (
            "busy_timeout = 30000",
            "journal_mode = WAL",
            "synchronous = FULL",
            "foreign_keys = ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A reader that turns writer fails at once if another has written, so writers queue from the start.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")
