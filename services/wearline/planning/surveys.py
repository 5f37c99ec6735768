"""What is stored of each machine in a large fleet, so that Risk, Spares and the plan need not read every forecast.

A small fleet is read afresh each time. So is any machine whose survey is missing or too old.
"""

import base64
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Select, delete, insert, or_, select, update
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.bulk import fetch_column, fetch_in_one
from wearline.core.caller import all_sites
from wearline.core.kinds import Kinds
from wearline.core.texts import _
from wearline.planning.jobs import CANCELLED_FOR
from wearline.planning.parts import Part, parts_of
from wearline.planning.rules import Rules, change_plan_row, rules_of
from wearline.planning.tables import Survey, SurveyedPart, WorkOrder
from wearline_models.arrays import Floats
from wearline_models.maintenance import curves
from wearline_models.maintenance.curves import FailureCurves

QUEUE = "planning"
SMALL_FLEET = 50  # machines
MACHINES_A_BATCH = 100
TRUSTED_FOR = timedelta(hours=3)

_RENEWED_AFTER = timedelta(hours=1)  # A life runs down with no new reading.
_LEAST_REST = timedelta(minutes=10)  # between two surveys that nobody is waiting for
_WORTH_A_REPLAN = 0.05  # the share of the time left by which a safe date must move, and at least a day


class PartOutlook(NamedTuple):
    """What Risk and Spares need of a part."""

    asset: str
    machine_name: str
    site: str
    part: str
    spare: str
    lead_time_days: float
    typical_life: float
    failure_cost: float
    default_cost: bool
    assumption: str | None
    ends_with_any_work: bool  # Its risk ends with the work that answers its finding, even if that is no renewal.

    @property
    def key(self) -> str:
        return f"{self.asset}/{self.part}"


class OpenWork(NamedTuple):
    number: int
    action: str
    day: int  # from today


_STORED = PartOutlook._fields[3:]


def is_large_fleet(session: Session) -> bool:
    with all_sites():
        return session.scalar(select(AssetRow.id).where(~AssetRow.retired).offset(SMALL_FLEET).limit(1)) is not None


def outlooks_at_risk(
    session: Session, kinds: Kinds, now: datetime, days: float
) -> tuple[list[PartOutlook], FailureCurves]:
    """Of every part that may fail within those days, and perhaps of others. Curve i is that of part i."""
    return _outlooks(session, kinds, now, SurveyedPart.at_risk_in_days <= days, by_interval=False)


def outlooks_with_spares(session: Session, kinds: Kinds, now: datetime) -> tuple[list[PartOutlook], FailureCurves]:
    """Of every part that takes a spare, and perhaps of others."""
    return _outlooks(session, kinds, now, SurveyedPart.spare != "", by_interval=True)


def open_work(session: Session, now: datetime) -> dict[str, OpenWork]:
    """By the key of the part."""
    orders = select(WorkOrder.open_key, WorkOrder.id, WorkOrder.action, WorkOrder.date)
    today = now.date().toordinal()
    return {
        key: OpenWork(number, action, datetime.fromisoformat(day).toordinal() - today)
        for key, number, action, day in fetch_in_one(session, orders.where(WorkOrder.open_key.is_not(None)))
    }


def parts_for_plan(session: Session, kinds: Kinds, now: datetime, rules: Rules, ordered: Collection[str]) -> list[Part]:
    """Those that may get work or a note. `ordered` holds the keys of the parts that have an open order."""
    if not is_large_fleet(session):
        return parts_of(session, kinds, now)
    horizon = 7 * rules.weeks
    has_order = AssetRow.id.in_(select(WorkOrder.asset_id).where(WorkOrder.open_key.is_not(None)))
    machines = _machines(or_(_is_unsurveyed(now), Survey.work_in_days <= horizon, has_order))
    return [
        part
        for part in _parts_in_batches(session, kinds, now, fetch_column(session, machines))
        if part.key in ordered or _days_until_work(part, curves.daily_chances(part.life)) <= horizon
    ]


def forget_survey(session: Session, asset_id: str) -> None:
    """A person has changed the machine, so it is read afresh until the worker has surveyed it again."""
    session.execute(delete(Survey).where(Survey.asset_id == asset_id))
    changes.mark_asset(session, [QUEUE], asset_id)


