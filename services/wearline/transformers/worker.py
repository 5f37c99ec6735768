"""Looks at the tap changers' service dates as time passes, and stores the health indices of a large fleet."""

from datetime import datetime, timedelta

from wearline.core.backend import Backend
from wearline.core.worker import Worker
from wearline.transformers import stored_health, tap_service
from wearline.transformers.health_live import health_and_cost

_EVERY = timedelta(hours=1)


class ServiceCalendar(Worker):
    """A service can fall due with no new reading."""

    role = "diagnosis"
    idle_s = 5

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._last_round: datetime | None = None

    def step(self) -> bool:
        now = self.backend.clock()
        if self._last_round and now - self._last_round < _EVERY:
            return False
        tap_service.review_all(self.backend)
        self._last_round = now
        return False


class HealthIndices(Worker):
    role = "diagnosis"
    idle_s = 20

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._due: list[stored_health.Standing] = []

    def step(self) -> bool:
        self._due = self._due or stored_health.due_for_storing(self.backend)
        if not self._due:
            return False
        standing = self._due.pop()  # After an error it waits for the next search, and the others go on.
        if found := health_and_cost(self.backend, standing.asset):
            stored_health.store_index(self.backend, standing, found)
        return True


WORKERS = [ServiceCalendar, HealthIndices]
