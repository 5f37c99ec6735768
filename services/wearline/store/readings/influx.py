"""Readings in InfluxDB: the measurement `readings`, tags `asset` and `parameter`, float field `value`."""

from collections.abc import Sequence
from typing import Any

from wearline.store.influx import Influx, tag
from wearline.store.readings import BEGINNING, END, Reading, Series

_LINES_PER_WRITE = 10_000


class InfluxReadings:
    def __init__(self, influx: Influx) -> None:
        self._influx = influx

    def write(self, readings: Sequence[Reading]) -> None:
        for start in range(0, len(readings), _LINES_PER_WRITE):
            lines = [
                f"readings,asset={tag(asset)},parameter={tag(parameter)} value={value} {time}000"
                for asset, parameter, time, value in readings[start : start + _LINES_PER_WRITE]
            ]
            self._influx.write("\n".join(lines))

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

    def remove(self, asset: str, parameter: str, start: int, end: int) -> None:
        self._influx.query(f"DELETE {_range(start, end)}", {"asset": asset, "parameter": parameter})

    def close(self) -> None:
        self._influx.close()

    def _select(self, what: str, asset: str, parameter: str, start: int, end: int, tail: str = "") -> list[Any]:
        found = self._influx.query(
            f"SELECT {what} {_range(start, end)} {tail}", {"asset": asset, "parameter": parameter}
        )
        return [row for series in found for row in series["values"]]


def _range(start: int, end: int) -> str:
    start, end = (min(max(int(time), BEGINNING), END) * 1000 for time in (start, end))
    return f'FROM readings WHERE "asset" = $asset AND "parameter" = $parameter AND time >= {start} AND time < {end}'
