"""Keeps InfluxDB from losing writes that it has acknowledged.

A full disk or a crash can leave half an entry at the end of a shard's write-ahead log. InfluxDB 1.6 cuts it off
at its next start, but goes on writing at the old end. At the start after that it stops reading at the hole,
and all that it acknowledged in between is gone.

It begins a new log file after 10 MB, and HTTP offers no other way to ask for one. So after a failed write,
each shard that it touched gets that much padding before it gets another reading.
"""

import base64
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from weakref import WeakKeyDictionary

from sqlalchemy import delete, func, select

from wearline.core.backend import Backend
from wearline.core.database import set_fact
from wearline.core.influx import Influx, Refused
from wearline.core.reading_store import Reading, Refusals
from wearline.core.reading_store.influx import WriteFailed, week_of
from wearline.core.tables import Fact
from wearline.core.times import DAY_US
from wearline.readings.tables import SeriesRow

_DOUBT = "influx_doubt/"  # and the day's number; kept in the state, for other processes and later ones
_PADDING = "wearline_padding"
_PADDING_MB = 11
# Writes are lost only after InfluxDB has stopped and started again. So for this short time after a process has
# found no doubt, it need not ask for the doubts of other processes. A failed write of its own ends that time.
_TRUST_S = 0.25
_trusted_until = WeakKeyDictionary[Influx, float]()


def write_readings(backend: Backend, readings: Sequence[Reading]) -> Refusals:
    with _sound_log(backend):
        return backend.readings.write(readings)


def remove_range(backend: Backend, asset: str, parameter: str | None, start: int, end: int) -> None:
    """A deletion goes into the same log. If it were lost, the readings would come back."""
    with _sound_log(backend):
        backend.readings.remove(asset, parameter, start, end)


@contextmanager
def _sound_log(backend: Backend) -> Iterator[None]:
    asked = monotonic()
    if backend.influx and asked >= _trusted_until.get(backend.influx, 0):
        _leave_doubtful_logs(backend, backend.influx)
        _trusted_until[backend.influx] = asked + _TRUST_S
    try:
        yield
    except WriteFailed as error:
        _doubt(backend, error.days)
        raise


def doubt_newest_shard(backend: Backend) -> None:
    """For a start: a power cut stops both programs at once, so nobody sees the write fail."""
    if backend.influx:
        with backend.state.read() as session:
            newest = session.scalar(select(func.max(SeriesRow.last_time)))
        _doubt(backend, [newest // DAY_US] if newest else [])


def _doubt(backend: Backend, days: Iterable[int]) -> None:
    _trusted_until.clear()
    mark = uuid.uuid4().hex
    with backend.state.write() as session:
        for day in sorted(days):
            set_fact(session, f"{_DOUBT}{day}", mark)


def _leave_doubtful_logs(backend: Backend, influx: Influx) -> None:
    with backend.state.read() as session:
        doubts = session.execute(select(Fact.name, Fact.value).where(Fact.name.startswith(_DOUBT))).all()
    if not doubts:
        return
    times = [(int(name.removeprefix(_DOUBT)) + 1) * DAY_US - 1 for name, _ in doubts]
    for time in {week_of(time): time for time in times}.values() if _has_weekly_shards(influx) else times:
        _pad(influx, time)
    with backend.state.write() as session:
        for name, mark in doubts:
            session.execute(delete(Fact).filter_by(name=name, value=mark))


def _has_weekly_shards(influx: Influx) -> bool:
    with suppress(Refused):
        for found in influx.query("SHOW RETENTION POLICIES"):
            policies = (dict(zip(found["columns"], row, strict=True)) for row in found.get("values", []))
            return any(p.get("default") and p.get("shardGroupDuration") == "168h0m0s" for p in policies)
    return False


def _pad(influx: Influx, time: int) -> None:
    try:
        # A small one first: InfluxDB holds even a failed write in memory, and this may be tried for hours.
        influx.write(f'{_PADDING} text="" {time}000')
        for _ in range(_PADDING_MB):
            noise = (base64.b64encode(os.urandom(37_500)).decode() for _ in range(20))  # the log is compressed
            influx.write("\n".join(f'{_PADDING} text="{text}" {time}000' for text in noise))
    except Refused as error:
        if not error.partial:  # past retention, the shard takes no readings either
            raise
    with suppress(Refused):  # a token that may not delete leaves one point behind
        influx.query(f"DELETE FROM {_PADDING} WHERE time = {time}000")
