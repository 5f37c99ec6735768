"""The alert service. Levels are judged first and alone, so that nothing slower stands before a reading's alert."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.alerts.assets import KnownAssets
from wearline.alerts.conditions import NOT_WATCHED, Condition, Verdicts, key_of
from wearline.alerts.incidents import Incidents, open_alerts
from wearline.alerts.levels import Latest, episode_start, judge_level, span_of
from wearline.alerts.rates import judge_rate, watches_rate
from wearline.alerts.results import judge_results
from wearline.alerts.rules import Rule, Rules
from wearline.alerts.sender import Sender
from wearline.alerts.silence import Silence
from wearline.store import changes
from wearline.store.alerts import last_event
from wearline.store.assets import Asset
from wearline.store.backend import Backend
from wearline.store.changes import NO_SERIES, WHOLE_ASSET
from wearline.store.episodes import repairs_of
from wearline.store.readings import BEGINNING
from wearline.store.series import series_of
from wearline.store.tables.alerts import Alert, Notice
from wearline.store.tables.intake import ChangeRow, SeriesRow
from wearline.store.tables.results import ForecastRow
from wearline.store.work import assets_in_work
from wearline.times import EPOCH
from wearline.worker import Worker

log = logging.getLogger(__name__)

_LEVELS, _TRENDS = "alerts", "alert_trends"  # queues
_HOUR_US = 3_600_000_000
_SETTLING = timedelta(minutes=1)  # after a start, for agents to be heard
_SWEEP = timedelta(seconds=30)
_REVIEW = timedelta(hours=6)
_NOTICES_KEPT = timedelta(days=30)


class Levels(Worker):
    """Follows every changed series, and hands on to `Trends` only what has moved."""

    idle_s = 0.1

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._assets = KnownAssets(backend.kinds)
        self._handed_on: dict[tuple[str, str], tuple[int, float, int]] = {}  # time, value, and repeats still owed

    def step(self) -> bool:
        verdicts: Verdicts = {}
        with self.backend.state.read() as session:
            pending = changes.pending(session, _LEVELS, 10_000)
            if not pending:
                return False
            event, rules = last_event(session), Rules(session)
            changed = {(change.asset, change.parameter) for change in pending}
            assets = self._assets.load(session, {asset for asset, _ in changed})
            alerts = open_alerts(session, Alert.type == "level", Alert.asset_id.in_(assets))
            by_series = {(alert.asset_id, alert.parameter): alert for alert in alerts.values()}
            whole = {asset for asset, name in changed if name == WHOLE_ASSET and asset in assets}
            onward = {(asset, name) for asset, name in changed if name in (WHOLE_ASSET, NO_SERIES) and asset in assets}
            verdicts |= {key: NOT_WATCHED for key, alert in alerts.items() if alert.asset_id in whole}
            columns = select(SeriesRow.asset_id, SeriesRow.parameter, SeriesRow.last_time, SeriesRow.last_value)
            rows = session.connection().execute(columns.where(SeriesRow.asset_id.in_(assets))).all()
            for asset_id, name, time, value in rows:
                asset, afresh = assets[asset_id], asset_id in whole
                if name not in asset.parameters or not (afresh or (asset_id, name) in changed):
                    continue
                latest, alert = Latest(asset, name, time, value), by_series.get((asset_id, name))
                if alert:
                    verdicts.pop(alert.key, None)
                with _alone(asset_id):
                    rule = rules.of("level", asset, name)
                    if verdict := judge_level(self.backend, session, latest, rule, alert, afresh=afresh):
                        verdicts[key_of("level", asset_id, name)] = verdict
                if self._has_moved(latest, rules.of("rate", asset, name)):
                    onward.add((asset_id, name))
        with self.backend.state.write() as session:
            _finish(self.backend, session, _LEVELS, pending, _news(verdicts, alerts), event)
            changes.mark(session, [_TRENDS], dict.fromkeys(onward, BEGINNING))
        return True

    def _has_moved(self, latest: Latest, rule: Rule) -> bool:
        """A rate is worth a look after an hour, and for a few readings after a step: medians follow late."""
        parameter, key = latest.asset.parameters[latest.name], (latest.asset.id, latest.name)
        time, value, owed = self._handed_on.get(key, (BEGINNING, latest.value, 0))
        if abs(latest.value - value) > 0.05 * span_of(parameter):
            owed = 5
        if not (owed or rule.per_day or latest.time - time >= _HOUR_US) or not watches_rate(parameter, rule):
            return False
        self._handed_on[key] = (latest.time, latest.value, max(owed - 1, 0))
        return True


class Trends(Worker):
    """Rates of change, residual lives, findings and work dates."""

    idle_s = 0.5

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._assets = KnownAssets(backend.kinds)

    def step(self) -> bool:
        verdicts: Verdicts = {}
        changed: dict[str, set[str]] = defaultdict(set)
        with self.backend.state.read() as session:
            pending = changes.pending(session, _TRENDS)
            if not pending:
                return False
            event, rules, now = last_event(session), Rules(session), self.backend.clock()
            for change in pending:
                changed[change.asset].add(change.parameter)
            alerts = open_alerts(session, Alert.asset_id.in_(changed))
            for asset in self._assets.load(session, changed).values():
                own, names = {key: a for key, a in alerts.items() if a.asset_id == asset.id}, changed[asset.id]
                with _alone(asset.id):
                    if names & {WHOLE_ASSET, NO_SERIES}:
                        verdicts |= judge_results(session, asset, rules, own, now)
                with _alone(asset.id):
                    verdicts |= self._rates(session, asset, names, rules, own)
        with self.backend.state.write() as session:
            _finish(self.backend, session, _TRENDS, pending, _news(verdicts, alerts), event)
        return True

    def _rates(
        self, session: Session, asset: Asset, names: set[str], rules: Rules, alerts: dict[str, Alert]
    ) -> Verdicts:
        verdicts: Verdicts = {
            key: NOT_WATCHED for key, a in alerts.items() if a.type == "rate" and a.parameter not in asset.parameters
        }
        repairs = repairs_of(session, asset.id)
        for name, row in series_of(session, asset.id).items():
            if name in asset.parameters and names & {name, WHOLE_ASSET}:
                key, latest = key_of("rate", asset.id, name), Latest(asset, name, row.last_time, row.last_value)
                start, rule = max(row.first_time, episode_start(repairs, name)), rules.of("rate", asset, name)
                if verdict := judge_rate(self.backend, session, latest, start, rule, alerts.get(key)):
                    verdicts[key] = verdict
        return verdicts


class Watch(Worker):
    """What changes because time passes, or because nothing arrives."""

    idle_s = 1.0

    def __init__(self, backend: Backend) -> None:
        super().__init__(backend)
        self._assets, self._silence = KnownAssets(backend.kinds), Silence(backend)
        self._started = backend.clock()
        self._swept = self._reviewed = EPOCH

    def step(self) -> bool:
        now = self.backend.clock()
        settled, sweep = now - self._started >= _SETTLING, now - self._swept >= _SWEEP
        with self.backend.state.read() as session:
            event, rules = last_event(session), Rules(session)
            alerts = open_alerts(session, Alert.type.in_(("agent", "stale")))
            verdicts = _news(self._silence.judge_agents(session, rules, alerts, settled=settled), alerts)
            # An agent's new trouble is recorded first, because it may explain its sensors' silence.
            if settled and sweep and verdicts.keys() <= alerts.keys():
                verdicts |= _news(
                    self._silence.judge_sensors(session, rules, self._assets.load(session), alerts), alerts
                )
                self._swept = now
            in_work, is_open = assets_in_work(session), Alert.open_key.is_not(None)
            unlike_work = select(Alert.id).where(is_open, Alert.silenced != Alert.asset_id.in_(in_work))
            to_follow = session.scalars(unlike_work).all()
            waking = session.scalar(select(Alert.id).where(Alert.state == "shelved", Alert.shelved_until <= now))
        review = now - self._reviewed >= _REVIEW
        if not (verdicts or to_follow or waking or review):
            return False
        with self.backend.state.write() as session:
            incidents = Incidents(session, now)
            incidents.follow_work(to_follow)
            moved, dropped = incidents.apply(verdicts, event)
            incidents.wake_shelved()
            if review:
                _review(session, now)
        self._reviewed = now if review else self._reviewed
        return bool(moved or dropped or to_follow or waking or review)


def _finish(
    backend: Backend, session: Session, queue: str, pending: Collection[changes.Change], verdicts: Verdicts, event: int
) -> None:
    again: set[str] = set()
    if verdicts:
        moved, dropped = Incidents(session, backend.clock()).apply(verdicts, event)
        # Another worker may have judged newer readings without seeing what was just raised or cleared here.
        assets = {key.split("/")[1] for key in moved}
        queued = select(ChangeRow.asset_id, ChangeRow.parameter, ChangeRow.version).filter_by(service=queue)
        same = {tuple(row) for row in session.execute(queued.where(ChangeRow.asset_id.in_(assets)).with_for_update())}
        again = {c.asset for c in pending if c.asset in assets and (c.asset, c.parameter, c.version) not in same}
        again |= {key.split("/")[1] for key in dropped}
    changes.done(session, queue, sorted(pending, key=lambda change: (change.asset, change.parameter)))
    changes.mark(session, [queue], {(asset, WHOLE_ASSET): BEGINNING for asset in again})


def _news(verdicts: Verdicts, alerts: dict[str, Alert]) -> Verdicts:
    """Without those that would change nothing."""

    def is_news(key: str) -> bool:
        verdict, alert = verdicts[key], alerts.get(key)
        if alert is None or not isinstance(verdict, Condition):
            return (alert is None) == isinstance(verdict, Condition)
        return any(getattr(alert, name) != value for name, value in vars(verdict).items() if name != "since")

    return {key: verdict for key, verdict in verdicts.items() if is_news(key)}


def _review(session: Session, now: datetime) -> None:
    """A life shortens even when no reading comes. And sent notices need not be kept for ever."""
    forecast = session.scalars(select(ForecastRow.asset_id).distinct())
    changes.mark(session, [_TRENDS], {(asset, NO_SERIES): BEGINNING for asset in forecast})
    still_open = select(Alert.id).where(Alert.id == Notice.alert_id, Alert.open_key.is_not(None)).exists()
    session.execute(delete(Notice).where(Notice.sent < now - _NOTICES_KEPT, ~still_open))


@contextmanager
def _alone(asset_id: str) -> Iterator[None]:
    """One asset's odd data must not hold up the queue."""
    try:
        yield
    except (ArithmeticError, LookupError, ValueError):
        log.exception("Could not judge %s.", asset_id)


WORKERS = [Levels, Trends, Watch, Sender]
