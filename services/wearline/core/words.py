"""Numbers, durations and dates as people say them, the same on every screen and in every notice."""

import datetime as dt
import math
from datetime import UTC, datetime

from wearline.core.caller import current_caller
from wearline.core.texts import _, fill, ngettext, pgettext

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
    return f"{number(value)} {unit}".strip()


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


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
        moment = local(moment)
    return _("{day} {month} {year}", day=moment.day, month=MONTHS[moment.month - 1], year=moment.year)


def date_time(moment: datetime | None) -> str:
    return f"{date(moment)}, {local(moment):%H:%M %Z}" if moment else "–"


def local(moment: datetime) -> datetime:
    """A time in UTC becomes the caller's own time. A time in another zone stays as it is."""
    return moment.astimezone(current_caller().zone) if moment.tzinfo == UTC else moment
