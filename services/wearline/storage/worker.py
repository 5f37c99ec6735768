"""Samples the size of the stores, and thins old readings where that is turned on."""

from datetime import datetime, timedelta

from wearline.core.backend import Backend
from wearline.core.worker import Worker
from wearline.readings import Busy
from wearline.storage.disk import sample_disk
from wearline.storage.policy import Stretch, due_stretches, rules_in_force
from wearline.storage.schemas import Rule
from wearline.storage.thinning import take_in_new_imports, thin

_SAMPLE_EVERY = timedelta(minutes=15)
_ROUND_EVERY = timedelta(hours=1)


class DiskWatch(Worker):
    role = "upkeep"
    idle_s = 10.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._sampled: datetime | None = None

    def step(self) -> bool:
        now = self.backend.clock()
        if self._sampled is None or abs(now - self._sampled) >= _SAMPLE_EVERY:
            sample_disk(self.backend)
            self._sampled = now
        return False


class Thinning(Worker):
    role = "upkeep"
    idle_s = 5.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._rules: dict[str, dict[str, Rule]] = {}
        self._round_began: datetime | None = None
        self._due: list[Stretch] = []

    def step(self) -> bool:
        """The switches are read at each step, so turning one off stops the work at once."""
        with self.backend.state.read() as session:
            rules = rules_in_force(session)
        if not rules and self.backend.settings.thin_after_days is None:
            self._round_began = None
            return False
        now = self.backend.clock()
        has_rested = self._round_began is None or (not self._due and abs(now - self._round_began) >= _ROUND_EVERY)
        if has_rested or rules != self._rules:
            take_in_new_imports(self.backend)
            with self.backend.state.read() as session:
                self._due = due_stretches(session, self.backend)
            self._rules = rules
            self._round_began = now
        if not self._due:
            return False
        stretch = self._due.pop()  # After an error it waits for the next round, and the others go on.
        try:
            rest = thin(self.backend, stretch)
        except Busy:
            self._due.append(stretch)
            return False
        self._due += [rest] if rest else []
        return True


WORKERS = [DiskWatch, Thinning]
