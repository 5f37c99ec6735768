"""The quick way for a machine whose new readings are all steady and calm. On a large site, nearly every one is.

Its changes are dealt with inside the database. The outcome is that of statuses.py and handover.py, at far less cost.
"""

from collections.abc import Collection

from sqlalchemy import and_, bindparam, case, func, select, update
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.bulk import fetch_exactly
from wearline.core.database import ASSETS
from wearline.core.tables import ChangeRow
from wearline.readings import SeriesRow
from wearline.screening.tables import HandoverRow, SeriesStatus

QUEUE = "screening"
_MACHINES_A_STEP = 300

_ITS_STATUS = (SeriesStatus.asset_id == ChangeRow.asset_id) & (SeriesStatus.parameter == ChangeRow.parameter)
_ITS_SERIES = (SeriesRow.asset_id == ChangeRow.asset_id) & (SeriesRow.parameter == ChangeRow.parameter)
_IS_STEADY = and_(
    ChangeRow.since >= SeriesStatus.steady_from,
    ChangeRow.lowest >= SeriesStatus.steady_low,
    ChangeRow.highest <= SeriesStatus.steady_high,
    SeriesRow.last_value.between(SeriesStatus.steady_low, SeriesStatus.steady_high),
    SeriesRow.last_time >= SeriesStatus.screened_to,
    SeriesRow.last_time < SeriesStatus.review_by,
)
_CAN_WAIT = and_(
    ChangeRow.since > SeriesStatus.told_to,
    ChangeRow.since > bindparam("too_old"),
    ChangeRow.lowest >= SeriesStatus.calm_low,
    ChangeRow.highest <= SeriesStatus.calm_high,
)
_BEFORE_THEIR_TURN = select(HandoverRow.asset_id).where(
    HandoverRow.asset_id.in_(ASSETS), HandoverRow.due > bindparam("now")
)
_ALL_CALM = (
    select(ChangeRow.asset_id)
    .outerjoin(SeriesStatus, _ITS_STATUS)
    .outerjoin(SeriesRow, _ITS_SERIES)
    .where(ChangeRow.service == QUEUE, ChangeRow.asset_id.in_(_BEFORE_THEIR_TURN))
    .group_by(ChangeRow.asset_id)
    .having(func.min(case((_IS_STEADY & _CAN_WAIT, 1), else_=0)) == 1)
    .correlate(None)
)

_WAS_BELIEVED = SeriesStatus.believed_time == SeriesStatus.screened_to
# It asks again which are calm, because more readings may have come since the step began.
_ADVANCE = (
    update(SeriesStatus)
    .where(ChangeRow.service == QUEUE, ChangeRow.asset_id.in_(_ALL_CALM), _ITS_STATUS, _ITS_SERIES)
    .values(
        believed_time=case((_WAS_BELIEVED, SeriesRow.last_time), else_=SeriesStatus.believed_time),
        believed_value=case((_WAS_BELIEVED, SeriesRow.last_value), else_=SeriesStatus.believed_value),
        screened_to=SeriesRow.last_time,
        screened_value=SeriesRow.last_value,
        calm_version=ChangeRow.version,
    )
)
_WAS_TAKEN = ChangeRow.version == select(SeriesStatus.calm_version).where(_ITS_STATUS).scalar_subquery()
_DONE = changes.Removal(QUEUE, ChangeRow.asset_id.in_(ASSETS) & _WAS_TAKEN)


def calm_machines(session: Session, now: int, wait: int) -> list[str]:
    """Among those whose changes have waited longest. For `wait`, see handover.calm_wait."""
    first = changes.assets_pending(session, QUEUE, _MACHINES_A_STEP) if wait else []
    return [asset for (asset,) in fetch_exactly(session, _ALL_CALM, _values(first, now, wait))] if first else []


def advance_calm(session: Session, assets: Collection[str], now: int, wait: int) -> None:
    if assets:
        session.connection().execute(_ADVANCE, _values(assets, now, wait))
        _DONE.run(session, {"assets": list(assets)})


def _values(assets: Collection[str], now: int, wait: int) -> dict[str, object]:
    return {"assets": list(assets), "now": now, "too_old": now - 2 * wait}
