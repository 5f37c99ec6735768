"""The fleets that forecasts learn from: every episode's reduced path, grouped by like parts."""

import hashlib
import math
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import itemgetter
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.assets import Asset
from wearline.core import changes
from wearline.core.reading_store import END
from wearline.core.times import DAY_US, EPOCH, Clock
from wearline.forecasts.tables import PathRow
from wearline.screening import SeriesStatus
from wearline_models.wear.path import Path

MOST_PATHS = 100  # more lives hardly sharpen a forecast
_CENSORED_GROUPS = 40
_REGROUP_AFTER = timedelta(minutes=5)
_REGROUP_SHARE = 0.01  # by which the number of censored ages may change before that
_SAME_LIFE = 0.005  # a smaller change, as a share, is no reason to forecast the rest of the fleet again
_CODEC = TypeAdapter(Path)

Series = tuple[str, str]  # asset and parameter


@dataclass(frozen=True)
class Traced:
    start: datetime
    stamp: str
    read_until: datetime
    running: bool
    path: Path


@dataclass(frozen=True)
class Member:
    series: Series | None  # None for a group of censored ages
    path: Path
    start: datetime | None = None  # of an episode whose life is known
    until: datetime | None = None  # its end, or its last reading


class AgeGroups:
    """The censored ages of large fleets, as a mean and a count for each group.

    Sorting thousands takes longer than a forecast, and the groups hardly move. So a worker keeps them for a while.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._kept: dict[str, tuple[datetime, int, list[tuple[float, int]]]] = {}  # when, of how many, and the groups

    def of(self, session: Session, fleet: str) -> list[tuple[float, int]]:
        now = self._clock()
        size = _count(session, fleet=fleet, has_life=False)
        made, size_then, groups = self._kept.get(fleet, (EPOCH, 0, []))
        if abs(now - made) >= _REGROUP_AFTER or abs(size - size_then) > _REGROUP_SHARE * size:
            group = func.ntile(_CENSORED_GROUPS).over(order_by=PathRow.age).label("group")
            ranked = _censored(fleet).with_only_columns(PathRow.age, group).subquery().c
            means = select(func.avg(ranked.age), func.count()).group_by(ranked.group).order_by(ranked.group)
            groups = [(age, count) for age, count in session.execute(means)]
            self._kept[fleet] = (now, size, groups)
        return groups


def fleet_key(asset: Asset, name: str) -> str:
    """Parts are alike if they are the same parameter of one kind, with one unit, wear clock, limit and direction."""
    parameter = asset.parameters[name]
    return digest(asset.spec.kind, name, parameter.unit, parameter.clock, parameter.limit, parameter.falls)


def digest(*settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()[:16]


def paths_of(session: Session, asset_id: str, name: str) -> dict[datetime, Traced]:
    rows = session.scalars(select(PathRow).filter_by(asset_id=asset_id, parameter=name))
    traced = {}
    for row in rows:
        stamp = "" if _is_of_first_release(row.content) else row.stamp  # without its stamp, it is traced again
        traced[row.start] = Traced(row.start, stamp, row.read_until, row.running, _path_from(row.content))
    return traced


def members_of(session: Session, fleet: str, groups: AgeGroups) -> list[Member]:
    """Of a large fleet, a fixed random sample, with its censored ages in the same proportion and in groups."""
    whose = (PathRow.asset_id, PathRow.parameter)
    with_life = select(*whose, PathRow.content, PathRow.start, PathRow.read_until).filter_by(fleet=fleet, has_life=True)
    rows = session.execute(with_life.order_by(PathRow.lot, *whose, PathRow.start).limit(MOST_PATHS)).all()
    members = [Member((asset, name), _path_from(path), start, until) for asset, name, path, start, until in rows]
    share = len(rows) / _count(session, fleet=fleet, has_life=True) if len(rows) == MOST_PATHS else 1.0
    ages = session.execute(_censored(fleet).limit(MOST_PATHS + 1)).all()
    if len(ages) <= MOST_PATHS:
        return members + [
            Member((asset, name), Path(age, False, count=share))
            for asset, name, age in sorted(ages, key=itemgetter(2, 0, 1))
        ]
    return members + [Member(None, Path(age, False, count=share * count)) for age, count in groups.of(session, fleet)]


def _censored(fleet: str) -> Select[str, str, float]:
    ages = select(PathRow.asset_id, PathRow.parameter, PathRow.age)
    return ages.filter_by(fleet=fleet, has_life=False).where(PathRow.age > 0)


def save_paths(session: Session, series: Series, fleet: str, traced: Sequence[Traced]) -> dict[str, bool]:
    """Makes `traced` all the paths of the series. Returns the fleets that changed, and whether by a finished life."""
    asset_id, name = series
    rows = {row.start: row for row in session.scalars(select(PathRow).filter_by(asset_id=asset_id, parameter=name))}
    changed: dict[str, bool] = {}

    def note(row: PathRow) -> None:
        changed[row.fleet] = changed.get(row.fleet, False) or row.ended or not row.running

    for new in traced:
        lot = zlib.crc32(f"{asset_id}/{name}/{new.start.isoformat()}".encode()) >> 1
        old = rows.pop(new.start, None)
        differs = old is None or old.fleet != fleet or _differ(_path_from(old.content), new.path)
        if old and differs:
            note(old)
        row = old or PathRow(asset_id=asset_id, parameter=name, start=new.start, lot=lot)
        row.fleet = fleet
        row.stamp = new.stamp
        row.read_until = new.read_until
        row.running = new.running
        row.ended = new.path.ended
        row.has_life = new.path.life is not None
        row.age = new.path.age
        row.content = _CODEC.dump_python(new.path, mode="json")
        session.add(row)
        if differs:
            note(row)
    for row in rows.values():
        note(row)
        session.delete(row)
    return changed


def drop_paths(session: Session, asset_id: str, keep: Collection[str]) -> set[str]:
    """Those of parameters that are no longer forecast. Returns the fleets that lose them."""
    gone = session.scalars(select(PathRow).filter_by(asset_id=asset_id).where(PathRow.parameter.not_in(keep))).all()
    for row in gone:
        session.delete(row)
    return {row.fleet for row in gone}


def refit_fleet(session: Session, fleet: str, by_a_finished_life: bool) -> None:
    """Queues its parts for a new forecast, where one episode can matter. The others catch up at their next reading."""
    if by_a_finished_life:
        matters = not _are_many(session, fleet=fleet, has_life=True, running=False)
    else:
        matters = not _are_many(session, fleet=fleet) and _count(session, fleet=fleet, has_life=True) > 0
    if matters:
        running = select(PathRow.asset_id, PathRow.parameter).filter_by(fleet=fleet, running=True)
        if _are_many(session, fleet=fleet, running=True):
            # It would take minutes to forecast thousands of parts, and those with a sensor come up within a day anyway.
            same = (SeriesStatus.asset_id == PathRow.asset_id) & (SeriesStatus.parameter == PathRow.parameter)
            is_rare = SeriesStatus.interval.is_(None) | (SeriesStatus.interval >= DAY_US)
            running = select(SeriesStatus.asset_id, SeriesStatus.parameter).where(is_rare, running.where(same).exists())
        series: list[tuple[str, str]] = [(asset, name) for asset, name in session.execute(running)]
        since = dict.fromkeys(series, END)  # none of their readings has changed
        changes.mark(session, ["forecasting"], since)


def _is_of_first_release(content: dict[str, Any]) -> bool:
    """Such a path has no outlooks for the site's correction, and calls the life's standard deviation `doubt`."""
    return "doubt" in content


def _path_from(content: dict[str, Any]) -> Path:
    if _is_of_first_release(content):
        content = content | {"life_std": content["doubt"]}
    return _CODEC.validate_python(content)


def _count(session: Session, **conditions: object) -> int:
    return session.scalar(select(func.count()).select_from(PathRow).filter_by(**conditions)) or 0


def _are_many(session: Session, **conditions: object) -> bool:
    """It stops counting, because ingest waits for it."""
    return session.scalar(select(PathRow.lot).filter_by(**conditions).offset(MOST_PATHS).limit(1)) is not None


def _differ(old: Path, new: Path) -> bool:
    same_age = math.isclose(old.age, new.age, rel_tol=_SAME_LIFE)
    same_life = math.isclose(old.life or 0, new.life or 0, rel_tol=_SAME_LIFE)
    return old.ended != new.ended or not (same_age and same_life)
