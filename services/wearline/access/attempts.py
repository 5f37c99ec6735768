"""Slows down the guessing of tokens and passwords."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from fastapi import HTTPException, Request

from wearline.core.secrets import digest
from wearline.core.texts import _
from wearline.web.roles import backend_of

Result = TypeVar("Result")
MOST = 10
WITHIN = timedelta(minutes=1)
_ADDRESSES_KEPT = 10_000


class Attempts:
    """Counts different wrong tokens, so that a script which repeats a revoked one locks nobody out."""

    def __init__(self) -> None:
        self._wrong: OrderedDict[str, dict[str, datetime]] = OrderedDict()
        self._lock = threading.Lock()

    def allow(self, address: str, now: datetime) -> None:
        if len(self._recent(address, now)) >= MOST:
            wait = {"Retry-After": str(WITHIN.seconds)}
            raise HTTPException(
                429, _("There were too many wrong attempts from here. Wait a minute, then try again."), wait
            )

    def failed(self, address: str, token: str, now: datetime) -> None:
        with self._lock:
            self._wrong[address] = self._recent(address, now) | {digest(token): now}
            self._wrong.move_to_end(address)
            if len(self._wrong) > _ADDRESSES_KEPT:
                self._wrong.popitem(last=False)

    def _recent(self, address: str, now: datetime) -> dict[str, datetime]:
        return {token: time for token, time in self._wrong.get(address, {}).items() if now - time < WITHIN}


def attempt(request: Request, token: str, check: Callable[[str], Result | None]) -> Result | None:
    """Checks a token, unless its sender has been guessing."""
    attempts: Attempts = request.app.state.attempts
    address = request.client.host if request.client else ""
    now = backend_of(request).clock()
    attempts.allow(address, now)
    result = check(token)
    if result is None:
        attempts.failed(address, token, now)
    return result
