"""A column of dates. Day and month are never guessed, nor is an hour that occurs twice."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from datetime import UTC, datetime, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.tabular.date_forms import EITHER_ORDER, parse_date, zone_abbreviation, zone_in
from wearline.tabular.numbers import MISSING
from wearline.tabular.options import ReadOptions

Complain = Callable[[int, str], InputError]

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?")


def read_dates(
    cells: Sequence[str],
    series: Sequence[Hashable] | None,
    options: ReadOptions,
    number: Callable[[str], float | None],
    error: Complain,
    header: str = "",
) -> list[int | None]:
    """Microseconds since 1970. `series` says which rows follow on from each other; without it, all do."""
    zone = zone_of(header, options)
    if (plain := _plain_iso(cells, zone)) is not None:
        return plain
    distinct = dict.fromkeys(cells)
    day_first = _day_first(cells, list(distinct), options.date_order or _order_in(header), error)
    micros: dict[str, int | None] = {}
    twice: dict[str, datetime] = {}
    for cell in distinct:
        try:
            moment = None if cell.casefold() in MISSING else parse_date(cell, number(cell), day_first)
            if moment and not moment.tzinfo:
                moment = moment.replace(tzinfo=zone)
                if _occurs_twice(moment, zone):
                    twice[cell] = moment
        except LookupError as problem:
            advice = _(
                "{cell!r} does not exist in {zone}, where the clocks went forward. Check --time-zone.",
                cell=cell,
                zone=zone,
            )
            raise error(cells.index(cell), advice) from problem
        except (ValueError, OverflowError) as problem:
            raise error(
                cells.index(cell), _("{cell!r} is not a date. Write it like 2026-03-01 08:00.", cell=cell)
            ) from problem
        micros[cell] = to_micros(moment) if moment else None
    moments = [micros[cell] for cell in cells]
    if twice:
        for row in _second_time_round(cells, series or [0] * len(cells), moments, twice, options, error):
            moments[row] = to_micros(twice[cells[row]].replace(fold=1))
    return moments


def zone_of(header: str, options: ReadOptions) -> tzinfo:
    """The zone of times that name none: the header's, else the user's, else UTC."""
    try:
        given = ZoneInfo(options.time_zone) if options.time_zone else None
    except (ZoneInfoNotFoundError, ValueError, OSError) as problem:
        raise InputError(
            _("There is no time zone {time_zone!r}. Use a name like Europe/Berlin.", time_zone=options.time_zone)
        ) from problem
    stated = zone_in(header)
    if stated is None and given is None and (abbreviation := zone_abbreviation(header)):
        raise InputError(
            _(
                "The header {header!r} does not say whether {abbreviation} follows summer time. Name the zone, such "
                "as Europe/Berlin, with --time-zone.",
                header=header,
                abbreviation=abbreviation,
            )
        )
    # Windows calls Kyiv "UTC+02:00" all year. A user who names such a zone adds its summer time.
    if given and isinstance(stated, timezone) and stated is not UTC and _has_offset(given, stated):
        return given
    return stated or given or UTC


def _has_offset(zone: ZoneInfo, fixed: timezone) -> bool:
    winter_and_summer = (datetime(2025, month, 15, tzinfo=zone) for month in (1, 7))
    return any(moment.utcoffset() == fixed.utcoffset(None) for moment in winter_and_summer)


def _plain_iso(cells: Sequence[str], zone: tzinfo) -> list[int | None] | None:
    """The quick way for a logger's million rows. None if any cell needs the general one."""
    if not cells or not isinstance(zone, timezone):
        return None
    if all(cell.endswith("Z") for cell in cells):
        cells = [cell[:-1] for cell in cells]
        zone = UTC
    if not all(map(_PLAIN_ISO.fullmatch, cells)):
        return None
    try:
        local = np.array(cells, "datetime64[us]")
    except ValueError:
        return None
    if local.min() < np.datetime64("1000"):
        return None
    micros: list[int | None] = (local - np.timedelta64(zone.utcoffset(None))).astype(np.int64).tolist()
    return micros


def _order_in(header: str) -> str | None:
    """
    >>> _order_in("Datum (TT.MM.JJJJ)"), _order_in("Date [mm/dd/yy]"), _order_in("Date (yyyy-mm-dd)")
    ('day-first', 'month-first', None)
    """
    pattern = re.search(r"(?<![\w./-])(dd|tt|дд|mm)[./-](mm|мм|dd)[./-]", header.casefold())
    if pattern is None:
        return None
    return "month-first" if pattern[1] == "mm" else "day-first"


def _day_first(cells: Sequence[str], distinct: list[str], order: str | None, error: Complain) -> bool:
    if order:
        return order == "day-first"
    found = [(int(m["first"]), int(m["next"]), cell) for cell in distinct if (m := EITHER_ORDER.fullmatch(cell))]
    day_first = next((cell for first, _unused, cell in found if first > 12), None)
    month_first = next((cell for _unused, second, cell in found if second > 12), None)
    if day_first and month_first:
        raise error(
            cells.index(month_first),
            _(
                "{month_first!r} is month-first, but {day_first!r} is not. Correct one.",
                month_first=month_first,
                day_first=day_first,
            ),
        )
    doubtful = next((cell for first, second, cell in found if first != second), None)
    if doubtful and not (day_first or month_first):
        advice = _("Say which with --date-order day-first or --date-order month-first.")
        raise error(
            cells.index(doubtful),
            _("{doubtful!r} could be day-first or month-first. {advice}", doubtful=doubtful, advice=advice),
        )
    return month_first is None


def _occurs_twice(moment: datetime, zone: tzinfo) -> bool:
    """Raises LookupError for a time that the clocks skipped."""
    if isinstance(zone, timezone):
        return False
    first = to_micros(moment)
    second = to_micros(moment.replace(fold=1))
    if second < first:
        raise LookupError(moment)
    return second > first


def _second_time_round(
    cells: Sequence[str],
    series: Sequence[Hashable],
    moments: list[int | None],
    twice: dict[str, datetime],
    options: ReadOptions,
    error: Complain,
) -> list[int]:
    """The rows from after the clocks went back, told by where the times in the file start again."""
    nights: dict[Hashable, list[int]] = defaultdict(list)
    times: dict[Hashable, list[int]] = defaultdict(list)
    for row, cell in enumerate(cells):
        if (moment := moments[row]) is not None:
            times[series[row]].append(moment)
        if cell in twice:
            nights[series[row], twice[cell].date()].append(row)
    later = []
    for rows in nights.values():
        own = times[series[rows[0]]]
        rows = rows[::-1] if own[0] > own[-1] else rows
        restarts = [i for i in range(1, len(rows)) if twice[cells[rows[i]]] <= twice[cells[rows[i - 1]]]]
        if len(restarts) == 1:
            later += rows[restarts[0] :]
        elif options.repeated_hour:
            later += rows if options.repeated_hour == "second" else []
        else:
            advice = _("Say which is meant with --repeated-hour first or --repeated-hour second.")
            raise error(
                rows[0],
                _(
                    "{cells!r} occurs twice, because the clocks went back. {advice}",
                    cells=cells[rows[0]],
                    advice=advice,
                ),
            )
    return later
