"""The state database: connections, transactions and migrations."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import BindParameter, Connection, Engine, bindparam, create_engine, event, func, select, true
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DatabaseError, DataError, OperationalError
from sqlalchemy.orm import Session

from wearline.core import right_of_way
from wearline.core.errors import InputError, Unavailable
from wearline.core.tables import Base, Fact
from wearline.core.texts import _

# For a query that workers run for every machine. Building it takes several times as long as running it, so it is built
# once, with this in place of the tag.
ASSET: BindParameter[str] = bindparam("asset")
ASSETS: BindParameter[list[str]] = bindparam("assets", expanding=True)  # the same for several tags

_ROWS_PER_STATEMENT = 500
_EAGER_LOCK_WAIT_S = 1
_LONGEST_LOCK_WAIT_S = 30
_TO_WAKE = "to wake"
_MIGRATIONS = Path(__file__).parents[1] / "app" / "migrations"


class Database:
    def __init__(self, url: str) -> None:
        url = url.replace("postgresql://", "postgresql+psycopg://", 1)
        try:
            # The connection that was used last has the warmest cache.
            self.engine = create_engine(url, pool_size=10, max_overflow=55, pool_use_lifo=True)
        except (ArgumentError, ImportError, TypeError, ValueError) as error:
            raise InputError(
                _(
                    "The database address must look like sqlite:///FILE or postgresql://USER@HOST/NAME. PostgreSQL "
                    "needs the `cluster` extra."
                )
            ) from error
        if self.engine.dialect.name == "sqlite":
            _set_up_sqlite(self.engine)
        elif self.engine.dialect.name == "postgresql":
            _set_up_postgresql(self.engine)
        self._writer = self.engine.execution_options(writes=True)
        self._writing = threading.Lock()
        self._bells: dict[str, threading.Event] = {}
        event.listen(self.engine, "before_cursor_execute", lambda *_unused: right_of_way.give_way())

    @contextmanager
    def read(self) -> Iterator[Session]:
        with _translated(), Session(self.engine) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction. SQLite has a single writer: keep it short, and never nest two."""
        right_of_way.give_way()
        with (
            right_of_way.giving_way(False),
            self._in_turn(),
            right_of_way.urgent(),  # An alert may be waiting for the lock.
            _translated(),
            Session(self._writer, expire_on_commit=False) as session,
            session.begin(),
        ):
            yield session
        if not right_of_way.gives_way():  # The many small results of an analysis are better taken together.
            for name in session.info.get(_TO_WAKE, ()):
                self.bell(name).set()

    def bell(self, name: str) -> threading.Event:
        """It is set when this process has stored work for the worker of that name. See `wake_on_commit`."""
        return self._bells.get(name) or self._bells.setdefault(name, threading.Event())

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        """SQLite's own writers wait by sleeping for up to a tenth of a second, and may then find it taken again."""
        if self.engine.dialect.name != "sqlite":
            yield
            return
        if not self._writing.acquire(timeout=_LONGEST_LOCK_WAIT_S):
            raise Unavailable(_("The state database cannot be used just now: database is locked"))
        try:
            yield
        finally:
            self._writing.release()

    @contextmanager
    def snapshot(self) -> Iterator[Session]:
        """Reads that all see one moment, as any SQLite transaction does."""
        with self.read() as session:
            if self.engine.dialect.name == "postgresql":
                session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
            yield session

    @contextmanager
    def exclusive(self, job: str, wait_s: float) -> Iterator[bool]:
        """A lock among all threads and processes, which a dying process lets go. False if the wait was in vain."""
        if self.engine.dialect.name == "postgresql":
            with _translated(), self.engine.begin() as connection:
                yield _lock_postgresql(connection, job, wait_s)
        else:
            # An empty SQLite file beside the database is a file lock that works on every system.
            path = Path(str(self.engine.url.database)).with_name(f"{job}.lock")
            with closing(sqlite3.connect(path, wait_s, isolation_level=None)) as lock:
                yield _lock_sqlite(lock)

    def migrate(self) -> None:
        try:
            with _translated(), self._migrating() as connection:
                command.upgrade(alembic_config(connection), "head")
        except CommandError as error:
            raise InputError(_("The state database was written by a newer Wearline. Upgrade this one.")) from error
        except DatabaseError as error:
            raise InputError(_("The state database cannot be opened: {orig}.", orig=error.orig)) from error

    @contextmanager
    def _migrating(self) -> Iterator[Connection]:
        with self._writer.connect() as connection:
            if connection.dialect.name == "sqlite":
                # SQLite alters a table by copying and dropping it, which would delete the rows that refer to it.
                connection.connection.cursor().execute("PRAGMA foreign_keys = OFF")
            try:
                with connection.begin():
                    if connection.dialect.name == "postgresql":  # Replicas may start together.
                        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(b"migrate"))))
                    yield connection
            finally:
                connection.invalidate()  # Back in the pool, it would keep that setting.

    def close(self) -> None:
        self.engine.dispose()


