"""When diagnosis and forecasts hear of screened readings.

Levels are judged on every reading. The analyses cost a hundred times as much, so on a large site they hear at once only
of news: a reading that has left the calm range around the value that they last saw, or a new verdict of screening.
Calm readings wait for their machine's next turn. No reading is left out: the analyses then take them all together.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy import bindparam, func, select, union_all, update
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, known_assets
from wearline.core import changes
from wearline.core.bulk import fetch_exactly
from wearline.core.changes import Change
from wearline.core.database import ASSETS, upsert
from wearline.core.kinds import Kinds
from wearline.core.turns import next_turn
from wearline.screening.rules import notable_move
from wearline.screening.tables import HandoverRow, SeriesStatus

MACHINES_A_MINUTE = 200  # whose calm readings are handed on
LONGEST_WAIT_MINUTES = 60

_MINUTE = 60_000_000
_TURNS_TOGETHER = 5_000_000  # Turns fall on whole multiples of this, because each worker's step has a fixed cost.
_TURNS_A_STEP = 6  # An alert may be waiting behind them.
_WAITING = select(HandoverRow.asset_id).filter_by(waiting=True)
_OVERDUE = union_all(
    _WAITING.where(HandoverRow.due <= bindparam("now")), _WAITING.where(HandoverRow.due > bindparam("too_far"))
).limit(_TURNS_A_STEP)
_TURNS = select(HandoverRow.asset_id, HandoverRow.news_at, HandoverRow.due).where(HandoverRow.asset_id.in_(ASSETS))
_TOLD = select(
    SeriesStatus.asset_id, SeriesStatus.parameter, SeriesStatus.told_to, SeriesStatus.calm_low, SeriesStatus.calm_high
).where(SeriesStatus.asset_id.in_(ASSETS), SeriesStatus.told_to.is_not(None))
_TELL = update(SeriesStatus).filter_by(asset_id=bindparam("asset"), parameter=bindparam("name"))
_KEEP = update(HandoverRow).where(HandoverRow.asset_id.in_(ASSETS), ~HandoverRow.waiting).values(waiting=True)
_INSIDE = select(HandoverRow.asset_id).where(HandoverRow.asset_id.in_(ASSETS), ~HandoverRow.past_a_level)

_Series = tuple[str, str]


class Told(NamedTuple):
    """What the analyses have heard of one series."""

    told_to: int
    calm_low: float | None = None  # Without a calm range, no reading waits.
    calm_high: float | None = None


def calm_wait(session: Session) -> int:
    """The longest that a calm reading waits, in microseconds. It is zero on a site where the analyses can keep up."""
    is_live = SeriesStatus.interval < LONGEST_WAIT_MINUTES * _MINUTE
    has_live_series = select(SeriesStatus.asset_id).where(SeriesStatus.asset_id == AssetRow.id, is_live).exists()
    machines = session.scalar(select(func.count(AssetRow.id)).where(has_live_series)) or 0
    return min(machines // MACHINES_A_MINUTE, LONGEST_WAIT_MINUTES) * _MINUTE


def turn_after(asset_id: str, time: int, wait: int) -> int:
    return next_turn(asset_id, time // _TURNS_TOGETHER, wait // _TURNS_TOGETHER) * _TURNS_TOGETHER


def overdue_assets(session: Session, now: int) -> list[str]:
    """Those whose readings have waited long enough. Their turn comes even if no further reading does."""
    # A turn that lies too far ahead means that the clock has been set back.
    times = {"now": now, "too_far": now + (LONGEST_WAIT_MINUTES + 1) * _MINUTE}
    return list(session.connection().scalars(_OVERDUE, times))


def inside_their_levels(session: Session, assets: Collection[str]) -> set[str]:
    """Those whose calm readings cannot be past a warning level or a limit of their own."""
    return {asset for (asset,) in fetch_exactly(session, _INSIDE, {"assets": list(assets)})} if assets else set()


@dataclass
class _Machine:
    told: dict[str, Told]
    news_at: int = 0
    due: int = 0


@dataclass(frozen=True)
class Handover:
    """One step's. It is made in the transaction that saves the step's statuses, so a crash loses no reading."""

    session: Session
    kinds: Kinds
    now: int
    wait: int  # see calm_wait

    def pass_on(
        self,
        screened: Sequence[Change],
        revised: Mapping[_Series, int],
        overdue: Collection[str],
        all_calm: Collection[str],
    ) -> None:
        """`revised` gives the series on which screening's verdict has changed, and from when.

        `all_calm` are the machines that have taken the quick way of calm.py.
        """
        changed = {(change.asset, change.parameter): change.since for change in screened}
        for series, since in revised.items():
            changed[series] = min(since, changed.get(series, since))
        if not (self.wait or overdue):
            changes.mark(self.session, changes.SCREENED, changed)
            return
        machines = self._load({*(asset_id for asset_id, _ in changed), *overdue})
        calm = {(c.asset, c.parameter) for c in screened if self._can_wait(c, machines[c.asset])} - revised.keys()
        prompt = {series: since for series, since in changed.items() if series not in calm}
        with_news = {c.asset for c in screened if _is_news(c, machines[c.asset])} | {asset for asset, _ in revised}
        with_calm = {asset_id for asset_id, _ in calm}
        due = {asset_id for asset_id in with_calm if machines[asset_id].due <= self.now}
        handed = {asset_id for asset_id, _ in prompt} | due | set(overdue)
        told = self._hand_on({asset_id: machines[asset_id] for asset_id in handed}, prompt, with_news)
        kept = self._keep((with_calm | set(all_calm)) - handed)
        changes.mark(self.session, changes.EVERY_READING, told | kept)

    def _keep(self, assets: Collection[str]) -> dict[_Series, int]:
        """Notes that these have readings waiting. Returns what the levels are told of them."""
        if assets:
            self.session.connection().execute(_KEEP, {"assets": list(assets)})
        return {(asset_id, changes.CALM): self.now for asset_id in assets}

    def _can_wait(self, change: Change, machine: _Machine) -> bool:
        """A late or replaced reading never waits, and neither does a file of old ones."""
        told = machine.told.get(change.parameter)
        if not self.wait or told is None or told.calm_low is None or _is_news(change, machine):
            return False
        return change.since > max(told.told_to, self.now - 2 * self.wait)

    def _hand_on(
        self, machines: Mapping[str, _Machine], prompt: Mapping[_Series, int], with_news: set[str]
    ) -> dict[_Series, int]:
        """With all that has waited, so that no analysis sees only a part of a machine. Returns what they are told."""
        if not machines:
            return {}
        assets = known_assets(self.session, self.kinds, machines.keys())
        prompt = dict(prompt)
        routine = {}
        told = []
        past_a_level = set()
        for status in self.session.scalars(select(SeriesStatus).where(SeriesStatus.asset_id.in_(assets))):
            series = (status.asset_id, status.parameter)
            asset = assets[status.asset_id]
            if status.told_to is not None and status.told_to < status.screened_to:
                if series in prompt:
                    prompt[series] = min(prompt[series], status.told_to + 1)
                else:
                    routine[series] = status.told_to + 1
            told.append({"asset": asset.id, "name": status.parameter, **self._told(asset, status)._asdict()})
            if _is_past_a_level(asset, status):
                past_a_level.add(asset.id)
        if told:
            self.session.connection().execute(_TELL, told)
        changes.mark(self.session, changes.ANALYSES, prompt)
        changes.mark(self.session, changes.ANALYSES, routine, routine=True)
        turns = [self._next_turn(name, machines[name], has_news=name in with_news) for name in sorted(assets)]
        self._save([turn | {"past_a_level": turn["asset_id"] in past_a_level} for turn in turns])
        return prompt | routine

    def _told(self, asset: Asset, status: SeriesStatus) -> Told:
        value = status.screened_value
        if value is None or status.interval is None or status.interval >= self.wait:
            return Told(status.screened_to)
        return Told(status.screened_to, *calm_range(asset, status, value))

    def _next_turn(self, asset_id: str, machine: _Machine, *, has_news: bool) -> dict[str, object]:
        """After news the wait starts at nothing and doubles: a finding needs more readings, and heat needs time."""
        news_at = self.now if has_news and machine.told else machine.news_at
        turn = turn_after(asset_id, self.now, self.wait) if self.wait else self.now
        due = min(turn, self.now + (self.now - news_at))
        return {"asset_id": asset_id, "news_at": news_at, "due": due, "waiting": False}

    def _load(self, asset_ids: Collection[str]) -> dict[str, _Machine]:
        machines: dict[str, _Machine] = defaultdict(lambda: _Machine({}))
        if asset_ids:
            among = {"assets": list(asset_ids)}
            for asset_id, news_at, due in fetch_exactly(self.session, _TURNS, among):
                machines[asset_id] = _Machine({}, news_at, due)
            for asset_id, name, *told in fetch_exactly(self.session, _TOLD, among):
                machines[asset_id].told[name] = Told(*told)
        return machines

    def _save(self, rows: list[dict[str, object]]) -> None:
        if rows:
            insert = upsert(self.session, HandoverRow)
            replacing = insert.on_conflict_do_update(index_elements=["asset_id"], set_=dict(insert.excluded))
            self.session.connection().execute(replacing, rows)


def calm_range(asset: Asset, status: SeriesStatus, value: float) -> tuple[float, float]:
    """The values that lie less than a notable move from this one, and on the same side of each level."""
    parameter = asset.parameter(status.parameter)
    move = notable_move(status.parameter, parameter, value, status.noise or 0)
    low = value - move
    high = value + move
    for level in (parameter.warning, parameter.limit) if parameter else ():
        if level == value:
            return value, value
        if level is not None and level < value:
            low = max(low, float(np.nextafter(level, value)))
        elif level is not None:
            high = min(high, float(np.nextafter(level, value)))
    return low, high


def _is_past_a_level(asset: Asset, status: SeriesStatus) -> bool:
    parameter = asset.parameters.get(status.parameter)
    values = {status.believed_value, status.screened_value}
    return parameter is not None and any(parameter.level_of(v) != "normal" for v in values if v is not None)


def _is_news(change: Change, machine: _Machine) -> bool:
    if change.parameter in (changes.WHOLE_ASSET, changes.NO_SERIES):
        return True
    told = machine.told.get(change.parameter)
    if told is None or told.calm_low is None or told.calm_high is None:
        return False
    return change.lowest < told.calm_low or change.highest > told.calm_high
