"""The durable queue between services: "this series has changed since you last looked".

Services never call each other. One marks a change in the transaction that makes it, and each
follower takes it from its own queue. Repeated changes to a series fold into one entry.
"""

import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, bindparam, case, delete, func, select, tuple_, update
from sqlalchemy.orm import Session

from wearline.core import passes
from wearline.core.bulk import fetch_exactly
from wearline.core.database import ASSETS, execute_on_rows, wake_on_commit
from wearline.core.reading_store import BEGINNING
from wearline.core.tables import ChangeRow, Fact

# Who follows what.
READINGS = ("screening",)
SET_UP = ("screening",)  # an asset's settings, or its repairs
ANALYSES = ("diagnosis", "forecasting")  # On a large site, calm readings reach them later: see screening/handover.py.
EVERY_READING = ("alerts",)
SCREENED = (*ANALYSES, *EVERY_READING)  # Screening hands on readings and settings to these.
RUNNING_TIME = ("forecasting",)
RESULTS = ("condition", "alerts", "planning")  # forecasts
FINDINGS = ("condition", "alerts", "planning")
CONDITION = ("grafana",)

# In place of a parameter. No name can be one of these.
WHOLE_ASSET = ""
NO_SERIES = "/"
STOPS = "//"  # when the machine ran
CALM = "///"  # Any of its series may have calm readings. One entry for them all costs a tenth as much.

_ANY_VALUE = (-1e300, 1e300)
_ROUTINE_DELAY = 600_000_000  # A routine change is queued as if it came this much later, so it cannot wait for ever.
_HELD = "held/"  # and the asset: the name of a fact
_REMOVE_IN_ORDER = "DELETE FROM changes WHERE service = %s AND asset_id = %s AND parameter = %s AND version = %s"
_REMOVE_TOGETHER = """
    WITH taken (service, asset_id, parameter, version) AS ({rows})
    DELETE FROM changes WHERE (service, asset_id, parameter, version) IN (SELECT * FROM taken)
"""


class Change(NamedTuple):
    asset: str
    parameter: str  # or WHOLE_ASSET, or NO_SERIES
    since: int  # the earliest time of measurement that it touches
    version: int
    newest: int
    lowest: float  # No new reading lies outside these two values.
    highest: float
    passes: int  # see passes.py
    routine: bool  # It holds nothing that is new in kind, so other changes go before it.

    @property
    def has_values(self) -> bool:
        return (self.lowest, self.highest) != _ANY_VALUE


_IS_PENDING = (ChangeRow.service == bindparam("service")) & ChangeRow.asset_id.not_in(
    select(Fact.value).where(Fact.name.startswith(_HELD))
)
_KEY = (ChangeRow.service, ChangeRow.asset_id, ChangeRow.parameter)
_ASSETS_PENDING = (
    select(ChangeRow.asset_id)
    .where(_IS_PENDING)
    .group_by(ChangeRow.asset_id)
    .order_by(func.min(ChangeRow.queued))
    .limit(bindparam("limit"))
)
_PENDING = (
    select(*(ChangeRow.__table__.c["asset_id" if name == "asset" else name] for name in Change._fields))
    .where(_IS_PENDING, ChangeRow.asset_id.not_in(bindparam("leaving", expanding=True)))
    .order_by(ChangeRow.queued)
    .limit(bindparam("limit"))
)
_STAYING = select(ChangeRow.asset_id, ChangeRow.parameter).where(
    ChangeRow.service == bindparam("service"), ChangeRow.asset_id.in_(ASSETS)
)


def mark(
    session: Session,
    followers: Iterable[str],
    since: Mapping[tuple[str, str], int],
    extremes: Mapping[tuple[str, str], Sequence[float]] | None = None,
    *,
    routine: bool = False,
) -> None:
    """`extremes` gives each series' lowest and highest new value. With it, a follower may not need to read them."""
    if not since:
        return
    followers = sorted(followers)
    counts = passes.next_passes({asset for asset, _ in since})
    rows = [
        (*series, int(since[series]), *(extremes[series] if extremes else _ANY_VALUE), counts[series[0]])
        for series in sorted(since)
    ]
    for asset, count in counts.items():
        if count > passes.MOST_PASSES:
            if left := passes.followers_left(asset, count, followers):
                _queue(session, left, [row for row in rows if row[0] == asset], routine)
            rows = [row for row in rows if row[0] != asset]
    _queue(session, followers, rows, routine)


def _queue(session: Session, followers: Sequence[str], rows: Sequence[Sequence[object]], routine: bool) -> None:
    now = time.time_ns() // 1000
    queued = now + _ROUTINE_DELAY if routine else now
    services = ", ".join(f"('{name}')" for name in followers)
    statement = f"""
        WITH marked (asset_id, parameter, since, lowest, highest, passes) AS ({{rows}}),
            followers (service) AS (VALUES {services})
        INSERT INTO changes
            (service, asset_id, parameter, since, newest, version, rewound, queued, lowest, highest, passes, routine)
        SELECT service, asset_id, parameter, since, since, {{value}}, {{value}}, {{value}},
            lowest, highest, passes, {routine}
        FROM followers, marked WHERE true
        ON CONFLICT (service, asset_id, parameter) DO UPDATE SET
            since = CASE WHEN excluded.since < changes.since THEN excluded.since ELSE changes.since END,
            newest = CASE WHEN excluded.since > changes.newest THEN excluded.since ELSE changes.newest END,
            rewound = CASE WHEN excluded.since < changes.newest THEN changes.version + 1 ELSE changes.rewound END,
            lowest = CASE WHEN excluded.lowest < changes.lowest THEN excluded.lowest ELSE changes.lowest END,
            highest = CASE WHEN excluded.highest > changes.highest THEN excluded.highest ELSE changes.highest END,
            queued = CASE WHEN excluded.queued < changes.queued THEN excluded.queued ELSE changes.queued END,
            routine = changes.routine AND excluded.routine,
            passes = excluded.passes,
            version = changes.version + 1
    """
    execute_on_rows(session, statement, rows, now, now, queued)
    wake_on_commit(session, followers)


