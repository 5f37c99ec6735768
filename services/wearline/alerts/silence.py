"""Which sensors have gone quiet while their agent is still heard? One cause gives one alert."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from wearline.agents import UNWATCHED
from wearline.alerts.rules import Rule, Rules
from wearline.alerts.signs import RECENT, Cleared, Sign, Verdicts, key_of
from wearline.alerts.tables import Alert, SignRow
from wearline.assets import Asset, known_assets
from wearline.condition import is_at_rest
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.texts import _, ngettext
from wearline.core.times import EPOCH, from_micros, to_micros
from wearline.planning import assets_in_work
from wearline.readings import AgentRow, SeriesRow

_STALE_AFTER = timedelta(minutes=10)
_MISSED_READINGS = 5
_MINUTE = timedelta(minutes=1)
_MOST_SINGLE = 3  # assets with a stale alert each; more behind one agent share one
_TAGS_PER_QUERY = 5000
_CATCHING_UP = 20  # batches in an agent's outbox


@dataclass(frozen=True)
class _Quiet:
    asset: Asset
    name: str
    last: datetime
    overdue: float  # the silence over what is allowed
    historic: bool
    severity: str


class UsualIntervals:
    """The time between a series' readings, once there are enough to tell."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._known: dict[tuple[str, str], tuple[int, timedelta | None]] = {}

    def of(self, asset_id: str, name: str, last_time: int) -> timedelta | None:
        known = self._known.get((asset_id, name))
        if known is None or known[0] != last_time:
            gaps = np.diff(self._backend.readings.last(asset_id, name, 12).times)
            usual = timedelta(microseconds=float(np.quantile(gaps, 0.75))) if len(gaps) >= 2 else None
            known = self._known[asset_id, name] = (last_time, usual)
        return known[1]


class StaleSensors:
    def __init__(self, backend: Backend, intervals: UsualIntervals) -> None:
        self._backend = backend
        self._intervals = intervals
        self._seen: dict[tuple[str, str], int] = {}  # the last times at the sweep before

    def judge(self, session: Session, rules: Rules, signs: Mapping[str, SignRow]) -> Verdicts:
        """A sensor is stale when its agent has been heard and it has not, so a silent agent adds none."""
        agents = {agent.name: agent for agent in session.scalars(select(AgentRow))}
        in_work = assets_in_work(session)
        verdicts: Verdicts = {
            key: Cleared(_("No longer stale.")) for key, sign in signs.items() if sign.type == "stale"
        }
        by_asset: dict[str, list[_Quiet]] = defaultdict(list)
        for name, series in self._quiet(session, rules, _Senders(session, agents, signs)).items():
            single = [one for one in series if key_of("stale", one.asset.id) in signs]
            others = _unexplained(
                [one for one in series if key_of("stale", one.asset.id) not in signs], name, agents, signs
            )
            if shared := _shared(others, name, in_work, signs):
                verdicts[_shared_key(name)] = shared
            else:
                single += others
            for one in single:
                by_asset[one.asset.id].append(one)
        for asset_id, series in by_asset.items():
            if stale := [one for one in series if one.overdue >= 1]:
                verdicts[key_of("stale", asset_id)] = _stale(stale)
        return verdicts

    def _quiet(self, session: Session, rules: Rules, senders: "_Senders") -> dict[str, list[_Quiet]]:
        """By agent, the series that are at least half-way to stale. Those without an agent need a rule."""
        now = self._backend.clock()
        seen_before = self._seen
        self._seen = {}
        quiet = defaultdict(list)
        columns = select(SeriesRow.asset_id, SeriesRow.parameter, SeriesRow.last_time, SeriesRow.agent)
        rows = session.connection().execute(columns.where(_may_be_quiet(rules, now))).all()
        assets: dict[str, Asset] = {}
        tags = sorted({row.asset_id for row in rows})
        for first in range(0, len(tags), _TAGS_PER_QUERY):
            assets |= known_assets(session, self._backend.kinds, tags[first : first + _TAGS_PER_QUERY])
        for asset_id, name, last_time, sender in rows:
            asset = assets.get(asset_id)
            if asset is None or asset.retired or name not in asset.parameters:
                continue
            rule = rules.of("stale", asset, name)
            if not _is_watched(rule, name, has_agent=sender in senders.agents):
                continue
            silence = senders.silence(asset_id, sender, from_micros(last_time), now)
            if silence < (timedelta(seconds=rule.after_s) if rule.after_s else _STALE_AFTER) / 2:
                continue
            self._seen[asset_id, name] = last_time
            backlog_is_arriving = seen_before.get((asset_id, name), last_time) != last_time
            if not backlog_is_arriving and (one := self._judged(session, asset, name, last_time, silence, rule)):
                quiet[sender if sender and sender in senders.agents else ""].append(one)
        return quiet

    def _judged(
        self, session: Session, asset: Asset, name: str, last_time: int, silence: timedelta, rule: Rule
    ) -> _Quiet | None:
        if rule.after_s:
            allowed = timedelta(seconds=rule.after_s)
        elif usual := self._intervals.of(asset.id, name, last_time):
            allowed = max(_STALE_AFTER, _MISSED_READINGS * usual)
        else:
            return None
        if silence < allowed / 2 or is_at_rest(session, asset, name):
            return None
        historic = silence > allowed + RECENT
        return _Quiet(asset, name, from_micros(last_time), silence / allowed, historic, rule.severity or "warning")


