"""A service's background work, as steps. The server repeats them; a test calls them one by one."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

from wearline.core import passes

if TYPE_CHECKING:
    from wearline.core.backend import Backend


class Worker(ABC):
    role: ClassVar[str]  # the --role that runs it
    alone = False  # True if only one copy may work, although its role's other workers run side by side.
    idle_s = 0.2  # the pause after a step that found nothing to do
    woken_by: str | None = None  # the queue whose changes end that pause
    urgent = False  # True if it stands between a reading and its alert. Others give way: see right_of_way.py.
    gives_way = True

    def __init__(self, backend: "Backend") -> None:
        self.backend = backend

    @abstractmethod
    def step(self) -> bool:
        """Does a bounded piece of work; true if there was any. After an error it is called again."""

    def counted_step(self) -> bool:
        """A step as the server takes it: a worker that keeps marking its own input is stopped."""
        with passes.counted(type(self).__name__):
            return self.step()

    @property
    def ready(self) -> bool:
        return True

    @property
    def rest_s(self) -> float:
        """The pause after a step that did find work."""
        return 0.0

    @property
    def overloaded(self) -> bool:
        """Whether the other workers should give way to this one."""
        return False

    def close(self) -> None:  # noqa: B027 (most workers hold nothing open)
        """Lets go of connections and processes."""
