"""The plant's crew, outages and stores, the parts that have no sensor, and the work done lately."""

from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from wearline.access import colleague_named
from wearline.assets import AssetRow, get_asset
from wearline.core.backend import Backend
from wearline.core.story import ENGINEER, FITTER, PLANNER, TECHNICIAN, TIME_ZONE, Story
from wearline.planning.costs import PartSpec, set_part
from wearline.planning.orders import add_order, approve
from wearline.planning.rules import Rules, set_rules
from wearline.planning.spares import Stock, set_stock
from wearline.planning.tables import WorkOrder


class _Done(NamedTuple):
    days_ago: int  # A renewal's day is that of the repair in the machine's own story.
    asset: str
    part: str
    renewed: bool
    by: str
    hours: float
    cost: float
    note: str


_DONE = (
    _Done(150, "M-6", "air filters", True, TECHNICIAN, 1.5, 140, "Both elements changed."),
    _Done(125, "M-10", "brushes", True, TECHNICIAN, 3, 265, "New brushes bedded in. The commutator is clean."),
    _Done(120, "M-2", "bearings", True, FITTER, 7.5, 1040, "The drive-end bearing was pitted. Realigned."),
    _Done(110, "T-3", "tap changer contacts", True, FITTER, 16, 7450, "Done with the maker's service crew."),
    _Done(70, "M-8", "brushes", True, TECHNICIAN, 2.5, 230, "One holder's spring was weak, and was changed too."),
    _Done(17, "M-9", "brushes", False, TECHNICIAN, 1, 50, "The wear is even, and there is no sparking."),
    _Done(6, "M-3", "shaft seal", False, FITTER, 1.5, 120, "A few drops a minute. It will last until the outage."),
)
# Stock, the store's item number, and where it lies.
_SPARES = {
    "motor bearings 6310": (2, "BRG-6310-C3", "Main store, rack B2"),
    "motor bearings 6313": (2, "BRG-6313-C3", "Main store, rack B2"),
    "motor bearings 6314": (2, "BRG-6314-C3", "Main store, rack B3"),
    "motor bearings 6316": (3, "BRG-6316-C3", "Main store, rack B3"),
    "motor bearings 6319": (1, "BRG-6319-C3", "Main store, rack B4"),
    "motor bearings 6322": (0, "BRG-6322-C3", "Main store, rack B4"),
    "tap changer contacts": (0, "OLTC-KIT-350", "Substation store"),
    "transformer bushing": (1, "BSH-123-800", "Substation store"),
}


def story() -> Story:
    return Story(prepare=_prepare)


def _prepare(backend: Backend, origin: datetime) -> None:
    now = origin.astimezone(ZoneInfo(TIME_ZONE))
    today = now.date()
    peak = today + timedelta(weeks=9, days=-today.weekday())  # two weeks of full production
    rules = {
        "time_zone": TIME_ZONE,
        "currency": "EUR",
        "crew_hours": 32,
        "skills": [{"name": "high voltage", "hours": 24}],
        "outages": [
            {"name": "Pump house", "cost": 600, "assets": ["M-1", "M-2", "M-3", "M-4"]},
            {"name": "Rolling mill", "cost": 1500, "assets": ["M-7", "M-8", "M-10", "T-2"]},
        ],
        "blackouts": [{"first": peak, "last": peak + timedelta(days=13)}],
        "redundant": [{"assets": ["M-1", "M-2"]}, {"assets": ["T-1", "T-2"]}],
    }
    parts = {
        ("M-3", "shaft seal"): {
            "life": {"weibull": {"scale": 900, "shape": 5}},
            "last_done": today - timedelta(days=480),
            "planned_cost": 1200,
            "failure_cost": 5000,
            "skill": "fitter",
        },
        ("M-6", "air filters"): {
            "interval_days": 180,
            "last_done": today - timedelta(days=150),
            "planned_cost": 150,
            "hours": 2,
        },
        ("M-12", "drive belts"): {"interval_days": 540, "last_done": today - timedelta(days=150), "planned_cost": 180},
    }
    with backend.state.write() as session:
        set_rules(session, Rules.model_validate(rules))
        for (asset, part), spec in parts.items():
            set_part(session, get_asset(session, backend.kinds, asset), part, PartSpec.model_validate(spec))
        for name, (stock, item_number, location) in _SPARES.items():
            set_stock(session, name, Stock(stock=stock, item_number=item_number, location=location))
        brushes = {"item_number": "BRU-EG-2532", "location": "Mill workshop", "due": today + timedelta(days=12)}
        set_stock(session, "motor brushes", Stock.model_validate(brushes | {"stock": 2, "on_order": 4}))
        for done in _DONE:
            _add_closed_order(session, done, now)

        filters = add_order(session, backend.kinds, now, "M-6", "air filters", "renew")
        approve(session, backend.kinds, now, filters, peak - timedelta(weeks=5), PLANNER)
        _assign(session, filters, TECHNICIAN)
        belts = add_order(session, backend.kinds, now, "M-12", "drive belts", "inspect")
        approve(session, backend.kinds, now, belts, today, PLANNER)
        belts.description = "The night shift heard the belts squeal at start-up. Check their tension and alignment."
        _assign(session, belts, ENGINEER)


def _add_closed_order(session: Session, done: _Done, now: datetime) -> None:
    closed = now - timedelta(days=done.days_ago)
    order = WorkOrder(
        asset_id=done.asset,
        part=done.part,
        action="renew" if done.renewed else "inspect",
        state="done",
        date=closed.date(),
        updated=closed,
        approved=closed - timedelta(days=9),
        approved_by=PLANNER,
        closed=closed,
        closed_by=done.by,
        found="worn_out" if done.renewed else "still_good",
        note=done.note,
        actual_hours=done.hours,
        actual_cost=done.cost,
    )
    _assign(session, order, done.by)
    session.add(order)


def _assign(session: Session, order: WorkOrder, name: str) -> None:
    order.assignee_id = colleague_named(session, name, session.get_one(AssetRow, order.asset_id).site).id
    order.assignee_name = name
    order.by_hand = True