def mark_asset(session: Session, followers: Iterable[str], asset: str, *, routine: bool = False) -> None:
    mark(session, followers, {(asset, WHOLE_ASSET): BEGINNING}, routine=routine)


def pending(session: Session, service: str, limit: int = 200, leaving: Collection[str] = ()) -> list[Change]:
    """Those that have waited longest, and routine ones last. `leaving` names assets whose changes are left out."""
    rows = fetch_exactly(session, _PENDING, {"service": service, "limit": limit, "leaving": list(leaving)})
    taken = [Change(*row) for row in rows]
    passes.note_taken(service, ((change.asset, change.passes) for change in taken))
    return taken


def assets_pending(session: Session, service: str, limit: int) -> list[str]:
    """The assets whose changes come first."""
    return [asset for (asset,) in fetch_exactly(session, _ASSETS_PENDING, {"service": service, "limit": limit})]


def put_off(session: Session, service: str, assets: Collection[str]) -> None:
    """Makes these assets' changes routine, so that the follower looks at newer ones before it goes on with these."""
    if assets:
        found = (ChangeRow.service == service) & ~ChangeRow.routine & ChangeRow.asset_id.in_(assets)
        own = update(ChangeRow).where(_unless_locked(found))
        session.connection().execute(own.values(routine=True, queued=ChangeRow.queued + _ROUTINE_DELAY))


def _unless_locked(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    """On PostgreSQL, a change that is being marked just now is left as it is: waiting for it could deadlock."""
    return tuple_(*_KEY).in_(select(*_KEY).where(condition).with_for_update(skip_locked=True).correlate(None))


def hold_only(session: Session, assets: Collection[str]) -> None:
    """Keeps these assets' changes back, so that no follower judges readings that are halfway through a move."""
    session.execute(delete(Fact).where(Fact.name.startswith(_HELD)))
    session.add_all(Fact(name=f"{_HELD}{asset}", value=asset) for asset in assets)


def done(session: Session, service: str, changes: Iterable[Change]) -> None:
    """A series that changed again in the meantime stays, at the back of the queue.

    If it only moved forward, its `since` moves too: otherwise one import beside a live stream
    would have a slow follower go through the whole history again on every pass.
    """
    taken = list(changes)
    if not taken:
        return
    _remove(session, [(service, c.asset, c.parameter, c.version) for c in taken])
    again = set(session.connection().execute(_STAYING, {"service": service, "assets": list({c.asset for c in taken})}))
    rows = [{"a": c.asset, "p": c.parameter, "v": c.version, "n": c.newest} for c in taken if c[:2] in again]
    if rows:
        same = (
            ChangeRow.service == service,
            ChangeRow.asset_id == bindparam("a"),
            ChangeRow.parameter == bindparam("p"),
        )
        forward = ChangeRow.rewound <= bindparam("v")
        since = case((forward, bindparam("n", type_=BigInteger)), else_=ChangeRow.since)
        now = time.time_ns() // 1000
        queued = case((ChangeRow.routine, now + _ROUTINE_DELAY), else_=now)
        session.connection().execute(update(ChangeRow).where(*same).values(since=since, queued=queued), rows)


class Removal:
    """In place of `done`, for a follower that deals with its changes inside the database. It is built once."""

    def __init__(self, service: str, is_done: ColumnElement[bool]) -> None:
        own = (ChangeRow.service == service) & is_done
        self._by_dialect = {
            "sqlite": delete(ChangeRow).where(own),
            "postgresql": delete(ChangeRow).where(_unless_locked(own)),
        }

    def run(self, session: Session, values: Mapping[str, object]) -> None:
        connection = session.connection()
        connection.execute(self._by_dialect[connection.dialect.name], values)


def _remove(session: Session, rows: list[tuple[str, str, str, int]]) -> None:
    if session.get_bind().dialect.name == "sqlite":
        execute_on_rows(session, _REMOVE_TOGETHER, rows)
    elif rows:  # PostgreSQL must lock them in the order in which they are marked, or two workers could deadlock.
        session.connection().exec_driver_sql(_REMOVE_IN_ORDER, rows)


def versions(session: Session, service: str, assets: Collection[str]) -> set[tuple[str, str, int]]:
    """Asset, parameter and version of each waiting change. They stay locked until the transaction ends."""
    queued = select(ChangeRow.asset_id, ChangeRow.parameter, ChangeRow.version).filter_by(service=service)
    rows = session.execute(queued.where(ChangeRow.asset_id.in_(assets)).with_for_update())
    return {(asset, parameter, version) for asset, parameter, version in rows}
