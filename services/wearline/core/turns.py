"""Spreads regular work evenly over time, so that a fleet which started together is not due together."""

import zlib


def next_turn(asset_id: str, after: int, period: int) -> int:
    """The asset's first turn after a time, in microseconds. It has one in each period, always at the same place.

    >>> [next_turn("M-1", after, 100) - next_turn("M-1", 0, 100) for after in (0, 100, 200)]
    [0, 100, 200]
    """
    place = zlib.crc32(asset_id.encode()) * period >> 32
    return after + period - (after - place) % period
