"""A backup is a zip file of a data folder with SQLite stores, whichever stores the server uses."""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Table, delete, func, insert, select, text
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from wearline.alerts import LAST_ORDER_EVENT
from wearline.assets import AssetRow
from wearline.backup.people import copy_people, with_people_renumbered
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.reading_store import Reading
from wearline.core.settings import Settings
from wearline.core.tables import Base, Fact
from wearline.readings import SeriesRow, open_journal, record

FORMAT = 1
_READINGS_PER_READ = 100_000
# These describe the stores that they are in, and are made anew as the readings are copied.
_NOT_COPIED = {"series", "summaries", "changes", "facts", "sign_ins", "store_steps", "letters", "disk_samples"}
# A restore must not bring back access that was taken away, nor erase who did what: these only gain rows.
_ONLY_ADDED_TO = {
    "tokens": ("digest",),
    "agent_keys": ("name",),
    "audit_log": ("time", "user", "path"),
    "removed_people": ("email", "created"),
}


def back_up(backend: Backend, target: Path) -> int:
    """The state as of one moment, and every reading stored before it. Returns the number of readings."""
    if target.exists():
        raise InputError(f"{target} exists already. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as name:
            folder = Path(name)
            partial = Path(name, "partial.zip")
            with open_journal(backend), closing(Backend.open(Settings(data=folder))) as copy:
                _copy_state(backend, copy)
                readings = _copy_readings(backend, copy)
            with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                archive.writestr("backup.json", json.dumps({"format": FORMAT, "made": backend.clock().isoformat()}))
                for file in folder.glob("*.db*"):
                    archive.write(file, file.name)
                for file in backend.settings.data.glob("kinds/*/*"):
                    archive.write(file, file.relative_to(backend.settings.data))
            partial.chmod(0o600)  # It holds the notices' addresses and the mail server's password.
            with partial.open("r+b") as written:
                os.fsync(written.fileno())
            partial.rename(target)
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from error
    return readings


def restore(backend: Backend, source: Path, *, replace: bool) -> int:
    """The state becomes the backup's, in one transaction. Its readings are added to those that are there."""
    with _opened(source, backend.settings.data) as saved, open_journal(backend):
        with backend.state.read() as session:
            if session.scalar(select(AssetRow.id).limit(1)) and not replace:
                raise InputError("This server has assets. To put the backup's in their place, add --replace.")
        for file in saved.settings.data.glob("kinds/*/*"):
            own = backend.settings.data / file.relative_to(saved.settings.data)
            own.parent.mkdir(parents=True, exist_ok=True)
            own.write_bytes(file.read_bytes())
        readings = _copy_readings(saved, backend)
        _copy_state(saved, backend)
    return readings


@contextmanager
def _opened(source: Path, scratch: Path) -> Iterator[Backend]:
    """Opening runs the migrations, so a backup by an earlier version restores too."""
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".restore-") as folder:
        try:
            with zipfile.ZipFile(source) as archive:
                if json.loads(archive.read("backup.json"))["format"] > FORMAT:
                    raise InputError(f"{source} was made by a newer Wearline. Upgrade this one.")
                if not all(archive.getinfo(name).file_size for name in ("state.db", "readings.db")):
                    raise ValueError("a store is empty")
                archive.extractall(folder)
        except OSError as error:
            reason = error.strerror or "it is damaged"
            raise InputError(f"Cannot unpack {source}: {reason}. Nothing was changed.") from error
        except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError, EOFError, RuntimeError) as error:
            raise InputError(f"{source} is not a Wearline backup, or is damaged. Nothing was changed.") from error
        with closing(Backend.open(Settings(data=Path(folder)))) as saved:
            yield saved


def _copy_readings(source: Backend, target: Backend) -> int:
    with source.state.read() as session:
        extents = session.execute(
            select(SeriesRow.asset_id, SeriesRow.parameter, SeriesRow.last_time, SeriesRow.agent)
        ).all()
    total = 0
    for asset, parameter, last, agent in extents:
        start = 0
        while readings := _read(source, asset, parameter, start, last + 1):
            if refusals := record(target, {agent: readings}):
                raise InputError(
                    f"The state was not restored, because {parameter} of {asset} cannot be. "
                    f"{next(iter(refusals.values()))} Mend that, and restore again."
                )
            start = readings[-1][2] + 1
            total += len(readings)
    return total


def _read(source: Backend, asset: str, parameter: str, start: int, end: int) -> list[Reading]:
    times, values = source.readings.read(asset, parameter, start, end, _READINGS_PER_READ)
    return [(asset, parameter, time, value) for time, value in zip(times.tolist(), values.tolist(), strict=True)]


def _copy_state(source: Backend, target: Backend) -> None:
    copied = [table for table in Base.metadata.sorted_tables if table.name not in {*_NOT_COPIED, "people"}]
    with source.state.snapshot() as reading, target.state.write() as writing:
        _keep_writers_out(writing)
        for table in reversed(copied):
            if table.name not in _ONLY_ADDED_TO:
                writing.execute(delete(table))
        people = copy_people(reading, writing)
        for table in copied:
            _copy_table(table, reading, writing, people)
        if fact := reading.get(Fact, LAST_ORDER_EVENT):  # Without it, old order events would be sent again.
            writing.merge(Fact(name=fact.name, value=fact.value))
        for asset in writing.scalars(select(AssetRow.id)).all():
            changes.mark_asset(writing, changes.SET_UP, asset)


def _keep_writers_out(session: Session) -> None:
    """As SQLite does by itself. Holding some tables while waiting long for others would deadlock with a worker."""
    if session.get_bind().dialect.name != "postgresql":
        return
    names = ", ".join(f'"{name}"' for name in Base.metadata.tables)
    lock = text(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
    session.execute(text("SET LOCAL lock_timeout = '200ms'"))
    for _ in range(300):
        with suppress(OperationalError), session.begin_nested():
            session.execute(lock)
            return
    session.execute(lock)


def _copy_table(table: Table, reading: Session, writing: Session, people: Mapping[int, int]) -> None:
    identity = _ONLY_ADDED_TO.get(table.name)
    present = {tuple(row) for row in writing.execute(select(*table.c[identity]))} if identity else set()
    for part in reading.execute(select(table).order_by(*table.primary_key)).mappings().partitions(2000):
        rows = with_people_renumbered(writing, table, [dict(row) for row in part], people)
        if identity:
            new = (row for row in rows if tuple(row[name] for name in identity) not in present)
            rows = [{name: value for name, value in row.items() if name != "id"} for row in new]
        if rows:
            writing.execute(insert(table), rows)
    counter = table.autoincrement_column
    if counter is not None and not identity and writing.get_bind().dialect.name == "postgresql":
        # Only ever forward: an alert's number that people were told is not used again.
        sequence = func.pg_get_serial_sequence(table.name, counter.name)
        highest = writing.scalar(select(func.max(counter))) or 0
        writing.execute(select(func.setval(sequence, func.greatest(func.nextval(sequence), highest + 1), False)))