def ask_for_surveys(session: Session, now: datetime, changed: Collection[str], at_once: Collection[str]) -> None:
    """A machine with work due, or in `at_once`, is surveyed next. Any other waits until its last survey has rested."""
    of_changed = update(Survey).where(Survey.asset_id.in_(changed)).execution_options(synchronize_session=False)
    session.execute(of_changed.where(Survey.asset_id.in_(at_once) | Survey.has_needs).values(due=now))
    session.execute(of_changed.where(Survey.due > Survey.rested).values(due=Survey.rested))


def due_for_survey(session: Session, now: datetime) -> list[str]:
    due = select(Survey.asset_id).where(Survey.due <= now).order_by(Survey.due)
    return fetch_column(session, due.limit(MACHINES_A_BATCH))


def without_survey(session: Session, now: datetime, among: Collection[str] | None) -> list[str]:
    """None stands for the whole fleet. A survey from the future counts as none."""
    missing = _machines(Survey.asset_id.is_(None) | (Survey.made > now + TRUSTED_FOR)).limit(MACHINES_A_BATCH)
    return fetch_column(session, missing if among is None else missing.where(AssetRow.id.in_(among)))


def survey(backend: Backend, machines: Sequence[str]) -> None:
    """Stores their surveys. The plan becomes stale only if their work has changed."""
    now = backend.clock()
    with backend.state.read() as session:
        rules = rules_of(session)
        parts = parts_of(session, backend.kinds, now, machines)
        known = dict(session.execute(select(Survey.asset_id, Survey.work).where(Survey.asset_id.in_(machines))).all())
        proposed = select(WorkOrder).where(WorkOrder.asset_id.in_(machines), WorkOrder.state == "proposed")
        orders = {order.open_key: order for order in session.scalars(proposed)}
    found: defaultdict[str, list[tuple[Part, Floats]]] = defaultdict(list)
    for part in parts:
        found[part.asset.id].append((part, curves.daily_chances(part.life)))
    is_stale = any(_has_become_late(orders[part.key], part, rules) for part in parts if part.key in orders)
    rows = []
    for machine in machines:
        row = _survey_row(machine, found[machine], rules, now)
        if _is_same_work(known.get(machine, {}), row["work"], now):
            row["work"] = known.get(machine, {})  # so that many small moves add up
        else:
            is_stale = True
        rows.append(row)
    part_rows = [_part_row(*pair) for own in found.values() for pair in own]
    with backend.state.write() as session:
        in_service = set(fetch_column(session, _machines(AssetRow.id.in_(machines))))
        for table, new in ((Survey, rows), (SurveyedPart, part_rows)):
            session.connection().execute(delete(table).where(table.asset_id.in_(machines)))
            if kept := [row for row in new if row["asset_id"] in in_service]:
                session.connection().execute(insert(table), kept)
        if is_stale:
            change_plan_row(session, stale=True)


def _outlooks(
    session: Session, kinds: Kinds, now: datetime, wanted: ColumnElement[bool], *, by_interval: bool
) -> tuple[list[PartOutlook], FailureCurves]:
    outlooks = []
    knots = [np.empty(0, curves.KNOT)]
    if is_large := is_large_fleet(session):
        columns = [getattr(SurveyedPart, name) for name in _STORED]
        stored = select(AssetRow.id, AssetRow.name, AssetRow.site, *columns, SurveyedPart.curve)
        stored = stored.select_from(SurveyedPart).join(AssetRow).join(Survey, Survey.asset_id == AssetRow.id)
        stored = stored.where(wanted, ~AssetRow.retired, ~_is_unsurveyed(now))
        rows = fetch_in_one(session, stored if by_interval else stored.where(~SurveyedPart.by_interval))
        # A knot is six bytes, so base 64 needs no padding, and the curves can be decoded as one.
        knots.append(np.frombuffer(base64.b64decode("".join([row.pop() for row in rows])), curves.KNOT))
        outlooks = list(map(PartOutlook._make, rows))
    unread = fetch_column(session, _machines(_is_unsurveyed(now)) if is_large else _machines())
    for part in _parts_in_batches(session, kinds, now, unread):
        if by_interval or part.basis != "interval":
            outlooks.append(_outlook_of(part))
            knots.append((curves.few_knots if is_large else curves.all_knots)(curves.daily_chances(part.life)))
    return outlooks, FailureCurves(knots)


def _machines(*conditions: ColumnElement[bool]) -> Select[str]:
    return select(AssetRow.id).outerjoin(Survey).where(~AssetRow.retired, *conditions).order_by(AssetRow.id)