class Turn:
    """Among processes on one PostgreSQL, the right to do a job. It passes on when its holder dies."""

    def __init__(self, database: Database, job: str | None) -> None:
        self._engine = database.engine
        self._job = job
        self._connection: Connection | None = None
        self._held = False

    def is_ours(self) -> bool:
        if self._job is None or self._engine.dialect.name != "postgresql":
            return True
        try:
            with _translated():
                if self._connection is None:
                    self._connection = self._engine.connect().execution_options(isolation_level="AUTOCOMMIT")
                take = func.pg_try_advisory_lock(zlib.crc32(self._job.encode()))
                self._held = bool(self._connection.scalar(select(true() if self._held else take)))
        except Unavailable:
            self.close()
            raise
        return self._held

    def close(self) -> None:
        if self._connection:
            self._connection.invalidate()  # back in the pool, it would keep the lock
            self._connection.close()
        self._connection = None
        self._held = False


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    return config


def wake_on_commit(session: Session, names: Iterable[str]) -> None:
    """It only saves time: a worker in another process finds the work at its next look."""
    session.info.setdefault(_TO_WAKE, set()).update(names)


def upsert(session: Session, table: type[Base]) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that has `on_conflict_do_update`, on either database."""
    return sqlite.insert(table) if session.get_bind().dialect.name == "sqlite" else postgresql.insert(table)


def set_fact(session: Session, name: str, value: str) -> None:
    """Safe beside another process that sets the same one."""
    insert = upsert(session, Fact).values(name=name, value=value)
    session.execute(insert.on_conflict_do_update(index_elements=["name"], set_={"value": value}))


def execute_on_rows(session: Session, statement: str, rows: Sequence[Sequence[Any]], *after: Any) -> None:
    """Runs SQL in which {rows} stands for a VALUES list: ingest's way, many times quicker than row by row.

    Each {value} behind it takes one of `after`. A value written into the text would have it compiled anew each time.
    """
    connection = session.connection()
    mark = "?" if connection.dialect.name == "sqlite" else "%s"
    for start in range(0, len(rows), _ROWS_PER_STATEMENT):
        part = rows[start : start + _ROWS_PER_STATEMENT]
        values = ", ".join([f"({', '.join([mark] * len(part[0]))})"] * len(part))
        text = statement.format(rows=f"VALUES {values}", value=mark)
        connection.exec_driver_sql(text, (*chain.from_iterable(part), *after))


def _lock_postgresql(connection: Connection, job: str, wait_s: float) -> bool:
    deadline = time.monotonic() + wait_s
    while not connection.scalar(select(func.pg_try_advisory_xact_lock(zlib.crc32(job.encode())))):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True


def _lock_sqlite(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("PRAGMA journal_mode = MEMORY")  # The lock must work on a full disk too.
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        return False
    return True


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        raise Unavailable(_("The state database cannot be used just now: {orig}", orig=error.orig)) from error
    except DataError as error:
        raise InputError(
            _("A text holds a character, or a number has a size, that cannot be stored. Change it.")
        ) from error


def _set_up_postgresql(engine: Engine) -> None:
    """A machine that loses power closes no connection. Unless both ends probe, its locks would stay for hours."""

    @event.listens_for(engine, "do_connect")
    def address(_dialect: Any, _record: Any, _args: Any, options: dict[str, Any]) -> None:
        ours = {"connect_timeout": 10, "keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
        options.update(ours | {"tcp_user_timeout": 30_000} | options)

    @event.listens_for(engine, "connect")
    def connect(connection: Any, _record: Any) -> None:
        for setting in ("idle = 10", "interval = 5", "count = 3"):
            connection.execute(f"SET tcp_keepalives_{setting}")
        connection.commit()


def _set_up_sqlite(engine: Engine) -> None:
    @event.listens_for(engine, "connect")
    def connect(connection: Any, _record: Any) -> None:
        connection.isolation_level = None
        for pragma in (
            f"busy_timeout = {1000 * _LONGEST_LOCK_WAIT_S}",
            "journal_mode = WAL",
            "synchronous = FULL",
            "foreign_keys = ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A reader that turns writer fails at once if another has written, so writers queue from the start.
        if not connection.get_execution_options().get("writes"):
            connection.connection.cursor().execute("BEGIN")
        elif not _begin_writing_soon(connection.connection.driver_connection):
            connection.exec_driver_sql("BEGIN IMMEDIATE")


def _begin_writing_soon(connection: Any) -> bool:
    """Behind another process, SQLite itself would sleep for up to a tenth of a second at a time. An alert cannot."""
    deadline = time.monotonic() + _EAGER_LOCK_WAIT_S
    connection.execute("PRAGMA busy_timeout = 1")
    try:
        while time.monotonic() < deadline:
            try:
                connection.execute("BEGIN IMMEDIATE")
                return True
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    break
        return False
    finally:
        connection.execute(f"PRAGMA busy_timeout = {1000 * _LONGEST_LOCK_WAIT_S}")
