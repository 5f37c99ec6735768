"""Readings in InfluxDB: the measurement `readings`, tags `asset` and `parameter`, float field `value`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

from pydantic_core import to_json

from wearline.core.errors import Unavailable
from wearline.core.influx import Influx, Refused, tag
from wearline.core.reading_store import BEGINNING, END, Ends, Reading, Refusals, Series
from wearline.core.times import DAY_US, to_micros, wall_clock

_LINES_PER_WRITE = 20_000
_WEEKS_PER_WRITE = 4
_HOUR_US = DAY_US // 24


class WriteFailed(Unavailable):
    def __init__(self, cause: Unavailable, readings: Sequence[Reading]) -> None:
        super().__init__(str(cause))
        self.days = {reading[2] // DAY_US for reading in readings}


class InfluxReadings:
    def __init__(self, influx: Influx) -> None:
        self._influx = influx

    def write(self, readings: Sequence[Reading]) -> Refusals:
        refusals: Refusals = {}
        for part, lines in _with_lines(list(_requests(readings))):
            try:
                self._influx.write(lines)
            except Unavailable as error:
                if not (isinstance(error, Refused) and error.partial):
                    raise WriteFailed(error, part) from error
                reason = re.sub(r"partial write: | dropped=\d+", "", error.message)
                refusals |= dict.fromkeys(self._absent(part), f"InfluxDB does not take this reading: {reason}.")
        return refusals

    def read(
        self, asset: str, parameter: str, start: int = BEGINNING, end: int = END, limit: int | None = None
    ) -> Series:
        return Series.of(self._select("value", asset, parameter, start, end, f"LIMIT {limit:d}" if limit else ""))

    def last(self, asset: str, parameter: str, count: int = 1, end: int = END) -> Series:
        newest_first = f"ORDER BY time DESC LIMIT {count:d}"
        return Series.of(self._select("value", asset, parameter, BEGINNING, end, newest_first)[::-1])

    def count(self, asset: str, parameter: str, start: int = BEGINNING, end: int = END) -> int:
        rows = self._select("count(value)", asset, parameter, start, end)
        return int(rows[0][1]) if rows else 0

    def ends(self, parameter: str, start: int, end: int) -> dict[str, Ends]:
        tags = {"parameter": parameter}

        def by_asset(selector: str) -> dict[str, list[Any]]:
            found = self._influx.query(f'SELECT {selector}(value) {_range(tags, start, end)} GROUP BY "asset"', tags)
            return {series["tags"]["asset"]: series["values"][0] for series in found}

        firsts = by_asset("first")
        return {asset: Ends(*firsts[asset], *last) for asset, last in by_asset("last").items() if asset in firsts}

    def remove(self, asset: str, parameter: str | None, start: int, end: int) -> None:
        self._write_anchor()
        tags = {"asset": asset} if parameter is None else {"asset": asset, "parameter": parameter}
        self._influx.query(f"DELETE {_range(tags, start, end)}", tags)

    def close(self) -> None:
        self._influx.close()

    def _write_anchor(self) -> None:
        """One point in a series that is never deleted. It has no tags and no `value`, so it is no reading.

        Once every series that InfluxDB 1.6 knew at its first DELETE is gone, it drops the whole measurement from its
        index. All other readings then seem to be lost until it restarts.
        """
        hour = to_micros(wall_clock()) // _HOUR_US * _HOUR_US  # recent enough for any retention
        try:
            self._influx.write(f"readings anchor=true {hour}000")
        except Unavailable as error:
            if not (isinstance(error, Refused) and error.partial):
                raise WriteFailed(error, [("", "", hour, 0)]) from error

    def _absent(self, readings: Sequence[Reading]) -> Iterator[Reading]:
        """InfluxDB says how many points it dropped, but not which."""
        for (asset, parameter), group in groupby(sorted(readings, key=itemgetter(0, 1, 2)), itemgetter(0, 1)):
            sent = list(group)
            times, values = self.read(asset, parameter, sent[0][2], sent[-1][2] + 1)
            stored = dict(zip(times.tolist(), values.tolist(), strict=True))
            last_sent = {time: value for _, _, time, value in sent}
            yield from (reading for reading in sent if stored.get(reading[2]) != last_sent[reading[2]])

    def _select(self, what: str, asset: str, parameter: str, start: int, end: int, tail: str = "") -> list[Any]:
        tags = {"asset": asset, "parameter": parameter}
        found = self._influx.query(f"SELECT {what} {_range(tags, start, end)} {tail}", tags)
        return [row for series in found for row in series["values"]]


def week_of(time: int) -> int:
    """Shards are weeks by default. They begin on Mondays, and 1970 began on a Thursday."""
    return (time // DAY_US + 3) // 7


def _with_lines(parts: Sequence[Sequence[Reading]]) -> Iterator[tuple[Sequence[Reading], str]]:
    """Another thread writes out the next part while InfluxDB stores this one. They are still sent one by one."""
    if len(parts) < 2:
        yield from ((part, _lines(part)) for part in parts)
        return
    with ThreadPoolExecutor(1) as helper:
        lines = _lines(parts[0])
        for part, following in pairwise(parts):
            next_lines = helper.submit(_lines, following)
            yield part, lines
            lines = next_lines.result()
        yield parts[-1], lines


def _lines(readings: Sequence[Reading]) -> str:
    """Column by column: writing out each float and time in Python would be a quarter of all ingest."""
    assets, parameters, times, values = zip(*readings, strict=True)
    parts = ["000\n"] * (5 * len(readings))
    parts[0::5] = map(_line_start, assets, parameters)
    parts[2::5] = [" "] * len(readings)
    parts[1::5] = _written_out(values)
    parts[3::5] = _written_out(times)
    return "".join(parts)


def _written_out(numbers: Sequence[float]) -> list[str]:
    return to_json(numbers)[1:-1].decode().split(",")


@lru_cache(maxsize=2**17)
def _line_start(asset: str, parameter: str) -> str:
    return f"readings,asset={tag(asset)},parameter={tag(parameter)} value="


def _requests(readings: Sequence[Reading]) -> Iterator[Sequence[Reading]]:
    """Each touches few shards, which bounds the work after one has failed (see readings/influx_log.py)."""
    times = list(map(itemgetter(2), readings))
    spans = [readings]
    if times and week_of(max(times)) - week_of(min(times)) >= _WEEKS_PER_WRITE:
        in_order = sorted(readings, key=itemgetter(2))
        spans = [list(span) for _, span in groupby(in_order, lambda reading: week_of(reading[2]) // _WEEKS_PER_WRITE)]
    for span in spans:
        for start in range(0, len(span), _LINES_PER_WRITE):
            yield span[start : start + _LINES_PER_WRITE]


def _range(tags: Iterable[str], start: int, end: int) -> str:
    """The query binds each tag's value under the tag's name."""
    same_tags = " AND ".join(f'"{name}" = ${name}' for name in tags)
    return f"FROM readings WHERE {same_tags} AND time >= {_nanoseconds(start)} AND time < {_nanoseconds(end)}"


def _nanoseconds(time: int) -> int:
    return min(max(int(time), BEGINNING), END) * 1000
