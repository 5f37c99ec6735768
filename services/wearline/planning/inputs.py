"""What the routes and the pages of planning both take."""

from typing import Annotated, Any

from fastapi import Query

from wearline.core.backend import Backend
from wearline.planning.explain import money, percent
from wearline.planning.order_states import ORDER_STATES
from wearline.planning.rules import currency_of, days_at_sites, plant_time

Horizon = Annotated[int, Query(ge=1, le=3650, description="Days ahead.")]


def page_words(backend: Backend) -> dict[str, Any]:
    """What every planning page needs. `today` is the plant's."""
    with backend.state.read() as session:
        currency = currency_of(session)
    return {
        "money": lambda amount: money(amount, currency),
        "currency": currency,
        "percent": percent,
        "today": plant_time(backend).date(),
        "today_at": days_at_sites(backend),
        "WORK_STATES": ORDER_STATES,
    }
