"""Slows down the guessing of tokens."""

import threading
from collections import OrderedDict
from datetime import datetime, timedelta

from fastapi import HTTPException

from wearline.store.tokens import digest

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
            raise HTTPException(429, "There were too many wrong tokens from here. Wait a minute, then try again.", wait)

    def failed(self, address: str, token: str, now: datetime) -> None:
        with self._lock:
            self._wrong[address] = self._recent(address, now) | {digest(token): now}
            self._wrong.move_to_end(address)
            if len(self._wrong) > _ADDRESSES_KEPT:
                self._wrong.popitem(last=False)

    def _recent(self, address: str, now: datetime) -> dict[str, datetime]:
        return {token: time for token, time in self._wrong.get(address, {}).items() if now - time < WITHIN}
