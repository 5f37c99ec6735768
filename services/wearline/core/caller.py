"""What the code behind a request must know of its caller: their sites and their time zone.

It is kept in a context variable, so that every query and every date heeds it without being told.
Workers and commands have no caller. They see all sites, and give times in UTC: see `words.in_own_zone`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any


@dataclass
class Caller:
    sites: tuple[str, ...] = ()  # Empty means all sites.
    zone: tzinfo = UTC
    site_zone: tzinfo | None = None  # Where it is set, days are those of this zone.
    edits: list[dict[str, Any]] | None = field(default=None, repr=False)  # For the audit log, if it is listening.


_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


def current_caller() -> Caller:
    return _caller.get() or Caller()


@contextmanager
def acting_as(caller: Caller) -> Iterator[Caller]:
    token = _caller.set(caller)
    try:
        yield caller
    finally:
        _caller.reset(token)


@contextmanager
def all_sites() -> Iterator[None]:
    """Lifts the caller's site limit, for work that the code has checked by itself."""
    with acting_as(replace(current_caller(), sites=())):
        yield


@contextmanager
def days_in(zone: tzinfo) -> Iterator[None]:
    """For sentences that are stored for all readers: a deadline in them is the site's day, as it is in the plan."""
    with acting_as(replace(current_caller(), site_zone=zone)):
        yield
