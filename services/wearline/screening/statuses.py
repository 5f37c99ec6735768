"""Each series' status, and the quick way for new readings that are like those before them.

A review leaves a steady range on the status. Ingest notes the lowest and the highest new value on the change. While
those stay inside the range, no reading is read from the store and no span can change.
"""

from collections.abc import Collection, Sequence

from sqlalchemy import Insert, bindparam, select
from sqlalchemy.orm import Session

from wearline.core.bulk import fetch_exactly
from wearline.core.changes import Change
from wearline.core.database import ASSET, ASSETS, execute_on_rows, upsert
from wearline.core.reading_store import Reading
from wearline.readings import SeriesRow
from wearline.screening.tables import SeriesStatus

_REGULAR_REVIEWS_PER_STEP = 3
_OF_THE_HANDOVER = ("told_to", "calm_low", "calm_high", "calm_version")
_OF_A_REVIEW = [column.name for column in SeriesStatus.__table__.columns if column.name not in _OF_THE_HANDOVER]
_STATUSES = select(SeriesStatus).filter_by(asset_id=ASSET)
_OF_THESE_ASSETS = SeriesStatus.asset_id.in_(ASSETS)
_SERIES = (SeriesStatus.asset_id, SeriesStatus.parameter)
_BELIEVED = select(*_SERIES, SeriesStatus.believed_time, SeriesStatus.believed_value).where(_OF_THESE_ASSETS)
_NEWEST_AND_STEADY_RANGE = (
    select(*_SERIES, SeriesRow.last_time, SeriesRow.last_value)
    .add_columns(SeriesStatus.steady_low, SeriesStatus.steady_high, SeriesStatus.steady_from, SeriesStatus.review_by)
    .join(SeriesRow, (SeriesRow.asset_id == SeriesStatus.asset_id) & (SeriesRow.parameter == SeriesStatus.parameter))
    .where(_OF_THESE_ASSETS, SeriesRow.last_time >= SeriesStatus.screened_to)
    .where(SeriesRow.last_time < SeriesStatus.review_by + bindparam("grace"))
)

# If the newest reading was believed, so are those like it.
_ADVANCE = """
    WITH newest (asset_id, parameter, time, value) AS ({rows})
    UPDATE screened_series SET
        believed_time = CASE WHEN believed_time = screened_to THEN newest.time ELSE believed_time END,
        believed_value = CASE WHEN believed_time = screened_to THEN newest.value ELSE believed_value END,
        screened_to = newest.time,
        screened_value = newest.value
    FROM newest WHERE screened_series.asset_id = newest.asset_id AND screened_series.parameter = newest.parameter
"""


def statuses_of(session: Session, asset_id: str) -> dict[str, SeriesStatus]:
    return {row.parameter: row for row in session.scalars(_STATUSES, {"asset": asset_id})}


def latest_believed(session: Session, assets: Collection[str]) -> list[Reading]:
    """The newest believed reading of each series of these assets. It may be a jump that is not yet confirmed."""
    rows = fetch_exactly(session, _BELIEVED, {"assets": list(assets)}) if assets else []
    return [(asset, name, time, value) for asset, name, time, value in rows if time is not None and value is not None]


def steady_readings(session: Session, pending: Sequence[Change], grace: int) -> dict[tuple[str, str], Reading]:
    """The newest reading of each changed series that needs no review now.

    When many machines are due for their regular review at once, most of them may be late by up to `grace`.
    """
    if not pending:
        return {}
    assets = list({change.asset for change in pending})
    rows = fetch_exactly(session, _NEWEST_AND_STEADY_RANGE, {"assets": assets, "grace": grace})
    changed = {(change.asset, change.parameter): change for change in pending}
    steady = {}
    to_review: set[str] = set()
    for asset, name, time, value, low, high, steady_from, review_by in rows:
        change = changed.get((asset, name))
        if change is None or change.since < steady_from:
            continue
        if time >= review_by and (asset in to_review or len(to_review) < _REGULAR_REVIEWS_PER_STEP):
            to_review.add(asset)
        elif low <= min(change.lowest, value) and max(change.highest, value) <= high:
            steady[asset, name] = (asset, name, time, value)
    return steady


def advance(session: Session, readings: Collection[Reading]) -> None:
    execute_on_rows(session, _ADVANCE, sorted(readings))


def save_statuses(session: Session, statuses: Sequence[SeriesStatus]) -> None:
    if statuses:
        rows = [{name: getattr(status, name) for name in _OF_A_REVIEW} for status in statuses]
        session.connection().execute(_replacing(session), rows)


def _replacing(session: Session) -> Insert:
    insert = upsert(session, SeriesStatus)
    replaced = {name: insert.excluded[name] for name in _OF_A_REVIEW}
    return insert.on_conflict_do_update(index_elements=["asset_id", "parameter"], set_=replaced)
