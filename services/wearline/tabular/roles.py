"""Which columns hold the time, the machine and the measuring point: by the user's word, by header, or by content."""

import re
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.date_forms import is_date
from wearline.tabular.languages import column_words, is_called
from wearline.tabular.layout import name_and_unit
from wearline.tabular.spelling import appearance, squeezed, words_of
from wearline.tabular.units import is_measure, is_unit

if TYPE_CHECKING:
    from wearline.tabular.table import Table

_MOST_POINTS = 20
_CLOCK = re.compile(r"\d{1,2}:\d\d")
_TAG = re.compile(r"(?=.*\d)(?=.*[^\W\d_])[\w/.#-]{1,20}( [\w/.#-]{1,10})?")  # letters and digits: M-7, Pump 3


def called(table: "Table", *roles: str) -> list[int]:
    """The columns with a header of these roles, the most certain first. One that the user named has no other role."""
    names = [squeezed(name_and_unit(header)[0]) for header in table.headers]
    listed = (word for role in roles for word in column_words(role))
    found = dict.fromkeys(column for word in listed if word in names for column, n in enumerate(names) if n == word)
    return sorted(found, key=lambda column: column not in table.named)


def time_column(table: "Table") -> int | None:
    if (named := table.find("time")) in table.named:
        return named
    by_name = called(table, "time", "sample_time")
    sampled = [column for column in called(table, "sample_time") if _holds_dates(table, column)]
    dated = [column for column in by_name if _holds_dates(table, column)]
    if dated:
        table.find(table.headers[dated[0]])  # It refuses a header that is there twice.
    return (sampled or dated)[0] if dated else _time_by_content(table, by_name)


def _time_by_content(table: "Table", by_name: list[int]) -> int | None:
    """A column that is called the time may hold ages, a spreadsheet's day numbers or seconds since 1970."""
    if by_name and not _holds_clock_times(table, by_name[0]):
        return by_name[0]
    dated = [
        column
        for column, header in enumerate(table.headers)
        if column not in table.named
        and _holds_dates(table, column)
        and not is_called(header, "asset", "serial", "bookkeeping")
        and not set(words_of(header)) & set(column_words("other_date"))
    ]
    if len(dated) > 1:
        listed = ", ".join(repr(table.headers[column]) for column in dated[:10])
        raise InputError(
            _(
                "{source} has dates under {listed}. Say which is the time, with --column.",
                source=table.source,
                listed=listed,
            )
        )
    return next(iter(dated or by_name), None)


def day_and_clock(table: "Table", column: int) -> tuple[int, int] | None:
    """Many loggers put the time of day in a column of its own. Given either column, this finds both."""
    clocks = [c for c in range(len(table.headers)) if _is_time_of_day(table, c)]
    if column in clocks:
        days = [c for c in called(table, "day", "sample_time") if c != column]
        return (days[0], column) if days else None
    has_own_clock = any(re.search(r"\d:\d\d", cell) and "00:00" not in cell for cell in table.sample(column))
    return (column, min(clocks, key=lambda c: abs(c - column))) if clocks and not has_own_clock else None


def _is_time_of_day(table: "Table", column: int) -> bool:
    """By its header too: a duration also looks like 08:30."""
    words = words_of(name_and_unit(table.headers[column])[0])
    name = "".join(word for word in words if word not in ("utc", "gmt", "local"))
    return is_called(name, "time_of_day", "sample_time") and _holds_clock_times(table, column)


def _holds_clock_times(table: "Table", column: int) -> bool:
    return any(_CLOCK.match(cell) for cell in table.sample(column))


def _holds_dates(table: "Table", column: int) -> bool:
    sample = table.sample(column)
    return bool(sample) and sum(map(is_date, sample)) >= 0.8 * len(sample)


def long_columns(table: "Table") -> tuple[int, int, int | None] | None:
    """The columns of names, values and units, if the table has a row for each value."""
    values = called(table, "value")
    names = [column for column in called(table, "parameter") if table.sample(column)]
    if not values or not names:
        return None
    units = [column for column in called(table, "unit") if not _holds_tags(table, column, ())]
    return names[0], values[0], next(iter(units), None)


