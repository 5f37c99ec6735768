"""What imports have written, for thinning, which must not spoil their undoing."""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from wearline.imports import parts
from wearline.imports.tables import ImportRow, PartRow


def has_unfinished_import(session: Session) -> bool:
    return session.scalar(select(ImportRow.id).where(ImportRow.state.in_(("storing", "undoing"))).limit(1)) is not None


def imported_times(
    session: Session, asset: str, parameter: str, start: int, end: int
) -> list[tuple[NDArray[np.int64], NDArray[np.bool_]]]:
    """For each part that touches the range, oldest import first: its times, and at which it replaced another value."""
    query = select(PartRow).filter_by(asset_id=asset, parameter=parameter).order_by(PartRow.id)
    found = []
    for part in session.scalars(query.where(PartRow.last_time >= start, PartRow.first_time < end)):
        if part.earlier is not None:
            earlier = parts.unpack(part.earlier)
            found.append((parts.times_of(part), ~np.isnan(earlier) & (earlier != parts.unpack(part.values))))
    return found


def imported_since(session: Session, number: int) -> tuple[int, dict[tuple[str, str], int]]:
    """The newest import's number, and the earliest time of each series that imports after `number` have written."""
    series = (PartRow.asset_id, PartRow.parameter)
    query = select(*series, func.min(PartRow.first_time), func.max(PartRow.import_id)).group_by(*series)
    rows = session.execute(query.where(PartRow.import_id > number)).all()
    return max((row[3] for row in rows), default=number), {(asset, name): time for asset, name, time, _last in rows}


def was_imported_after(session: Session, asset: str, parameter: str, moment: datetime) -> bool:
    query = select(PartRow.id).filter_by(asset_id=asset, parameter=parameter).join(ImportRow)
    return session.scalar(query.where(ImportRow.time > moment).limit(1)) is not None
