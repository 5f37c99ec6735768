"""Holds each approved date against the newest forecast."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from sqlalchemy import update

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.planning.deadlines import confirmation_of
from wearline.planning.explain import calendar_day, delay_of, percent
from wearline.planning.jobs import job_for
from wearline.planning.order_states import mark_work_changed
from wearline.planning.parts import Part
from wearline.planning.rules import Rules, date_after
from wearline.planning.tables import WorkOrder

_MARGIN = timedelta(days=2)  # an unsafe date must be this far inside the life again, so that its alert cannot flap


def work_fields(part: Part) -> dict[str, Any]:
    """The fields of an order that say what the work is, and what check follows it."""
    return {
        "work": part.deadline.work if part.deadline else "",
        "basis": part.basis,
        "confirm": None if part.basis == "check" else confirmation_of(part.need),
    }


def facts_of(part: Part, action: str, day: float, rules: Rules) -> dict[str, Any]:
    """The fields of an order that follow from its part and its day, counted from today at its site."""
    job = job_for(part, action, day)
    safe_days = part.safe_days(rules.gamma, part.today)
    safe = date_after(part.today, safe_days)
    delay = delay_of(part.renewal, day, rules.gamma, rules.currency)
    risk = delay.sentence
    if part.deadline:
        if day + 7 <= safe_days:
            risk = _("A week's delay would keep to the deadline.")
        else:
            risk = _("It cannot wait a week longer.")
    elif action == "inspect":
        risk = _(
            "With a week's delay, the chance that it fails before the inspection is {later_chance}.",
            later_chance=percent(delay.later_chance),
        )
    return {
        "hours": job.hours,
        "skill": job.skill,
        "planned_cost": job.planned_cost,
        "default_costs": part.default_costs,
        "safe_until": safe,
        "failure_chance": round(delay.chance, 4),
        "delay": risk if safe else "",
    }


def review(order: WorkOrder, part: Part, rules: Rules) -> dict[str, Any]:
    facts = facts_of(part, order.action, max((order.date - part.today).days, 0), rules)
    return facts | {"unsafe": _why_unsafe(order, part, rules)}


def _why_unsafe(order: WorkOrder, part: Part, rules: Rules) -> str | None:
    today = part.today
    safe_days = part.safe_days(rules.gamma, today)
    safe = date_after(today, safe_days)
    # Work approved for the day itself could not have been sooner.
    at_once = order.approved is not None and order.date == today == order.approved.astimezone(part.now.tzinfo).date()
    if order.state != "approved" or safe is None or at_once:
        return None
    if part.deadline and order.date >= today and order.date <= part.deadline.by:
        return None
    lead = _(
        "Work order {order} ({title}) is approved for {date}",
        order=order.id,
        title=order.title[0].lower() + order.title[1:],
        date=calendar_day(order.date),
    )
    if safe_days == 0:
        if order.date < today:
            return _("{lead}, is still not done, and the part's safe date has passed. Do it now.", lead=lead)
        return _("{lead}, but the part's safe date has passed. Do it now.", lead=lead)
    if max(order.date, today) <= safe - (_MARGIN if order.unsafe else timedelta()):
        return None
    if order.date <= safe:
        return order.unsafe
    by_rule = part.deadline or part.basis == "interval"
    if by_rule:
        return _("{lead}, but the part falls due on {safe}. Bring it forward.", lead=lead, safe=calendar_day(safe))
    return _(
        "{lead}, but the part is {gamma:g} % sure to last only until {safe}. Bring it forward.",
        lead=lead,
        gamma=rules.gamma,
        safe=calendar_day(safe),
    )


def save_reviews(backend: Backend, orders: Iterable[tuple[WorkOrder, Part]], rules: Rules) -> None:
    reviewed = [(order, review(order, part, rules)) for order, part in orders]
    changed = [(o, facts) for o, facts in reviewed if any(getattr(o, name) != value for name, value in facts.items())]
    if not changed:
        return
    with backend.state.write() as session:
        for order, facts in changed:
            session.execute(update(WorkOrder).filter_by(id=order.id, revision=order.revision).values(facts))
            if facts["unsafe"] != order.unsafe:
                mark_work_changed(session, order.asset_id)
