"""The one way that readings enter: store them, note each series' extent, and mark it changed."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import case, select
from sqlalchemy.orm import Session

from wearline.kinds import Kinds
from wearline.store import changes
from wearline.store.assets import all_assets
from wearline.store.backend import Backend
from wearline.store.database import upsert
from wearline.store.readings import Reading
from wearline.store.tables.intake import SeriesRow


def record(backend: Backend, by_agent: Mapping[str | None, Sequence[Reading]]) -> None:
    """Durable on return. The agent is None for readings that were imported, posted or derived."""
    readings = [reading for sent in by_agent.values() for reading in sent]
    if not readings:
        return
    backend.readings.write(readings)
    extents = _extents(by_agent)
    with backend.state.write() as session:
        _extend(session, extents)
        changes.mark(session, changes.READINGS, {key: extent[0] for key, extent in extents.items()})


def series_of(session: Session, asset: str) -> dict[str, SeriesRow]:
    return {row.parameter: row for row in session.scalars(select(SeriesRow).filter_by(asset_id=asset))}


def unconfigured(session: Session, kinds: Kinds) -> list[SeriesRow]:
    """Series whose readings are kept, but whose asset or parameter is not set up."""
    known = {asset.id: asset.parameters for asset in all_assets(session, kinds)}
    rows = session.scalars(select(SeriesRow).order_by(SeriesRow.asset_id, SeriesRow.parameter))
    return [row for row in rows if row.parameter not in known.get(row.asset_id, ())]


def _extents(by_agent: Mapping[str | None, Sequence[Reading]]) -> dict[tuple[str, str], list[Any]]:
    """First time, last time, last value and its agent. "Last" is last measured, not last received."""
    extents: dict[tuple[str, str], list[Any]] = {}
    for agent, readings in by_agent.items():
        for asset, parameter, time, value in readings:
            extent = extents.get((asset, parameter))
            if extent is None:
                extents[asset, parameter] = [time, time, value, agent]
            elif time >= extent[1]:
                extent[1:] = time, value, agent
            elif time < extent[0]:
                extent[0] = time
    return extents


def _extend(session: Session, extents: Mapping[tuple[str, str], list[Any]]) -> None:
    insert = upsert(session, SeriesRow)
    new, of_last = insert.excluded, ("last_time", "last_value", "agent")
    merged = {
        name: case((new.last_time >= SeriesRow.last_time, new[name]), else_=getattr(SeriesRow, name))
        for name in of_last
    }
    merged["first_time"] = case((new.first_time < SeriesRow.first_time, new.first_time), else_=SeriesRow.first_time)
    names = ("asset_id", "parameter", "first_time", *of_last)
    rows = [dict(zip(names, (*key, *extent), strict=True)) for key, extent in sorted(extents.items())]
    session.connection().execute(insert.on_conflict_do_update(index_elements=names[:2], set_=merged), rows)
