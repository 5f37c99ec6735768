"""The plan's weeks as the console draws them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.numbers import finite
from wearline.planning.order_states import OPEN_STATES
from wearline.planning.orders import orders_query
from wearline.planning.rules import Rules
from wearline.planning.tables import WorkOrder

_SHOWN = {
    "proposed": WorkOrder.state == "proposed",
    "approved": WorkOrder.state != "proposed",
    "late": WorkOrder.late.is_not(None) | WorkOrder.unsafe.is_not(None),
}


@dataclass(frozen=True)
class Week:
    monday: date
    hours: float
    crew_hours: float | None
    skills: dict[str, float]  # the hours of each


@dataclass(frozen=True)
class Timeline:
    rules: Rules
    today: date
    weeks: list[Week]

    def week_of(self, day: date) -> int:
        """Overdue work falls in the first week. Work past the last week gives a number past its end."""
        return max((day - self.weeks[0].monday).days // 7, 0)

    def dates_for(self, order: WorkOrder) -> list[date | None]:
        """The first day of each week on which its machine may be out."""
        days = self.rules.open_days(self.today, self.rules.outage_of(order.asset_id, order.action))
        return [None if day is None else self.today + timedelta(days=day) for day in days]


def timeline_of(session: Session, rules: Rules, today: date) -> Timeline:
    """With the hours of all the open work that the caller may see."""
    monday = today - timedelta(days=today.weekday())
    hours: list[defaultdict[str, float]] = [defaultdict(float) for _ in range(rules.weeks)]
    of_day = (WorkOrder.date, WorkOrder.skill)
    booked = select(*of_day, func.sum(WorkOrder.hours)).where(WorkOrder.state.in_(OPEN_STATES)).group_by(*of_day)
    for day, skill, total in session.execute(booked.order_by(*of_day)):
        if (week := max((day - monday).days // 7, 0)) < rules.weeks:
            hours[week][skill] += total
    crew = rules.weekly(today, rules.crew_hours)
    weeks = [Week(monday + timedelta(weeks=i), sum(h.values()), finite(crew[i]), dict(h)) for i, h in enumerate(hours)]
    return Timeline(rules, today, weeks)


@dataclass(frozen=True)
class ListedWork:
    rows: list[tuple[WorkOrder, AssetRow]]
    counts: dict[str, int]  # of the site's open orders, by each name that `show` may be
    sites: list[str]  # that have open orders


def narrowed(orders: Select[WorkOrder, AssetRow], show: str) -> Select[WorkOrder, AssetRow]:
    return orders.where(_SHOWN[show]) if show in _SHOWN else orders


def listed_work(session: Session, site: str, show: str, offset: int, limit: int) -> ListedWork:
    """The open orders of one site or of all, by date."""
    here = orders_query("open", site=site)
    shown = narrowed(here, show)
    counts = here.with_only_columns(
        *(func.count().filter(test) for test in _SHOWN.values()), maintain_column_froms=True
    )
    sites = orders_query("open").with_only_columns(AssetRow.site, maintain_column_froms=True).order_by(None).distinct()
    return ListedWork(
        rows=[(order, asset) for order, asset in session.execute(shown.offset(offset).limit(limit))],
        counts=dict(zip(_SHOWN, session.execute(counts.order_by(None)).one(), strict=True)),
        sites=sorted(set(session.scalars(sites)) - {""}),
    )
