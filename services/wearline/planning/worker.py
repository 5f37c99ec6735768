"""Checks approved dates as soon as a forecast changes, and replans at a pace that the server can afford."""

from datetime import datetime
from zoneinfo import ZoneInfo

from wearline.assets import zones_by_site
from wearline.core import changes
from wearline.core.errors import InputError
from wearline.core.worker import Worker
from wearline.planning.live import replan
from wearline.planning.order_states import approved_orders
from wearline.planning.parts import parts_of
from wearline.planning.review import save_reviews
from wearline.planning.rules import change_plan_row, plan_row, rules_of
from wearline.planning.tables import PlanRow
from wearline_models.errors import ModelError

_SERVICE = "planning"
_SHORTEST_REST_S = 3
_REST_FACTOR = 20  # times the last run's length: changing forecasts get a twentieth of one core at most
_GIVEN_UP_AFTER_S = 180  # a run that was claimed so long ago has died with its server


class Review(Worker):
    role = "planning"
    idle_s = 1.0

    def step(self) -> bool:
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, _SERVICE, 500)
            if not pending:
                return False
            now = backend.clock()
            orders = approved_orders(session, {change.asset for change in pending})
            parts = parts_of(session, backend.kinds, now, {order.asset_id for order in orders.values()})
            rules = rules_of(session)
        save_reviews(backend, [(orders[part.key], part) for part in parts if part.key in orders], rules)
        with backend.state.write() as session:
            change_plan_row(session, stale=True)
            changes.done(session, _SERVICE, pending)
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
            summary = plan.summary | {"notes": [f"The plan is out of date. {error}"]}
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
