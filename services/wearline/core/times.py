"""Moments in time. Readings use whole microseconds since 1970; everything else uses aware datetimes."""

import math
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, tzinfo

from wearline.core.errors import InputError
from wearline.core.texts import _

Clock = Callable[[], datetime]

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
DAY_US = 86_400_000_000
_MICROSECOND = timedelta(microseconds=1)
_FURTHEST_DAYS = 200 * 365.25


def wall_clock() -> datetime:
    return datetime.now(UTC)


def to_micros(moment: datetime) -> int:
    return (moment - EPOCH) // _MICROSECOND


def from_micros(micros: float) -> datetime:
    return EPOCH + timedelta(microseconds=int(micros))


def parse_moment(text: str, flag: str) -> datetime:
    """A time given on the command line. It is UTC where it names no zone."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError as error:
        raise InputError(
            _("{flag}: {text!r} is not a time. Write it like 2026-03-01 or 2026-03-01T08:00Z.", flag=flag, text=text)
        ) from error
    if not 1900 <= moment.year <= 2200:
        raise InputError(_("{flag}: the year must lie between 1900 and 2200.", flag=flag))
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def days_after(moment: datetime, days: float) -> datetime | None:
    """None for "never", and for a date too far off to mean anything."""
    return moment + timedelta(days=days) if math.isfinite(days) and days < _FURTHEST_DAYS else None


CLOCK_TOLERANCE = timedelta(hours=1)


def day_of(moment: datetime, zone: tzinfo) -> date:
    """A date that came with no time, such as a lab sample's, is stored as midnight UTC. It is that date everywhere.

    >>> from zoneinfo import ZoneInfo
    >>> [day_of(datetime(2026, 3, 2, hour, tzinfo=UTC), ZoneInfo("America/Lima")).day for hour in (0, 1, 5)]
    [2, 1, 2]
    """
    has_no_time = to_micros(moment) % DAY_US == 0
    return moment.astimezone(UTC if has_no_time else zone).date()
