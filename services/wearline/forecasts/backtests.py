"""Back-tests of the plant's own ended episodes, for each kind of part."""

from statistics import median

from sqlalchemy import Integer, cast, func, select
from sqlalchemy.orm import Session

from wearline.assets import get_asset
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.errors import NotFound
from wearline.core.kinds import Kinds
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.forecasts.fleets import AgeGroups, members_of
from wearline.forecasts.job import part_of, readings_between
from wearline.forecasts.report import Replays
from wearline.forecasts.schemas import PartKind
from wearline.forecasts.tables import PathRow
from wearline.forecasts.wear_clock import WearClock, time_unit
from wearline_models.wear import Fleet
from wearline_models.wear.backtest import replay
from wearline_models.wear.episode import Readings

MOST_REPLAYED = 30  # the latest, so that the page comes in seconds


def part_kinds(session: Session, kinds: Kinds) -> list[PartKind]:
    """Those with the most ended lives first."""
    counts = (func.min(PathRow.asset_id), func.sum(cast(PathRow.ended, Integer)), func.count())
    rows = session.execute(select(PathRow.fleet, PathRow.parameter, *counts).group_by(PathRow.fleet, PathRow.parameter))
    found = []
    for fleet, name, example, ended, total in rows.all():
        asset = get_asset(session, kinds, example)
        if parameter := asset.parameters.get(name):
            kind = PartKind(
                id=fleet,
                kind=asset.spec.kind,
                parameter=name,
                title=f"{asset.kind.title}: {asset.label(name)}",
                limit=parameter.limit,
                unit=parameter.unit,
                time_unit=time_unit(asset, name),
                earlier_lives=ended,
                censored_lives=total - ended,
            )
            found.append(kind)
    return sorted(found, key=lambda kind: (-kind.earlier_lives, kind.title, kind.id))


def backtest_fleet(backend: Backend, fleet: str) -> tuple[PartKind, Replays]:
    """Each episode is forecast from its own readings so far, and from all the other episodes.

    Only the lives that had ended when it began may correct its forecasts.
    """
    with backend.state.read() as session:
        kind = next((kind for kind in part_kinds(session, backend.kinds) if kind.id == fleet), None)
        if kind is None:
            raise NotFound(_("There is no such kind of part. Its limit or wear clock may have changed: see the list."))
        members = members_of(session, fleet, AgeGroups(backend.clock))
        latest = select(PathRow).filter_by(fleet=fleet, ended=True).order_by(PathRow.start.desc(), PathRow.asset_id)
        rows = session.scalars(latest.limit(MOST_REPLAYED)).all()
        assets = {row.asset_id: get_asset(session, backend.kinds, row.asset_id) for row in rows}
    replays = []
    for row in rows:
        asset = assets[row.asset_id]
        name = row.parameter
        if name not in asset.parameters or asset.parameters[name].limit is None:
            continue  # its settings have just changed
        summary = readings_between(backend, asset, name, row.start, None if row.running else row.read_until)
        clock = WearClock.of(backend, asset, name)
        if len(summary.times) and clock.runs:
            ages = clock.ages(to_micros(row.start), summary.times)
            readings = Readings.of(ages, summary.values, part_of(asset, name), screened=True)
            others = [m for m in members if (m.series, m.start) != ((asset.id, name), row.start)]
            ended_before = tuple(m.path for m in others if m.until and m.until <= row.start)
            learnt_from = Fleet(tuple(m.path for m in others), track_record=ended_before)
            found = replay(readings, row.age, median(row.age for row in rows), learnt_from)
            replays.append((_("{asset}, from {date}", asset=asset.id, date=words.date(row.start)), found))
    return kind, replays