class _Senders:
    """The agents, and when each came back from its last trouble."""

    def __init__(self, session: Session, agents: Mapping[str, AgentRow], signs: Mapping[str, SignRow]) -> None:
        self.agents = agents
        ended = select(Alert.agent, func.max(Alert.cleared)).filter_by(type="agent").group_by(Alert.agent)
        self._recovered = {name: time for name, time in session.execute(ended) if time}
        self._stale = {(sign.asset_id, sign.agent) for sign in signs.values() if sign.type == "stale"}

    def silence(self, asset_id: str, sender: str | None, last: datetime, now: datetime) -> timedelta:
        """It counts only while the agent is heard, and starts again when the agent has recovered."""
        agent = self.agents.get(sender or "")
        already_stale = (asset_id, None) in self._stale or (None, sender) in self._stale
        start = last if already_stale else max(last, self._recovered.get(sender, last))
        return (agent.last_seen if agent else now) - start


def _may_be_quiet(rules: Rules, now: datetime) -> ColumnElement[bool]:
    """For a query: leaves out the series that no rule could find half-way to stale, which are nearly all."""
    by_rules = [timedelta(seconds=after_s) for after_s in rules.all_settings("stale", "after_s")]
    is_old = SeriesRow.last_time <= to_micros(now - min([_STALE_AFTER, *by_rules]) / 2)
    return is_old if by_rules else is_old & SeriesRow.agent.is_not(None)


def _is_watched(rule: Rule, name: str, *, has_agent: bool) -> bool:
    return not rule.off and (rule.after_s is not None or (has_agent and name != "running"))


def _shared_key(agent: str) -> str:
    return key_of("stale", "", agent)


def _unexplained(
    series: list[_Quiet], agent: str, agents: Mapping[str, AgentRow], signs: Mapping[str, SignRow]
) -> list[_Quiet]:
    """What fell silent before the agent reported trouble is part of that trouble."""
    if _shared_key(agent) in signs:
        return series
    if agent in agents and agents[agent].waiting >= _CATCHING_UP:
        return []
    reported = [sign.since for sign in signs.values() if sign.type == "agent" and sign.agent == agent]
    return [one for one in series if one.last > max(reported, default=EPOCH) + _MINUTE]


def _shared(series: list[_Quiet], agent: str, in_work: Collection[str], signs: Mapping[str, SignRow]) -> Sign | None:
    """Those that are half-way count too: sensors that failed together do not fall due together."""
    together = {one.asset.id for one in series if one.asset.id not in in_work}
    stale = [one for one in series if one.overdue >= 1 and one.asset.id in together]
    if stale and (len(together) > _MOST_SINGLE or _shared_key(agent) in signs):
        return _stale(stale, agent)
    return None


def _stale(series: Sequence[_Quiet], agent: str | None = None) -> Sign:
    """Of one asset, or of many behind `agent`."""
    first = series[0]
    last = max(one.last for one in series)
    if agent is None:
        names = sorted(one.asset.label(one.name) for one in series)
        title = _(
            "No new readings of {names}",
            names=names[0] if len(names) == 1 else ngettext("{n:,} parameter", "{n:,} parameters", len(names)),
        )
    else:
        names = sorted({one.asset.id for one in series})
        if agent:
            title = ngettext(
                "No new readings from {n:,} asset behind agent {agent}",
                "No new readings from {n:,} assets behind agent {agent}",
                len(names),
                agent=agent,
            )
        else:
            title = ngettext("No new readings from {n:,} asset", "No new readings from {n:,} assets", len(names))
    listed = words.some_of(names, 10)
    return Sign(
        type="stale",
        asset_id=first.asset.id if agent is None else None,
        agent=agent or None,
        parameter=first.name if agent is None and len(series) == 1 else None,
        severity=first.severity,
        title=title,
        measured=_("{listed}: nothing since {time}.", listed=listed, time=words.date_time(last)),
        time_left=UNWATCHED,
        advice=_("Check the sensor and its wiring.")
        if agent is None
        else _("Check what they share: a switch or a supply."),
        since=min(one.last for one in series),
        as_of=last,
        historic=all(one.historic for one in series),
    )
