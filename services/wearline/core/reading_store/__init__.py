"""Where readings are kept: one interface, with SQLite and InfluxDB behind it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wearline_models.arrays import Floats

# Asset, parameter, time in microseconds, value. A plain tuple, because there are millions.
Reading = tuple[str, str, int, float]
Refusals = dict[Reading, str]  # readings that a store will never take, each with the reason

BEGINNING = 0
END = 9 * 10**15


class Series(NamedTuple):
    times: NDArray[np.int64]  # microseconds, rising
    values: Floats

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "Series":
        return cls(np.array([row[0] for row in rows], np.int64), np.array([row[1] for row in rows], float))


class Ends(NamedTuple):
    """The first and the last reading of a series in some range."""

    first_time: int
    first_value: float
    last_time: int
    last_value: float


class ReadingStore(Protocol):
    """Ranges include `start` and exclude `end`. Every method raises Unavailable when the store is down."""

    def write(self, readings: Sequence[Reading]) -> Refusals:
        """Durable on return. A reading with the same asset, parameter and time replaces the earlier one."""

    def read(
        self, asset: str, parameter: str, start: int = BEGINNING, end: int = END, limit: int | None = None
    ) -> Series:
        """Oldest first."""

    def last(self, asset: str, parameter: str, count: int = 1, end: int = END) -> Series:
        """The newest readings before `end`, oldest first."""

    def count(self, asset: str, parameter: str, start: int = BEGINNING, end: int = END) -> int: ...

    def ends(self, parameter: str, start: int, end: int) -> dict[str, Ends]:
        """By asset, for every asset that has readings of this parameter in the range."""

    def remove(self, asset: str, parameter: str | None, start: int, end: int) -> None:
        """Of one series, or with None of all the asset's. Only the journal may use this (see readings/journal.py)."""

    def close(self) -> None: ...
