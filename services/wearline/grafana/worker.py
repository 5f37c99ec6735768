"""Keeps InfluxDB's copy of the results up to date, and writes the heartbeat."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

from wearline.assets import find_asset
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.influx import Influx
from wearline.core.times import EPOCH
from wearline.core.worker import Worker
from wearline.grafana.assets import MEASUREMENTS, alert_points, points_of
from wearline.grafana.health import agent_points, pulse
from wearline.grafana.mirror import mirror, write
from wearline.grafana.unmarked import SWEEP_EVERY, unmarked_state

REST = timedelta(seconds=10)
BEAT_EVERY = timedelta(seconds=30)

_SERVICE = "grafana"
_LONGEST_REST = 30 * REST
_ASSETS_PER_STEP = 50
_CHANGES_PER_ROUND = 100_000
_NO_ASSET = ""  # stands for the alerts about agents


class Publishing(Worker):
    """Works in rounds, with rests: live readings change every asset all the time.

    On a large site a round takes longer than a rest. It is then put in order again after each such time, so that an
    asset whose state has changed goes before routine changes, and those before the hourly sweep.
    """

    role = "grafana"
    idle_s = 1.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._round: dict[str, list[changes.Change]] = {}
        self._ordered = EPOCH
        self._swept = EPOCH
        self._resume_at = EPOCH
        self._watched: set[tuple[Any, ...]] = set()

    def step(self) -> bool:
        backend = self.backend
        influx = self.backend.influx
        began = backend.clock()
        if began < self._resume_at <= began + _LONGEST_REST:  # A longer wait means that the clock was set back.
            return False
        if not self._round or _has_passed(REST, self._ordered, began):
            self._begin_round(began)
        batch = list(self._round)[:_ASSETS_PER_STEP]
        if not batch:
            self._resume_at = began + REST
            return False
        if influx:
            self._publish(influx, batch)
        if handled := [change for name in batch for change in self._round[name]]:
            with backend.state.write() as session:
                changes.done(session, _SERVICE, handled)
        for name in batch:
            del self._round[name]
        ended = backend.clock()
        # However large the fleet, this takes at most a fifth of the time, and never so long at once as to slow pages.
        pause = min(4 * (ended - began), _LONGEST_REST)
        self._resume_at = ended + (pause if self._round else max(pause, REST))
        return True

    def _begin_round(self, now: datetime) -> None:
        due: dict[str, list[changes.Change]] = defaultdict(list)
        influx = self.backend.influx
        names = set()
        with self.backend.state.read() as session:
            for change in changes.pending(session, _SERVICE, _CHANGES_PER_ROUND):
                due[change.asset].append(change)
            watched = unmarked_state(session, now) if influx else set()
        if influx and _has_passed(SWEEP_EVERY, self._swept, now):
            # Everything, and whatever is there but should not be. This also refills an emptied InfluxDB.
            listed = influx.query('SHOW TAG VALUES FROM "assets" WITH KEY = "asset"')
            names = {_NO_ASSET} | {row[0] for row in watched} | {row[1] for found in listed for row in found["values"]}
            self._swept = now
        unmarked = {row[0] for row in watched ^ self._watched}
        # After a start, every asset differs from what was watched. That is the sweep, and no news.
        first = [name or _NO_ASSET for name in unmarked if self._watched]
        order = (*first, *due, *self._round, *(name or _NO_ASSET for name in names))
        self._round = {name: due.get(name, []) for name in order}
        self._watched = watched
        self._ordered = now

    def _publish(self, influx: Influx, names: list[str]) -> None:
        backend = self.backend
        with backend.state.read() as session:
            assets = [asset for name in names if (asset := find_asset(session, backend.kinds, name))]
            points = [point for asset in assets for point in points_of(session, backend, asset)]
            if _NO_ASSET in names:
                points += alert_points(session, backend, None)
        mirror(influx, MEASUREMENTS, names, points)


class Heartbeat(Worker):
    """A worker of its own, so that a long round of publishing cannot look like a dead server."""

    role = "grafana"
    idle_s = 1.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._beat = EPOCH

    def step(self) -> bool:
        influx = self.backend.influx
        now = self.backend.clock()
        if influx is None or not _has_passed(BEAT_EVERY, self._beat, now):
            return False
        with self.backend.state.read() as session:
            beat = list(pulse(session, now))
            agents = list(agent_points(session, now))
        write(influx, beat)
        mirror(influx, ["agents"], [_NO_ASSET], agents)
        self._beat = now
        return True


def _has_passed(span: timedelta, since: datetime, now: datetime) -> bool:
    """Also true if the clock has been set back."""
    return not since <= now < since + span


WORKERS = [Publishing, Heartbeat]
