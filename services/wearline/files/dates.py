"""Dates as they stand in files."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from wearline.errors import InputError
from wearline.files.options import ReadOptions
from wearline.times import to_micros

_LOCAL = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})(?: +(\d{1,2}):(\d\d)(?::(\d\d))?)?")


def read_dates(cells: Sequence[str], options: ReadOptions, error: Callable[[int, str], InputError]) -> list[int | None]:
    try:
        zone = ZoneInfo(options.time_zone or "UTC")
    except (ZoneInfoNotFoundError, ValueError, OSError) as problem:
        raise InputError(f"There is no time zone {options.time_zone!r}. Use a name like Europe/Berlin.") from problem
    matches = [_LOCAL.fullmatch(cell) for cell in cells]
    day_first = _day_first(matches, options, error)
    moments: list[int | None] = []
    for row, (cell, match) in enumerate(zip(cells, matches, strict=True)):
        try:
            if match:
                first, second, year, hour, minute, seconds = (int(part or 0) for part in match.groups())
                day, month = (first, second) if day_first else (second, first)
                moments.append(to_micros(datetime(year, month, day, hour, minute, seconds, tzinfo=zone)))
            elif cell:
                moment = datetime.fromisoformat(cell)
                moments.append(to_micros(moment if moment.tzinfo else moment.replace(tzinfo=zone)))
            else:
                moments.append(None)
        except ValueError as problem:
            raise error(row, f"{cell!r} is not a date. Write it like 2026-03-01 08:00.") from problem
    return moments


def _day_first(
    matches: Sequence[re.Match[str] | None], options: ReadOptions, error: Callable[[int, str], InputError]
) -> bool:
    if options.date_order not in (None, "day-first", "month-first"):
        raise InputError("--date-order is day-first or month-first.")
    found = [(row, match) for row, match in enumerate(matches) if match]
    if options.date_order or not found:
        return options.date_order == "day-first"
    if any(int(match[1]) > 12 for _, match in found):
        return True
    if any(int(match[2]) > 12 for _, match in found):
        return False
    row, match = found[0]
    raise error(row, f"{match[0]!r} could be day-first or month-first. Say which with --date-order.")
