"""The alert service. Levels are judged first and alone, so that nothing slower stands before a reading's alert."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from wearline.alerts.agent_signs import judge_agents
from wearline.alerts.incidents import Incidents, open_signs
from wearline.alerts.late_results import late_results_are_in
from wearline.alerts.levels import Latest, judge_level, span_of, worth_a_look
from wearline.alerts.order_news import tell_order_events, untold_events
from wearline.alerts.queues import LEVELS, TRENDS, assets_to_review, drop_old_notices, only_news, review, save_verdicts
from wearline.alerts.rates import judge_rates, watches_rate
from wearline.alerts.results import judge_results
from wearline.alerts.rules import Rule, Rules
from wearline.alerts.sender import Sender
from wearline.alerts.sensors import assets_with_sensor_news, judge_sensors
from wearline.alerts.signs import NOT_WATCHED, RETIRED, Machine, Verdicts, key_of
from wearline.alerts.silence import StaleSensors, UsualIntervals
from wearline.alerts.stored import any_shelf_ends, last_event, unlike_work
from wearline.alerts.tables import SignRow
from wearline.assets import Asset, known_assets, zone_of
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.caller import days_in
from wearline.core.changes import CALM, NO_SERIES, WHOLE_ASSET
from wearline.core.reading_store import BEGINNING, Reading
from wearline.core.times import EPOCH
from wearline.core.worker import Worker
from wearline.planning import assets_in_work
from wearline.screening import latest_believed

log = logging.getLogger(__name__)

_LEVELS_PER_STEP = 3000
_TRENDS_PER_STEP = 40
_HOUR_US = 3_600_000_000
_SETTLING = timedelta(minutes=1)  # after a start, for agents to be heard
_SWEEP = timedelta(seconds=30)
_REVIEW = timedelta(hours=6)
_REVIEWS_PER_SWEEP = 100  # assets, so that a large fleet's review is spread over time


class Levels(Worker):
    """Follows every changed series, and hands on to `Trends` only what has moved."""

    role = "alerts"
    idle_s = 0.1
    woken_by = LEVELS
    urgent = True

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._handed_on: dict[tuple[str, str], tuple[int, float, int]] = {}  # time, value, and repeats still owed
        self._past: dict[tuple[str, str], str] = {}  # the level that each series was past when last seen

    def step(self) -> bool:
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, LEVELS, _LEVELS_PER_STEP)
            if not pending:
                return False
            event = last_event(session)
            rules = Rules(session)
            now = backend.clock()
            changed = {(change.asset, change.parameter) for change in pending}
            signs = open_signs(session, SignRow.type == "level", SignRow.asset_id.in_({a for a, _ in changed}))
            assets = known_assets(session, backend.kinds, worth_a_look(session, changed, rules, signs))
            machines = {asset_id: Machine(backend, session, asset, now) for asset_id, asset in assets.items()}
            whole = {asset for asset, name in changed if name == WHOLE_ASSET}
            onward = {(asset, name) for asset, name in changed if name in (WHOLE_ASSET, NO_SERIES) and asset in assets}
            onward |= {(asset_id, NO_SERIES) for asset_id in assets_with_sensor_news(session, assets)}
            at_another_level = set()
            verdicts: Verdicts = {key: NOT_WATCHED for key, sign in signs.items() if sign.asset_id in whole}
            for asset, latest, is_calm in _to_judge(latest_believed(session, assets), assets, changed):
                asset_id = asset.id
                name = latest.name
                afresh = asset_id in whole
                key = key_of("level", asset_id, name)
                verdicts.pop(key, None)
                with _log_and_skip_errors(asset_id):
                    rule = rules.of("level", asset, name)
                    sign = signs.get(key)
                    if verdict := judge_level(machines[asset_id], latest, rule, sign, afresh=afresh, is_calm=is_calm):
                        verdicts[key] = verdict
                if self._is_at_another_level(asset, latest):
                    at_another_level.add((asset_id, WHOLE_ASSET))
                if self._has_moved(asset, latest, rules.of("rate", asset, name), is_calm=is_calm):
                    onward.add((asset_id, name))
        with backend.state.write() as session:
            save_verdicts(backend, session, LEVELS, pending, only_news(verdicts, signs), event)
            changes.mark(session, [TRENDS], dict.fromkeys(onward, BEGINNING))
            changes.mark(session, ["condition"], dict.fromkeys(at_another_level, BEGINNING))
        return True

    def _is_at_another_level(self, asset: Asset, latest: Latest) -> bool:
        """The condition hears of this at once. It does not wait for the forecast, or for a second reading."""
        key = (asset.id, latest.name)
        level = asset.parameters[latest.name].level_of(latest.value)
        before = self._past.pop(key, "normal")
        if level != "normal":
            self._past[key] = level
        return level != before

    def _has_moved(self, asset: Asset, latest: Latest, rule: Rule, *, is_calm: bool) -> bool:
        """A rate is worth a look after an hour, and for a few readings after a step: medians follow late.

        Calm readings come here again at their machine's turn. Until then, only a user's own rate is judged on them.
        """
        if is_calm and not rule.per_day:
            return False
        parameter = asset.parameters[latest.name]
        key = (asset.id, latest.name)
        time, value, owed = self._handed_on.get(key, (BEGINNING, latest.value, 0))
        if abs(latest.value - value) > 0.05 * span_of(parameter):
            owed = 5
        if not (owed or rule.per_day or latest.time - time >= _HOUR_US) or not watches_rate(parameter, rule):
            return False
        self._handed_on[key] = (latest.time, latest.value, max(owed - 1, 0))
        return True


def _to_judge(
    newest: list[Reading], assets: dict[str, Asset], changed: set[tuple[str, str]]
) -> Iterator[tuple[Asset, Latest, bool]]:
    """The newest reading of each series that may have changed, and whether it is a calm one."""
    for asset_id, name, time, value in newest:
        asset = assets[asset_id]
        is_named = (asset_id, name) in changed or (asset_id, WHOLE_ASSET) in changed
        if name in asset.parameters and (is_named or (asset_id, CALM) in changed):
            yield asset, Latest(name, time, value), not is_named


class Trends(Worker):
    """Rates of change, residual lives, findings, broken sensors and work dates."""

    role = "alerts"
    idle_s = 0.5

    def step(self) -> bool:
        backend = self.backend
        verdicts: Verdicts = {}
        changed: dict[str, set[str]] = defaultdict(set)
        with backend.state.read() as session:
            pending = changes.pending(session, TRENDS, _TRENDS_PER_STEP)
            if not pending:
                return False
            event = last_event(session)
            rules = Rules(session)
            for change in pending:
                changed[change.asset].add(change.parameter)
            signs = open_signs(session, SignRow.asset_id.in_(changed))
            for asset in known_assets(session, backend.kinds, changed).values():
                own = {key: sign for key, sign in signs.items() if sign.asset_id == asset.id}
                machine = Machine(backend, session, asset, backend.clock())
                with days_in(zone_of(session, asset.spec.site)):
                    verdicts |= _judge_trends(machine, changed[asset.id], rules, own)
        with backend.state.write() as session:
            save_verdicts(backend, session, TRENDS, pending, only_news(verdicts, signs), event)
        return True


def _judge_trends(machine: Machine, names: set[str], rules: Rules, signs: dict[str, SignRow]) -> Verdicts:
    if machine.asset.retired:
        return dict.fromkeys(signs, RETIRED)
    verdicts: Verdicts = {}
    with _log_and_skip_errors(machine.asset.id):
        if names & {WHOLE_ASSET, NO_SERIES}:
            verdicts |= judge_results(machine, rules, signs) | judge_sensors(machine, rules, signs)
    with _log_and_skip_errors(machine.asset.id):
        verdicts |= judge_rates(machine, names, rules, signs)
    return verdicts


class Watch(Worker):
    """What changes because time passes, or because nothing arrives."""

    role = "alerts"
    idle_s = 1.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._intervals = UsualIntervals(backend)
        self._sensors = StaleSensors(backend, self._intervals)
        self._started = backend.clock()
        self._swept = EPOCH
        self._review_began = EPOCH
        self._reviewed = EPOCH
        self._unreviewed: list[str] = []

    def step(self) -> bool:
        now = self.backend.clock()
        settled = now - self._started >= _SETTLING
        with self.backend.state.read() as session:
            event = last_event(session)
            rules = Rules(session)
            signs = open_signs(session, SignRow.type.in_(("agent", "stale")))
            verdicts = only_news(judge_agents(session, rules, signs, self._intervals, now, settled=settled), signs)
            # An agent's new trouble is recorded first, because it may explain its sensors' silence.
            if settled and now - self._swept >= _SWEEP and verdicts.keys() <= signs.keys():
                verdicts |= only_news(self._sensors.judge(session, rules, signs), signs)
                self._swept = now
            to_follow = unlike_work(session, assets_in_work(session))
            waking = any_shelf_ends(session, now)
            order_news = bool(untold_events(session))
            import_ended = late_results_are_in(session, now)
        if order_news:
            with self.backend.state.write() as session:
                tell_order_events(session, now)
        reviewed = self._review_some(now)
        if not (verdicts or to_follow or waking or import_ended):
            return order_news or reviewed
        with self.backend.state.write() as session:
            incidents = Incidents(session, now)
            incidents.follow_work(to_follow)
            applied = incidents.apply(verdicts, event)
            incidents.wake_shelved()
            if import_ended:
                incidents.release_held()
        return bool(applied.changed or applied.dropped or to_follow or waking or import_ended or reviewed)

    def _review_some(self, now: datetime) -> bool:
        begins = not self._unreviewed and now - self._review_began >= _REVIEW
        if not (begins or (self._unreviewed and abs(now - self._reviewed) >= _SWEEP)):
            return False
        if begins:
            with self.backend.state.read() as session:
                self._unreviewed = assets_to_review(session)
            self._review_began = now
        with self.backend.state.write() as session:
            review(session, self._unreviewed[:_REVIEWS_PER_SWEEP])
            if begins:
                drop_old_notices(session, now)
        del self._unreviewed[:_REVIEWS_PER_SWEEP]
        self._reviewed = now
        return True


@contextmanager
def _log_and_skip_errors(asset_id: str) -> Iterator[None]:
    """One asset's odd data must not hold up the queue."""
    try:
        yield
    except (ArithmeticError, LookupError, ValueError):
        log.exception("Could not judge %s.", asset_id)


WORKERS = [Levels, Trends, Watch, Sender]