def _is_unsurveyed(now: datetime) -> ColumnElement[bool]:
    return Survey.made.is_(None) | ~Survey.made.between(now - TRUSTED_FOR, now + TRUSTED_FOR)


def _parts_in_batches(session: Session, kinds: Kinds, now: datetime, machines: Sequence[str]) -> Iterator[Part]:
    """So that the forecasts of a whole fleet are never in memory together."""
    for start in range(0, len(machines), MACHINES_A_BATCH):
        yield from parts_of(session, kinds, now, machines[start : start + MACHINES_A_BATCH])


def _outlook_of(part: Part) -> PartOutlook:
    weak_trend = _("The trend is too small to plan work by. It counts by the chance that it is wear at all.")
    return PartOutlook(
        asset=part.asset.id,
        machine_name=part.asset.spec.name,
        site=part.asset.spec.site,
        part=part.name,
        spare=part.spec.spare,
        lead_time_days=part.spec.lead_time_days,
        typical_life=part.spec.typical_life,
        failure_cost=part.spec.failure_cost,
        default_cost="failure_cost" not in part.own,
        assumption=weak_trend if part.basis == "weak_trend" else part.assumption,
        ends_with_any_work=bool(part.assumption) and part.basis != "check",
    )


def _part_row(part: Part, chances: Floats) -> dict[str, Any]:
    outlook = _outlook_of(part)
    return {name: getattr(outlook, name) for name in _STORED} | {
        "asset_id": outlook.asset,
        "by_interval": part.basis == "interval",
        "at_risk_in_days": curves.first_day_at_risk(chances),
        "curve": base64.b64encode(curves.few_knots(chances).tobytes()).decode(),
    }


def _survey_row(machine: str, parts: Sequence[tuple[Part, Floats]], rules: Rules, now: datetime) -> dict[str, Any]:
    days = [(part, _days_until_work(part, chances)) for part, chances in parts]
    soonest = min((day for _part, day in days), default=math.inf)
    return {
        "asset_id": machine,
        "made": now,
        "rested": now + _LEAST_REST,
        "due": now + _RENEWED_AFTER,
        "has_needs": any(part.need or part.deadline for part, _day in days),
        "work_in_days": None if math.isinf(soonest) else int(soonest),
        "work": {part.name: _work_of(part, rules) for part, day in days if day <= 7 * rules.weeks},
    }


def _days_until_work(part: Part, chances: Floats) -> float:
    """A plan that ends sooner has neither a job nor a note for the part, whatever its rules. See jobs.tasks_of."""
    cancelled = part.last_orders.get("cancelled")
    may_be_held = cancelled and cancelled.closed and part.now - cancelled.closed < CANCELLED_FOR
    if part.need or part.deadline or may_be_held or part.basis in ("too_few_readings", "no_date"):
        return 0
    at_risk = None if part.covered or part.basis == "weak_trend" else curves.first_day_at_risk(chances)
    return math.inf if at_risk is None else max(at_risk - 1, 0)  # a day less, for the age of the survey


def _work_of(part: Part, rules: Rules) -> dict[str, Any]:
    deadline = part.deadline
    safe_days = part.safe_days(rules.gamma, part.today)
    return {
        "kind": [part.basis, bool(part.need), *([deadline.action, deadline.work, deadline.urgent] if deadline else [])],
        "cost": [part.spec.hours, part.spec.planned_cost, part.spec.failure_cost, part.spec.spare],
        "safe_until": part.today.toordinal() + min(safe_days, curves.LAST_DAY),
    }


def _is_same_work(before: Mapping[str, Any], after: Mapping[str, Any], now: datetime) -> bool:
    def is_same(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
        days_left = min(old["safe_until"], new["safe_until"]) - now.toordinal()
        has_moved = abs(new["safe_until"] - old["safe_until"]) > max(_WORTH_A_REPLAN * days_left, 1)
        return not has_moved and (old["kind"], old["cost"]) == (new["kind"], new["cost"])

    return before.keys() == after.keys() and all(is_same(before[name], after[name]) for name in after)


def _has_become_late(order: WorkOrder, part: Part, rules: Rules) -> bool:
    was_in_time = order.safe_until is None or order.date <= order.safe_until
    return was_in_time and (order.date - part.today).days > part.safe_days(rules.gamma, part.today)
