"""Screens the series that have changed, and only then hands them on. Also keeps long series' summaries ready."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from time import monotonic

from wearline.assets import Asset, known_assets
from wearline.core import changes, passes
from wearline.core.backend import Backend
from wearline.core.changes import Change
from wearline.core.times import to_micros
from wearline.core.worker import Worker
from wearline.readings import furthest_behind
from wearline.screening.calm import QUEUE, advance_calm, calm_machines
from wearline.screening.handover import Handover, calm_wait, overdue_assets
from wearline.screening.review import Review, save_reviews
from wearline.screening.screened import refresh_summary
from wearline.screening.statuses import advance, steady_readings

log = logging.getLogger(__name__)

_CHANGES_PER_STEP = 3000
_REVIEWS_S = 0.1  # A step starts no further review after this time, because steady readings wait behind it.
_PRESSING_REVIEWS_S = 0.3
_ALERT_S = 0.08  # about as long as an alert takes from here to its notice, if nothing else is at work
_RECOUNT = 60_000_000  # how often the site's size is looked at, in microseconds


class Screening(Worker):
    role = "alerts"  # No alert can be raised without it, so it runs wherever alerts do.
    alone = True
    idle_s = 0.1
    woken_by = QUEUE
    urgent = True

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._wait = 0
        self._counted = 0
        self._hurried = False

    def step(self) -> bool:
        now = to_micros(self.backend.clock())
        wait = self._calm_wait(now)
        with self.backend.state.snapshot() as session:
            calm = calm_machines(session, now, wait)
            pending = changes.pending(session, QUEUE, _CHANGES_PER_STEP, leaving=calm)
            overdue = overdue_assets(session, now)
            if not (calm or pending or overdue):
                return False
            passes.note_taken(QUEUE, ((name, 0) for name in (*calm, *overdue)))  # These follow from readings alone.
            steady = steady_readings(session, pending, grace=wait)
            unsteady = _by_asset(change for change in pending if (change.asset, change.parameter) not in steady)
            of_note = _by_asset(pending) if wait else unsteady
            assets = known_assets(session, self.backend.kinds, of_note)
        pressing = {name for name, asset in assets.items() if _reaches_a_limit(asset, of_note[name])}
        # On a large site these have a step to themselves. Every other step is for all, so that none waits for ever.
        self._hurried = bool(wait and pressing) and not self._hurried
        if self._hurried:
            pending = [change for change in pending if change.asset in pressing]
            steady = {series: reading for series, reading in steady.items() if series[0] in pressing}
            assets = {name: assets[name] for name in pressing}
            calm = []
            overdue = []
        # An asset that is not set up yet is screened when it is.
        waiting = sorted((name for name in unsteady if name in assets), key=lambda name: name not in pressing)
        reviews = self._review_some([assets[name] for name in waiting], unsteady)
        left = set(waiting) - reviews.keys()
        # An asset's changes are handed on together, so that no later stage sees only a part of one message.
        handled = sorted((c for c in pending if c.asset not in left), key=lambda c: (c.asset, c.parameter))
        with self.backend.state.write() as session:
            advance_calm(session, calm, now, wait)
            advance(session, [reading for (name, _), reading in steady.items() if name not in left])
            revised = save_reviews(session, reviews)
            Handover(session, self.backend.kinds, now, wait).pass_on(handled, revised, overdue, calm)
            changes.done(session, QUEUE, handled)
            changes.put_off(session, QUEUE, left - pressing)
        return True

    @property
    def rest_s(self) -> float:
        return _ALERT_S if self._hurried else 0.0

    def _calm_wait(self, now: int) -> int:
        if not self._counted <= now < self._counted + _RECOUNT:
            with self.backend.state.read() as session:
                self._wait = calm_wait(session)
            self._counted = now
        return self._wait

    def _review_some(self, assets: Sequence[Asset], unsteady: dict[str, list[Change]]) -> dict[str, Review | None]:
        reviews = {}
        deadline = monotonic() + (_PRESSING_REVIEWS_S if self._hurried else _REVIEWS_S)
        more_came = self.backend.state.bell(QUEUE)
        for asset in assets:
            reviews[asset.id] = self._review(asset, unsteady[asset.id])
            # On a large site, what has come since may be more pressing.
            if monotonic() > deadline or (self._wait and not self._hurried and more_came.is_set()):
                break
        return reviews

    def _review(self, asset: Asset, own: Sequence[Change]) -> Review | None:
        try:
            return Review.of(self.backend, asset, {change.parameter: change.since for change in own})
        except (ArithmeticError, LookupError, ValueError):  # One asset's odd data must not hold up the queue.
            log.exception("Could not screen %s.", asset.id)
            return None


def _by_asset(pending: Iterable[Change]) -> dict[str, list[Change]]:
    grouped = defaultdict(list)
    for change in pending:
        grouped[change.asset].append(change)
    return grouped


def _reaches_a_limit(asset: Asset, own: Sequence[Change]) -> bool:
    """When many machines need a review at once, as when a shift begins, these go first."""
    return any(
        parameter.level_of(change.lowest if parameter.falls else change.highest) == "limit"
        for change in own
        if change.has_values and (parameter := asset.parameters.get(change.parameter))
    )


class Summaries(Worker):
    """Keeps long series' summaries ready, so that no page waits for one."""

    role = "upkeep"
    idle_s = 30.0

    def step(self) -> bool:
        with self.backend.state.read() as session:
            behind = furthest_behind(session)
        if behind:
            refresh_summary(self.backend, *behind)
        return behind is not None


WORKERS = [Screening, Summaries]
