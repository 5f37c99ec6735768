"""What both reports say in the same words."""

from datetime import datetime

from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.glossary import term
from wearline.core.texts import _
from wearline.planning import ORDER_STATES, WorkOrder, money


def footer(backend: Backend, now: datetime) -> str:
    simulated = " · " + _("All data in this report is simulated.") if backend.settings.simulated else ""
    return f"{words.date_time(now)}{simulated}"


def standing_of(order: WorkOrder) -> str:
    """Of an open order."""
    who = f", {order.assignee}" if order.assignee else ""
    return (
        _(
            "Order {order}: {state} for {date}",
            order=order.id,
            state=ORDER_STATES[order.state].lower(),
            date=words.date(order.date),
        )
        + who
    )


def outcome_of(order: WorkOrder, currency: str) -> str:
    """Of an order that is done."""
    facts = [_("Found: {found}.", found=term(order.found)) if order.found else "", order.note]
    if order.actual_hours is not None:
        facts.append(_("It took {actual_hours:g} h.", actual_hours=order.actual_hours))
    if order.actual_cost is not None:
        facts.append(_("It cost {cost}.", cost=money(order.actual_cost, currency)))
    return " ".join(filter(None, facts))
