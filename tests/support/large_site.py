"""A few machines that are treated as on a large site, where calm readings wait."""

from datetime import timedelta

from support.plant import add_asset, add_readings
from support.signals import noisy
from wearline.core import changes
from wearline.core.times import to_micros
from wearline.screening import handover
from wearline.screening.worker import Screening

MINUTE = timedelta(minutes=1)
MINUTE_US = 60_000_000
WAIT_MINUTES = 20


class LargeSiteScreening(Screening):
    def _calm_wait(self, now):
        return WAIT_MINUTES * MINUTE_US


def run(*workers):
    while sum(worker.counted_step() for worker in workers):
        pass


class CalmMotor:
    """The motor M, whose turn has just been."""

    def __init__(self, backend):
        self.backend = backend
        now = to_micros(backend.clock())
        backend.clock.advance(microseconds=handover.turn_after("M", now, WAIT_MINUTES * MINUTE_US) - now)
        add_asset(backend, "M")
        add_readings(backend, "M", "vibration_mm_s", [*noisy(4.3, 199, scatter=0.002), 4.3], MINUTE)
        add_readings(backend, "M", "winding_c", [*noisy(80, 199, scatter=0.002), 80], MINUTE)
        add_readings(backend, "M", "insulation_mohm", [900, 900, 900])
        self.heard()

    def heard(self):
        run(LargeSiteScreening(self.backend))
        with self.backend.state.write() as session:
            heard = changes.pending(session, "diagnosis")
            changes.done(session, "diagnosis", heard)
        return {change.parameter: change.since for change in heard}

    def send(self, value, name="vibration_mm_s"):
        """Returns what diagnosis hears of one more reading."""
        self.backend.clock.advance(minutes=1)
        add_readings(self.backend, "M", name, [value])
        return self.heard()
