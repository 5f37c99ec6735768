"""Stock against forecast demand: how many spares to hold, and by when to order."""

import functools
import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta

import numpy as np
from pydantic import Field, TypeAdapter
from sqlalchemy import delete
from sqlalchemy.orm import Session

from wearline.assets import asset_ids
from wearline.core.backend import Backend
from wearline.core.caller import all_sites, current_caller
from wearline.core.fields import Line
from wearline.core.kinds import Kinds
from wearline.core.tomlfile import Strict
from wearline.planning.live import spares_by_name
from wearline.planning.rules import Date, plan_edited, plan_row, plant_time
from wearline.planning.schemas import SpareAnswer
from wearline.planning.surveys import (
    TRUSTED_FOR,
    OpenWork,
    PartOutlook,
    is_large_fleet,
    open_work,
    outlooks_with_spares,
)
from wearline.planning.tables import Spare, SparesOutlook
from wearline_models.arrays import Floats
from wearline_models.maintenance.curves import FailureCurves
from wearline_models.maintenance.spares import stock_for_units

_LOOK_AHEAD_DAYS = 365  # for the order-by date
_SPARES = TypeAdapter(list[SpareAnswer])


class Stock(Strict):
    stock: int = Field(ge=0, le=10**6)
    lead_time_days: float | None = Field(
        default=None, ge=0, le=1000, description="Default: that of the parts which take it."
    )
    on_order: int = Field(default=0, ge=0, le=10**6)
    due: Date | None = Field(default=None, description="When what is on order arrives.")
    probability: float = Field(default=0.9, ge=0.5, le=0.9999, description="With which stock is to cover demand.")
    item_number: Line = ""
    location: Line = ""


def set_stock(session: Session, name: str, stock: Stock) -> None:
    with all_sites():  # One store serves all sites.
        session.merge(Spare(name=name, **stock.model_dump()))
        session.flush()
    plan_edited(session)


def spares_outlook(session: Session, kinds: Kinds, now: datetime) -> list[SpareAnswer]:
    """Each spare that is in stock or that a part uses; the one to order first comes first."""
    stored = _stored_outlook(session, now) if is_large_fleet(session) else None
    items = _SPARES.validate_python(stored.items) if stored else _worked_out(session, kinds, now)
    if not current_caller().sites:
        return items
    own = set(asset_ids(session))
    return [item.model_copy(update={"machines": [tag for tag in item.machines if tag in own]}) for item in items]


def has_stored_outlook(session: Session, now: datetime) -> bool:
    return _stored_outlook(session, now) is not None


def store_outlook(backend: Backend) -> None:
    now = plant_time(backend)
    with backend.state.snapshot() as session:
        edits = plan_row(session).edits
        items = _SPARES.dump_python(_worked_out(session, backend.kinds, now), mode="json")
    with backend.state.write() as session:
        session.merge(SparesOutlook(id=1, made=now, edits_seen=edits, items=items))


def _stored_outlook(session: Session, now: datetime) -> SparesOutlook | None:
    """It holds for its day, until a person changes stock, a part or an order."""
    stored = session.get(SparesOutlook, 1)
    if stored is None or stored.edits_seen != plan_row(session).edits or abs(now - stored.made) > TRUSTED_FOR:
        return None
    return stored if stored.made.astimezone(now.tzinfo).date() == now.date() else None


def _worked_out(session: Session, kinds: Kinds, now: datetime) -> list[SpareAnswer]:
    with all_sites():  # Every site's demand counts against the stock, whoever looks at it.
        work = open_work(session, now)
        parts, curves = outlooks_with_spares(session, kinds, now)
    spares = spares_by_name(session)
    users: dict[str, dict[int, PartOutlook]] = {name: {} for name in spares}
    for number, part in enumerate(parts):
        if part.spare:
            users.setdefault(part.spare, {})[number] = part
    items = [_outlook(name, spares.get(name), own, curves, work, now.date()) for name, own in users.items()]
    return sorted(items, key=lambda item: (now.date() if item.short_from else item.order_by or date.max, item.name))


def _outlook(
    name: str,
    spare: Spare | None,
    parts: Mapping[int, PartOutlook],
    curves: FailureCurves,
    work: Mapping[str, OpenWork],
    today: date,
) -> SpareAnswer:
    """`parts` are by the numbers of their curves."""
    stock = Stock.model_validate(spare, from_attributes=True) if spare else Stock(stock=0)
    lead_time = stock.lead_time_days
    if lead_time is None:
        lead_time = max((part.lead_time_days for part in parts.values()), default=0)
    soonest = math.ceil(lead_time)  # the day on which an order placed now would arrive
    last_day = soonest + _LOOK_AHEAD_DAYS
    chances_by = _renewals(parts, curves, work, last_day)
    delivery = max((stock.due - today).days, 1) if stock.due else soonest

    @functools.cache
    def needed(day: int) -> int:
        return stock_for_units(chances_by(day), stock.probability)

    def missing(day: int) -> int:
        return needed(day) - stock.stock - (stock.on_order if day >= delivery else 0)

    def first_shortage(start: int, end: int) -> int | None:
        """Demand only grows, and so does the shortage before the delivery, and again after it."""
        for span in (range(start, min(delivery, end)), range(max(delivery, start), end)):
            if (place := bisect_left(span, True, key=lambda day: missing(day) > 0)) < len(span):
                return span[place]
        return None

    runs_short = first_shortage(soonest, last_day + 1)
    too_soon = first_shortage(0, soonest) if spare else None
    return SpareAnswer(
        **stock.model_dump(exclude={"stock", "lead_time_days"}),
        name=name,
        stock=stock.stock if spare else None,
        lead_time_days=lead_time,
        units=len(parts),
        machines=sorted({part.asset for part in parts.values()}),
        mean_demand=float(chances_by(soonest).sum()),
        needed=needed(soonest),
        order=0 if runs_short is None else missing(runs_short),
        order_by=None if runs_short is None else today + timedelta(days=runs_short - soonest),
        short_from=None if too_soon is None else today + timedelta(days=too_soon),
    )


def _renewals(
    parts: Mapping[int, PartOutlook], curves: FailureCurves, work: Mapping[str, OpenWork], last_day: int
) -> Callable[[int], Floats]:
    """The chance of each renewal by a day, as planned or at failure. A part's successors come a typical life apart."""
    orders = [work.get(part.key) for part in parts.values()]
    planned = np.array([order.day if order and order.action == "renew" else math.inf for order in orders])
    life = np.maximum([part.typical_life for part in parts.values()], 7)
    renewals = np.ceil((last_day + 1) / life).astype(int)
    owner = np.repeat(np.arange(len(parts)), renewals)
    lives_before = np.arange(len(owner)) - (np.cumsum(renewals) - renewals)[owner]
    curve = np.array(list(parts), int)[owner]

    def chances_by(day: int) -> Floats:
        since = day - lives_before * life[owner]
        return np.select([since < 0, since >= planned[owner]], [0.0, 1.0], curves.chances(curve, since))

    return chances_by


def remove_stock(session: Session, name: str) -> None:
    session.execute(delete(Spare).filter_by(name=name))
    plan_edited(session)
