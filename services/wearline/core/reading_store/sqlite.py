"""Readings in one SQLite file."""

import queue
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from operator import itemgetter
from pathlib import Path

from pydantic_core import from_json

from wearline.core.errors import InputError, Unavailable
from wearline.core.reading_store import BEGINNING, END, Ends, Reading, Refusals, Series

FORMAT = 1
_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS series (
        id INTEGER PRIMARY KEY, asset TEXT NOT NULL, parameter TEXT NOT NULL, UNIQUE (asset, parameter));
    CREATE TABLE IF NOT EXISTS readings (
        series INTEGER, time INTEGER, value REAL NOT NULL, PRIMARY KEY (series, time)) WITHOUT ROWID;
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""
_ROWS_PER_STATEMENT = 1000
_SERIES_ID = "SELECT id FROM series WHERE asset = ? AND parameter = ?"
_RANGE = f"FROM readings WHERE series = ({_SERIES_ID}) AND time >= ? AND time < ?"
_AT_ONE_END = """json((SELECT json_array(time, value) FROM readings
    WHERE series = series.id AND time >= :start AND time < :end ORDER BY time {} LIMIT 1))"""
_ENDS = f"""SELECT json_group_array(json_array(asset, {_AT_ONE_END.format("ASC")}, {_AT_ONE_END.format("DESC")}))
    FROM series WHERE parameter = :parameter"""


class SqliteReadings:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._idle: queue.SimpleQueue[sqlite3.Connection] = queue.SimpleQueue()
        self._ids: dict[tuple[str, str], int] = {}
        with self._connection() as db:
            (found,) = db.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise InputError(f"{path} was written by a newer Wearline. Upgrade this one.")
            if found == 0:
                db.executescript(_SCHEMA)

    def write(self, readings: Sequence[Reading]) -> Refusals:
        ids = self._ids
        with self._connection() as db:
            if new := {reading[:2] for reading in readings}.difference(ids):  # `- ids.keys()` would walk every series.
                with db:
                    db.executemany("INSERT OR IGNORE INTO series (asset, parameter) VALUES (?, ?)", new)
                ids.update({key: db.execute(_SERIES_ID, key).fetchone()[0] for key in new})
            # Series by series, so that each page is written once. Of two values for one time, the later still wins.
            rows = sorted([(ids[asset, name], time, value) for asset, name, time, value in readings], key=itemgetter(0))
            flat = list(chain.from_iterable(rows))
            with db:  # many rows a statement: each step of SQLite's costs a turn at the interpreter lock
                for start in range(0, len(flat), 3 * _ROWS_PER_STATEMENT):
                    part = flat[start : start + 3 * _ROWS_PER_STATEMENT]
                    db.execute(
                        f"INSERT OR REPLACE INTO readings VALUES {','.join(['(?,?,?)'] * (len(part) // 3))}", part
                    )
        return {}

    def read(
        self, asset: str, parameter: str, start: int = BEGINNING, end: int = END, limit: int | None = None
    ) -> Series:
        query = f"SELECT time, value {_RANGE} ORDER BY time LIMIT ?"
        with self._connection() as db:
            return Series.of(db.execute(query, (asset, parameter, start, end, limit or -1)).fetchall())

    def last(self, asset: str, parameter: str, count: int = 1, end: int = END) -> Series:
        query = f"SELECT time, value {_RANGE} ORDER BY time DESC LIMIT ?"
        with self._connection() as db:
            return Series.of(db.execute(query, (asset, parameter, BEGINNING, end, count)).fetchall()[::-1])

    def count(self, asset: str, parameter: str, start: int = BEGINNING, end: int = END) -> int:
        with self._connection() as db:
            return int(db.execute(f"SELECT count(*) {_RANGE}", (asset, parameter, start, end)).fetchone()[0])

    def ends(self, parameter: str, start: int, end: int) -> dict[str, Ends]:
        with self._connection() as db:
            (packed,) = db.execute(_ENDS, {"parameter": parameter, "start": start, "end": end}).fetchone()
        return {asset: Ends(*first, *last) for asset, first, last in from_json(packed) if first}

    def remove(self, asset: str, parameter: str | None, start: int, end: int) -> None:
        # The series keeps its number, because other processes remember it.
        series = "SELECT id FROM series WHERE asset = ? AND parameter = coalesce(?, parameter)"
        with self._connection() as db, db:
            db.execute(
                f"DELETE FROM readings WHERE series IN ({series}) AND time >= ? AND time < ?",
                (asset, parameter, start, end),
            )

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            try:
                db = self._idle.get_nowait()
            except queue.Empty:
                db = sqlite3.connect(
                    self._path, 30, isolation_level="IMMEDIATE", cached_statements=16, check_same_thread=False
                )
                db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")
            try:
                yield db
            finally:
                self._idle.put(db)
        except sqlite3.DatabaseError as error:
            raise Unavailable(f"The readings in {self._path} cannot be used just now: {error}.") from error
