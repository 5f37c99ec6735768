"""Where each store lies, how large it is, and how much room its disk has."""

import shutil
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from socket import gethostname
from typing import Literal, NamedTuple
from urllib.parse import urlsplit

from sqlalchemy import func, select

from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.influx import Influx, Refused
from wearline.core.texts import _
from wearline.storage.schemas import Store


class Disk(NamedTuple):
    device: int  # the same for two stores on one disk
    free: int


class Place(NamedTuple):
    store: Store
    program: Literal["SQLite", "InfluxDB", "PostgreSQL"]
    name: str
    size: int | None
    disk: Disk | None
    note: str | None = None


def measure_stores(backend: Backend) -> list[Place]:
    readings = _influx(backend.influx) if backend.influx else _sqlite("readings", backend.settings.data / "readings.db")
    url = backend.state.engine.url
    state = _sqlite("state", Path(str(url.database))) if url.get_backend_name() == "sqlite" else _postgresql(backend)
    return [readings, state]


def disk_of(path: Path) -> Disk | None:
    try:
        return Disk(path.stat().st_dev, shutil.disk_usage(path).free)
    except OSError:
        return None


def _sqlite(store: Store, path: Path) -> Place:
    size = 0
    for file in (path, path.with_name(f"{path.name}-wal")):
        with suppress(FileNotFoundError):
            size += file.stat().st_size
    return Place(store, "SQLite", str(path.resolve()), size, disk_of(path))


def _postgresql(backend: Backend) -> Place:
    url = backend.state.engine.url
    with backend.state.read() as session:
        size = session.scalar(select(func.pg_database_size(func.current_database())))
    note = _("PostgreSQL does not say how much room its disk has. Watch that disk on the machine where it runs.")
    return Place("state", "PostgreSQL", f"{url.host or 'localhost'}/{url.database}", size, None, note)


def _influx(influx: Influx) -> Place:
    """InfluxDB 1.x tells the size and the folder of each shard, but never the free space."""
    unknown = Place("readings", "InfluxDB", f"{influx.url}/{influx.database}", None, None)
    try:
        found = influx.query("SHOW STATS FOR 'shard'")
    except Refused:
        note = _(
            "InfluxDB does not tell its size: only version 1 does, and only to an admin. "
            "Watch its disk on the machine where it runs."
        )
        return unknown._replace(note=note)
    except Unavailable as error:
        return unknown._replace(note=str(error))
    shards = [shard for shard in found if shard.get("tags", {}).get("database") == influx.database]
    size = sum(shard["values"][0][shard["columns"].index("diskBytes")] for shard in shards)
    if not _is_this_machine(influx.url):
        note = _("InfluxDB runs on another machine or in another container. Watch the free space of its disk there.")
    elif not shards:
        note = _("InfluxDB holds no readings yet, so it does not say on which disk they will lie.")
    elif disk := disk_of(Path(shards[-1]["tags"]["path"])):
        return unknown._replace(size=size, disk=disk)
    else:
        note = _(
            "The server cannot see InfluxDB's folder, {folder}. Watch the free space of that disk yourself.",
            folder=shards[-1]["tags"]["path"],
        )
    return unknown._replace(size=size, note=note)


def _is_this_machine(url: str) -> bool:
    """Another machine may have a folder of the same name as one here."""
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host in ("localhost", gethostname().lower())
