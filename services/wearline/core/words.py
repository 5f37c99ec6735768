"""Numbers, durations and dates as people say them, the same on every screen and in every notice."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache

from wearline.core.caller import current_caller
from wearline.core.glossary import term
from wearline.core.texts import _, fill, ngettext, pgettext, plural
from wearline.core.times import day_of

MONTHS = (
    pgettext("month in a date", "Jan"),
    pgettext("month in a date", "Feb"),
    pgettext("month in a date", "Mar"),
    pgettext("month in a date", "Apr"),
    pgettext("month in a date", "May"),
    pgettext("month in a date", "Jun"),
    pgettext("month in a date", "Jul"),
    pgettext("month in a date", "Aug"),
    pgettext("month in a date", "Sep"),
    pgettext("month in a date", "Oct"),
    pgettext("month in a date", "Nov"),
    pgettext("month in a date", "Dec"),
)
WEEKDAYS = (_("Monday"), _("Tuesday"), _("Wednesday"), _("Thursday"), _("Friday"), _("Saturday"), _("Sunday"))

# In days.
_YEAR = 365.25
_MONTH = 30.44
_HOUR = 1 / 24


def number(value: float | None, digits: int = 3) -> str:
    """
    >>> number(12345.6), number(0.012345), number(None)
    ('12,346', '0.0123', '–')
    """
    if value is None or not math.isfinite(value):
        return "–"
    return fill("{value:,.0f}", {"value": value}) if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:.{digits}g}"


def quantity(value: float | None, unit: str) -> str:
    return f"{number(value)} {term(unit)}".strip()


def count(amount: int, thing: str) -> str:
    """For what only a command prints, in English. Any other text takes `ngettext`."""
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def some_of(names: Sequence[str], most: int) -> str:
    """
    >>> some_of(["A", "B", "C"], 3), some_of(["A", "B", "C"], 2)
    ('A, B, C', 'A, B and 1 more')
    >>> some_of(["Heat, DE", "Heat, NDE"], 2)
    'Heat, DE; Heat, NDE'
    """
    separator = "; " if any("," in name for name in names[:most]) else ", "
    listed = separator.join(names[:most])
    return plural("{names} and {n} more", len(names) - most, names=listed) if len(names) > most else listed


def duration(days: float) -> str:
    """Rounded down, because it is mostly used for how long something will last.

    >>> duration(0.2), duration(45.9), duration(400), duration(1200)
    ('4 hours', '45 days', '13 months', '3 years')
    """
    if days >= 3 * _YEAR:
        return ngettext("{n:,} year", "{n:,} years", int(days / _YEAR))
    if days >= 3 * _MONTH:
        return ngettext("{n:,} month", "{n:,} months", int(days / _MONTH))
    if days >= 2:
        return ngettext("{n:,} day", "{n:,} days", int(days))
    if days >= _HOUR:
        return ngettext("{n:,} hour", "{n:,} hours", int(days / _HOUR))
    return ngettext("{n:,} minute", "{n:,} minutes", int(max(days, 0) * 1440))


def date(moment: dt.date | None) -> str:
    if moment is None:
        return "–"
    if isinstance(moment, datetime):
        caller = current_caller()
        moment = day_of(moment, caller.site_zone or caller.zone) if moment.tzinfo == UTC else moment.date()
    return _date(moment.day, MONTHS[moment.month - 1], moment.year)


def _date(day: object, month: str, year: object) -> str:
    return _("{day} {month} {year}", day=day, month=month, year=year)


def date_time(moment: datetime | None) -> str:
    return f"{date(local(moment).date())}, {local(moment):%H:%M %Z}" if moment else "–"


def local(moment: datetime) -> datetime:
    """A time in UTC becomes the caller's own time. A time in another zone stays as it is."""
    return moment.astimezone(current_caller().zone) if moment.tzinfo == UTC else moment


def in_own_zone(text: str) -> str:
    """Workers store sentences for all readers, with their times in UTC. This gives them in the caller's zone.

    >>> from zoneinfo import ZoneInfo
    >>> from wearline.core.caller import Caller, acting_as
    >>> with acting_as(Caller(zone=ZoneInfo("Asia/Tokyo"))):
    ...     in_own_zone("9 mm on 31 Dec 2026, 15:30 UTC.")
    '9 mm on 1 Jan 2027, 00:30 JST.'
    """
    return _stored_time().sub(_as_own_time, text) if " UTC" in text else text


@cache
def _stored_time() -> re.Pattern[str]:
    """What `date_time` writes for a worker, in whichever language."""
    parts = {
        "DAY": r"\b(?P<day>\d\d?)",
        "MONTH": f"(?P<month>{'|'.join(map(re.escape, MONTHS))})",
        "YEAR": r"(?P<year>\d{4})",
    }
    day = re.sub("|".join(parts), lambda part: parts[part[0]], re.escape(_date(*parts)))
    return re.compile(day + r", (?P<hour>\d\d):(?P<minute>\d\d) UTC\b(?![+-])")


def _as_own_time(found: re.Match[str]) -> str:
    numbers = {name: int(found[name]) for name in ("year", "day", "hour", "minute")}
    try:
        return date_time(datetime(month=MONTHS.index(found["month"]) + 1, tzinfo=UTC, **numbers))
    except (ValueError, OverflowError):  # A person's note may name a day that does not exist.
        return found[0]
