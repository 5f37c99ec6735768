"""The life of a work order: proposed, approved, in progress, and done or cancelled."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from wearline.assets import Asset, AssetRow, Found, get_asset, record_repair
from wearline.condition import part_of
from wearline.core.database import upsert
from wearline.core.errors import InputError, NotFound
from wearline.core.kinds import Kinds
from wearline.core.names import split_series
from wearline.core.texts import _, either
from wearline.planning.deadlines import confirmation_of
from wearline.planning.explain import calendar_day
from wearline.planning.order_states import OPEN_STATES, ORDER_STATES, mark_work_changed
from wearline.planning.parts import Part, parts_of
from wearline.planning.review import review
from wearline.planning.rules import currency_of, plan_edited, rules_of, time_at_machine
from wearline.planning.schemas import OrderAnswer
from wearline.planning.surveys import forget_survey
from wearline.planning.tables import OrderEvent, Spare, WorkOrder
from wearline.readings import series_of
from wearline.reliability import record_failure

Action = Literal["renew", "inspect"]
_TIME_ZONES = timedelta(days=1)  # a planner's today may be the site's yesterday


def orders_query(state: str = "", asset: str = "", site: str = "") -> Select[WorkOrder, AssetRow]:
    """By date. Besides the five states, "open" and "closed" can be asked for."""
    states = {"open": OPEN_STATES, "closed": ("done", "cancelled"), "": tuple(ORDER_STATES)}.get(state, (state,))
    if not set(states) <= set(ORDER_STATES):
        raise InputError(
            _(
                "There is no state {state!r}. Choose one of: open, closed, {order_states}.",
                state=state,
                order_states=", ".join(ORDER_STATES),
            )
        )
    query = select(WorkOrder, AssetRow).join(AssetRow).where(WorkOrder.state.in_(states))
    for column, wanted in ((AssetRow.id, asset), (AssetRow.site, site)):
        if wanted:
            query = query.where(column == wanted)
    return query.order_by(WorkOrder.date, WorkOrder.id)


def describe_order(order: WorkOrder, asset: AssetRow, currency: str) -> OrderAnswer:
    others = {"asset": asset.id, "site": asset.site, "currency": currency}
    return OrderAnswer.model_validate(
        {name: getattr(order, name) for name in OrderAnswer.model_fields.keys() - others} | others
    )


def get_order(session: Session, number: int) -> WorkOrder:
    order = session.get(WorkOrder, number)
    if order is None:
        raise NotFound(
            _(
                "There is no work order {number}. A proposed one is withdrawn once it is no longer needed.",
                number=number,
            )
        )
    return order


def order_with_outside_number(session: Session, outside_number: str) -> WorkOrder:
    order = session.scalar(select(WorkOrder).filter_by(outside_number=outside_number))
    if order is None:
        raise NotFound(
            _(
                "No work order has the outside number {outside_number!r}. Set it on the order first.",
                outside_number=outside_number,
            )
        )
    return order


def find_part(session: Session, kinds: Kinds, now: datetime, asset_id: str, name: str) -> Part | None:
    return next((part for part in parts_of(session, kinds, now, [asset_id]) if part.name == name), None)


def spare_for(session: Session, kinds: Kinds, now: datetime, order: WorkOrder) -> Spare | None:
    """What an open renewal will take from the store, if the store keeps it."""
    if order.closed or order.action != "renew":
        return None
    try:
        part = find_part(session, kinds, now, order.asset_id, order.part)
    except InputError:  # A mistake in a user's own maintenance.toml must not hide the order.
        return None
    return session.get(Spare, part.spec.spare) if part else None


def add_order(session: Session, kinds: Kinds, now: datetime, asset_id: str, part: str, action: Action) -> WorkOrder:
    """For work that the plan has not proposed. It is to be approved in the same transaction."""
    get_asset(session, kinds, asset_id)
    known = [known.name for known in parts_of(session, kinds, now, [asset_id])]
    if part not in known:
        raise InputError(
            _(
                "{asset_id} has no part {part!r}. Add it first. It has: {known}.",
                asset_id=asset_id,
                part=part,
                known=", ".join(known) or _("none"),
            )
        )
    return insert_order(session, now, asset_id, part, action)


def insert_order(session: Session, now: datetime, asset_id: str, part: str, action: Action) -> WorkOrder:
    key = f"{asset_id}/{part}"
    values = {"asset_id": asset_id, "part": part, "action": action, "state": "proposed", "open_key": key}
    today = time_at_machine(session, asset_id, now).date()
    added = upsert(session, WorkOrder).values(**values, date=today, updated=now).on_conflict_do_nothing()
    number = session.scalar(added.returning(WorkOrder.id))
    if number is None:
        number = session.scalar(select(WorkOrder.id).filter_by(open_key=key))
        raise InputError(
            _("Work order {number} is already open for this part. Move it, or cancel it first.", number=number)
        )
    return get_order(session, number)


def approve(session: Session, kinds: Kinds, now: datetime, order: WorkOrder, day: date | None, by: str) -> None:
    """Fixes the date, so that later plans work around it. Approving again for another date moves the order."""
    today = time_at_machine(session, order.asset_id, now).date()
    if day and day < today - _TIME_ZONES:
        raise InputError(_("date: {day} has passed. Choose today or a later day.", day=calendar_day(day)))
    day = day or max(order.date, today)
    why = order.why if day == order.date and order.why else _("{by} chose this date.", by=by)
    values = {"date": day, "why": why, "late": None, "unsafe": None, "approved": now, "approved_by": by}
    _change(session, order, ("proposed", "approved"), "approved", now, **values)
    if part := find_part(session, kinds, now, order.asset_id, order.part):
        for name, value in review(order, part, rules_of(session)).items():
            setattr(order, name, value)


def release(session: Session, now: datetime, order: WorkOrder) -> None:
    """Gives the date back to the planner."""
    _change(session, order, ("approved",), "proposed", now, approved=None, approved_by=None, unsafe=None)


def start(session: Session, now: datetime, order: WorkOrder) -> None:
    today = time_at_machine(session, order.asset_id, now).date()
    _change(session, order, ("approved",), "in_progress", now, date=today, unsafe=None)


def cancel(session: Session, now: datetime, order: WorkOrder, note: str, by: str) -> None:
    _change(
        session, order, OPEN_STATES, "cancelled", now, open_key=None, unsafe=None, closed=now, closed_by=by, note=note
    )


def close(
    session: Session, kinds: Kinds, now: datetime, order: WorkOrder, *, time: datetime, found: Found, note: str, by: str
) -> None:
    """A renewal ends the part's episode, from which the fleet then learns, and takes its spare from stock."""
    part = find_part(session, kinds, now, order.asset_id, order.part)
    values: dict[str, Any] = {
        "open_key": None,
        "unsafe": None,
        "closed": time,
        "closed_by": by,
        "found": found,
        "note": note,
    }
    if part and order.basis != "check" and (confirm := confirmation_of(part.need)):
        values["confirm"] = confirm
    day = time_at_machine(session, order.asset_id, time).date()
    _change(session, order, ("approved", "in_progress"), "done", now, date=day, **values)
    if order.action != "renew":
        return
    asset = get_asset(session, kinds, order.asset_id)
    remark = _("Work order {order}. {note}", order=order.id, note=note).strip()
    for name in _renewed_series(asset, order.part, series_of(session, asset.id)):
        ends_life = asset.parameters[name].ends_life
        record_repair(session, asset, name, time, found=found if ends_life else None, note=remark, by=by)
    if found == "failed":
        record_failure(session, asset.id, time, element=order.part, note=remark, by=by)
    if part:
        taken = update(Spare).where(Spare.name == part.spec.spare, Spare.stock > 0).values(stock=Spare.stock - 1)
        session.execute(taken)


