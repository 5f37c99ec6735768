"""Lets a reading's alert, and a page that someone waits for, go before the slower analyses.

All threads share one interpreter, and a query gives it up once for each row. So beside a busy analysis, a query of a
few hundred rows takes a tenth of a second. An analysis therefore waits, before each of its own queries, while urgent
work is under way.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Urgent work that never ends still leaves each analysis a third of the time.
_LONGEST_WAIT_S = 0.4
_FREE_RUN_S = 0.2


class _Thread(threading.local):
    gives_way = False
    free_until = 0.0


_thread = _Thread()
_changed = threading.Condition()
_under_way: set[object] = set()


@contextmanager
def urgent() -> Iterator[None]:
    work = object()
    with _changed:
        _under_way.add(work)
    try:
        yield
    finally:
        with _changed:
            _under_way.remove(work)
            if not _under_way:
                _changed.notify_all()


@contextmanager
def giving_way(waits: bool = True) -> Iterator[None]:
    """Says whether this thread waits in `give_way`. One that holds a lock must not."""
    before = _thread.gives_way
    _thread.gives_way = waits
    try:
        yield
    finally:
        _thread.gives_way = before


def gives_way() -> bool:
    return _thread.gives_way


def give_way() -> None:
    if _under_way and _thread.gives_way and time.monotonic() >= _thread.free_until:
        with _changed:
            if not _changed.wait_for(lambda: not _under_way, _LONGEST_WAIT_S):
                _thread.free_until = time.monotonic() + _FREE_RUN_S
