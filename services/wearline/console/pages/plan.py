"""The plan as a timeline, each work order, the rules, and the calendar feed."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import select

from wearline.api.access import Stores, Viewer
from wearline.api.routes.work import Number
from wearline.console.render import MenuEntry, render
from wearline.planning.explain import money, percent
from wearline.planning.exports import calendar_of
from wearline.planning.orders import get_order, orders_query
from wearline.planning.rules import plan_row, rules_of
from wearline.planning.timeline import timeline_of
from wearline.store.tables.assets import AssetRow
from wearline.store.tables.work import CalendarFeed, WorkOrder
from wearline.store.work import STATES

router = APIRouter()
MENU = [MenuEntry(30, "Plan", "/plan")]

WORDS: dict[str, Any] = {"money": money, "percent": percent, "WORK_STATES": STATES}
Page = Annotated[int, Query(ge=1, le=10**6)]
_PER_PAGE = 40
_SHOWN: dict[str, Callable[[WorkOrder], object]] = {
    "proposed": lambda order: order.state == "proposed",
    "approved": lambda order: order.state != "proposed",
    "late": lambda order: order.late or order.unsafe,
}


@router.get("/plan")
def plan_page(request: Request, backend: Stores, _: Viewer, site: str = "", show: str = "", page: Page = 1) -> Response:
    with backend.state.read() as session:
        plan, rules = plan_row(session), rules_of(session)
        everywhere = session.execute(orders_query("open")).all()
    here = [(order, asset) for order, asset in everywhere if site in ("", asset.site)]
    rows = [row for row in here if _SHOWN.get(show, bool)(row[0])][(page - 1) * _PER_PAGE :]
    today = backend.clock().date()
    return render(
        request,
        "plan/timeline.html",
        plan=plan,
        rules=rules,
        timeline=timeline_of(rules, today, [order for order, _ in everywhere]),
        rows=rows[:_PER_PAGE],
        more=len(rows) > _PER_PAGE,
        page=page,
        counts={name: sum(bool(test(order)) for order, _ in here) for name, test in _SHOWN.items()},
        sites=sorted({asset.site for _, asset in everywhere} - {""}),
        chosen={"site": site, "show": show},
        **WORDS,
    )


@router.get("/plan/history")
def history_page(request: Request, backend: Stores, _: Viewer, page: Page = 1) -> Response:
    query = orders_query("closed").order_by(None).order_by(WorkOrder.closed.desc(), WorkOrder.id)
    with backend.state.read() as session:
        rows = session.execute(query.offset((page - 1) * _PER_PAGE).limit(_PER_PAGE + 1)).all()
    return render(request, "plan/history.html", rows=rows[:_PER_PAGE], more=len(rows) > _PER_PAGE, page=page, **WORDS)


@router.get("/plan/rules")
def rules_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(request, "plan/rules.html", rules=rules_of(session))


@router.get("/plan/share")
def share_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        feeds = session.scalars(select(CalendarFeed).order_by(CalendarFeed.id)).all()
        sites = session.scalars(select(AssetRow.site).distinct().order_by(AssetRow.site)).all()
    return render(request, "plan/share.html", feeds=feeds, sites=[site for site in sites if site])


@router.get("/plan/calculators")
def calculators_page(request: Request, _: Viewer) -> Response:
    return render(request, "plan/calculators.html")


@router.get("/work/{number}")
def order_page(request: Request, backend: Stores, _: Viewer, number: Number) -> Response:
    with backend.state.read() as session:
        order = get_order(session, number)
        asset, rules = session.get_one(AssetRow, order.asset_id), rules_of(session)
    return render(request, "plan/order.html", order=order, asset=asset, rules=rules, **WORDS)


@router.get("/calendar/{secret}.ics")
def calendar_feed(backend: Stores, secret: str) -> Response:
    """Takes no role: calendar programs cannot sign in, so the address is the key, and it opens nothing else."""
    with backend.state.read() as session:
        content = calendar_of(session, secret, backend.clock(), backend.settings.console_url)
    return Response(content, media_type="text/calendar", headers={"Cache-Control": "no-store"})