def asset_column(table: "Table", known_tags: Collection[str]) -> int | None:
    if (named := table.find("asset")) in table.named:
        return named
    free = _free_columns(table)
    by_name = [column for column in called(table, "asset", "serial") if column in free and _may_name(table, column)]
    others = [column for column in free if column not in by_name]
    known = {appearance(tag) for tag in known_tags}
    # A column of plain numbers can match a numbered machine by chance.
    of_text = [column for column in others if _holds_text(table, column)] if known else []
    found = [column for column in by_name + of_text if _holds_known_tags(table, column, known)] or by_name
    if found:
        return found[0]
    like_tags = [column for column in others if _holds_tags(table, column, known) and _repeats(table, column, known)]
    return like_tags[0] if len(like_tags) == 1 else None


def _free_columns(table: "Table") -> list[int]:
    """Those with no other role."""
    renamed = [column for column in table.named if not is_called(table.headers[column], "asset")]
    taken = {*(long_columns(table) or ()), *point_columns(table), *unit_columns(table), *renamed}
    return [column for column in range(len(table.headers)) if column not in taken]


def _may_name(table: "Table", column: int) -> bool:
    """`Motor (°C)` holds temperatures, and so does a `Motor` of 61.5 and 62.1."""
    numbers = [table.number(cell) for cell in table.sample(column)]
    are_measured = None not in numbers and any(number and not number.is_integer() for number in numbers)
    is_certain = squeezed(table.headers[column]) in ("asset", "unit")
    return bool(numbers) and (is_certain or not (are_measured or is_measure(table.units[column])))


def _holds_text(table: "Table", column: int) -> bool:
    return any(table.number(cell) is None for cell in table.sample(column))


def _holds_known_tags(table: "Table", column: int, known: Collection[str]) -> bool:
    sample = set(table.sample(column))
    return 2 * sum(appearance(cell) in known for cell in sample) >= len(sample) > 0


def point_columns(table: "Table", is_point: Callable[[str], bool] | None = None) -> list[int]:
    """The point, its direction or its compartment. A column of measured numbers, such as a tank's level, is none."""
    long = long_columns(table) or ()
    points = [c for c in called(table, "point") if c not in long and (c in table.named or not _is_measured(table, c))]
    directions = [
        c for c in called(table, "direction") if not any(table.number(x) is not None for x in table.sample(c))
    ]
    if not points and is_point:
        others = [c for c in range(len(table.headers)) if c not in (*long, *directions, *table.named)]
        points = [column for column in others if _holds_points(table, column, is_point)][:1]
    return sorted(points) + directions


def _holds_points(table: "Table", column: int, is_point: Callable[[str], bool]) -> bool:
    """One letter could be a direction, but also a phase or a grade."""
    names = [cell for cell in dict.fromkeys(table.sample(column)) if len(cell) > 1 and table.number(cell) is None]
    is_free = not is_called(table.headers[column], "asset", "serial", "bookkeeping")
    return is_free and 2 * sum(map(is_point, names[:30])) > len(set(table.sample(column)[:30])) > 0


def _is_measured(table: "Table", column: int) -> bool:
    numbers = [number for cell in table.sample(column) if (number := table.number(cell)) is not None]
    are_numbered_points = all(number.is_integer() and 0 <= number <= _MOST_POINTS for number in numbers)
    return is_measure(table.units[column]) or not are_numbered_points


def unit_columns(table: "Table") -> list[int]:
    return [column for column in called(table, "unit") if _holds_units(table, column)]


def looks_like_tag(text: str) -> bool:
    return bool(_TAG.fullmatch(text))


def _holds_units(table: "Table", column: int) -> bool:
    """A column called `unit` names either machines or units of measurement."""
    sample = table.sample(column)
    return all(map(is_unit, sample)) and any(len(cell) > 1 or cell == "%" for cell in sample)


def _holds_tags(table: "Table", column: int, known: Collection[str]) -> bool:
    if is_called(table.headers[column], "bookkeeping", "quality", "status"):
        return False
    sample = table.sample(column)
    is_tag = [
        appearance(cell) in known or (looks_like_tag(cell) and table.number(cell) is None and not is_date(cell))
        for cell in sample
        if not is_unit(cell)
    ]
    return len(is_tag) == len(sample) > 0 and all(is_tag) and any(table.number(cell) is None for cell in sample)


def _repeats(table: "Table", column: int, known: Collection[str]) -> bool:
    """A machine is measured again and again. The number of a report is new in each row."""
    sample = table.sample(column)
    return 2 * len(set(sample)) <= len(sample) or any(appearance(cell) in known for cell in sample)