def _renewed_series(asset: Asset, part: str, measured: Collection[str]) -> list[str]:
    """A parameter's own name stands for all its points, unless one of them watches another part."""
    of_part = [name for name in asset.parameters if part_of(asset, name) == part]
    renewed = []
    for name in [name for name in of_part if name in measured] or of_part[:1]:
        parameter = split_series(name)[1]
        whole = parameter in of_part and set(asset.series_of(parameter)) <= set(of_part)
        renewed.append(parameter if whole else name)
    return list(dict.fromkeys(renewed))


def _change(session: Session, order: WorkOrder, was: tuple[str, ...], state: str, now: datetime, **values: Any) -> None:
    """Conditional, so that of two people who close an order at once only one takes a spare."""
    changed = update(WorkOrder).where(WorkOrder.id == order.id, WorkOrder.state.in_(was))
    changed = changed.values(state=state, updated=now, revision=WorkOrder.revision + 1, **values)
    if session.scalar(changed.returning(WorkOrder.id)) is None:
        needs = either(ORDER_STATES[name].lower() for name in was)
        raise InputError(
            _(
                "Work order {order} is {state}. For this it must be {needs}.",
                order=order.id,
                state=ORDER_STATES[order.state].lower(),
                needs=needs,
            )
        )
    session.refresh(order)
    mark_work_changed(session, order.asset_id)
    forget_survey(session, order.asset_id)
    record_event(session, now, order, state)


def record_event(session: Session, now: datetime, order: WorkOrder, event: str) -> None:
    # This locks the plan's row. So events commit in the order of their numbers, and their follower misses none.
    plan_edited(session)
    content = order_with_asset(session, order).model_dump(mode="json")
    session.add(OrderEvent(order_id=order.id, time=now, event=event, content=content))


def order_events_after(session: Session, number: int, limit: int) -> Sequence[OrderEvent]:
    return session.scalars(select(OrderEvent).where(OrderEvent.id > number).order_by(OrderEvent.id).limit(limit)).all()


def order_with_asset(session: Session, order: WorkOrder) -> OrderAnswer:
    return describe_order(order, session.get_one(AssetRow, order.asset_id), currency_of(session))
