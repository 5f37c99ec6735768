"""Checks approved dates as soon as a forecast changes, and replans at a pace that the server can afford."""

import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from wearline.assets import zones_by_site
from wearline.condition import needs_by_asset
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.core.times import EPOCH
from wearline.core.worker import Worker
from wearline.planning import spares, surveys
from wearline.planning.live import replan
from wearline.planning.order_states import approved_orders
from wearline.planning.parts import parts_of
from wearline.planning.review import save_reviews
from wearline.planning.rules import change_plan_row, plan_row, plant_time, rules_of
from wearline.planning.tables import PlanRow
from wearline_models.errors import ModelError

_FEW_MACHINES = 10  # When more change together, it is a round of readings, and only the urgent are surveyed at once.
_SEARCH_FLEET_EVERY = timedelta(minutes=1)  # for machines without a survey; most are found as they change
_SPARES_REST_FACTOR = 100
_SHORTEST_REST_S = 3
_REST_FACTOR = 20  # times the last run's length: changing forecasts get a twentieth of one core at most
_GIVEN_UP_AFTER_S = 180  # a run that was claimed so long ago has died with its server


class Review(Worker):
    """Follows the forecasts: it checks approved dates, and in a large fleet keeps the surveys and the spares."""

    role = "planning"
    idle_s = 1.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._demand_changed = False
        self._plan_made: datetime | None = None
        self._none_missing = EPOCH  # when the whole fleet was last seen to have its surveys
        self._spares_rested = backend.clock()

    def step(self) -> bool:
        with self.backend.state.read() as session:
            is_large = surveys.is_large_fleet(session)
        changed = self._take_changes(is_large)
        try:
            surveyed = self._survey(changed) if is_large else 0
            stored = is_large and surveyed < surveys.MACHINES_A_BATCH and self._store_spares()
        except InputError:  # a user's own maintenance.toml. The plan's notes say what is wrong with it.
            with self.backend.state.write() as session:
                change_plan_row(session, stale=True)
            return bool(changed)
        return bool(changed) or surveyed > 0 or stored

    def _take_changes(self, is_large: bool) -> set[str]:
        """Returns the machines that have changed."""
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, surveys.QUEUE, 500)
            if not pending:
                return set()
            now = backend.clock()
            changed = {change.asset for change in pending}
            orders = approved_orders(session, changed)
            parts = parts_of(session, backend.kinds, now, {order.asset_id for order in orders.values()})
            rules = rules_of(session)
            at_once = changed if len(changed) <= _FEW_MACHINES else needs_by_asset(session, changed).keys()
        save_reviews(backend, [(orders[part.key], part) for part in parts if part.key in orders], rules)
        with backend.state.write() as session:
            surveys.ask_for_surveys(session, now, changed, at_once)
            if not is_large:
                change_plan_row(session, stale=True)
            changes.done(session, surveys.QUEUE, pending)
        return changed

    def _survey(self, changed: set[str]) -> int:
        now = self.backend.clock()
        all_over = abs(now - self._none_missing) >= _SEARCH_FLEET_EVERY
        with self.backend.state.read() as session:
            missing = surveys.without_survey(session, now, None if all_over else changed) if all_over or changed else []
            machines = sorted({*missing, *surveys.due_for_survey(session, now)})
        if missing or all_over:
            self._none_missing = EPOCH if missing else now
        if machines:
            surveys.survey(self.backend, machines)
            self._demand_changed = True
        return len(machines)

    def _store_spares(self) -> bool:
        now = plant_time(self.backend)
        with self.backend.state.read() as session:
            plan_made = plan_row(session).made
            is_stored = spares.has_stored_outlook(session, now)
        has_changed = self._demand_changed or plan_made != self._plan_made
        if is_stored and not (has_changed and now >= self._spares_rested):
            return False
        started = time.thread_time()
        spares.store_outlook(self.backend)
        self._demand_changed = False
        self._plan_made = plan_made
        self._spares_rested = now + timedelta(seconds=_SPARES_REST_FACTOR * (time.thread_time() - started))
        return True


class Planning(Worker):
    role = "planning"
    idle_s = 0.5

    def step(self) -> bool:
        backend = self.backend
        now = backend.clock()
        with backend.state.read() as session:
            plan = plan_row(session)
            zones = {ZoneInfo(name) for name in zones_by_site(session).values()}
        if not _is_due(plan, now, zones):
            return False
        with backend.state.write() as session:
            unclaimed = PlanRow.claimed == plan.claimed, PlanRow.made == plan.made
            if not change_plan_row(session, *unclaimed, claimed=now, stale=False):
                return False
        outcome: dict[str, object] = {"stale": True}
        try:
            replan(backend)
            outcome = {}
        except (InputError, ModelError) as error:  # a user's own maintenance.toml, which may be mended at any time
            summary = plan.summary | {"notes": [_("The plan is out of date. {error}", error=error)]}
            outcome |= {"summary": summary, "made": now, "edits_seen": plan.edits}
        finally:
            with backend.state.write() as session:
                change_plan_row(session, claimed=None, **outcome)
        return True


def _is_due(plan: PlanRow, now: datetime, zones: set[ZoneInfo]) -> bool:
    if plan.claimed:
        return abs(now - plan.claimed).total_seconds() > _GIVEN_UP_AFTER_S
    if plan.made is None or any(plan.made.astimezone(zone).date() != now.astimezone(zone).date() for zone in zones):
        return True
    rested = abs(now - plan.made).total_seconds()
    if plan.edits != plan.edits_seen:  # someone is waiting for this one
        return plan.seconds < 1 or rested >= 2 * plan.seconds
    return plan.stale and rested >= max(_SHORTEST_REST_S, _REST_FACTOR * plan.seconds)


WORKERS = [Review, Planning]
