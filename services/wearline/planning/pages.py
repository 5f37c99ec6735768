"""The plan as a timeline, each work order, the rules, the calendar feed, risk and spares."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from wearline.access import colleagues
from wearline.assets import AssetRow, site_names
from wearline.core.texts import _
from wearline.planning.exports import calendar_of, feeds_query
from wearline.planning.inputs import Horizon, page_words
from wearline.planning.inspections import fields_to_fill
from wearline.planning.notes import notes_query
from wearline.planning.orders import get_order, orders_query, spare_for
from wearline.planning.risk import fleet_risk
from wearline.planning.rules import plan_row, plant_time, rules_of
from wearline.planning.spares import spares_outlook
from wearline.planning.tables import WorkOrder
from wearline.planning.timeline import listed_work, timeline_of
from wearline.web.inputs import Number
from wearline.web.render import MenuEntry, render
from wearline.web.roles import ALL_SITES, Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(30, _("Plan"), "/plan"), MenuEntry(32, _("Risk"), "/risk"), MenuEntry(34, _("Spares"), "/spares")]

Page = Annotated[int, Query(ge=1, le=10**6)]
_PER_PAGE = 40
_RISKS_SHOWN = 100


@router.get("/plan")
def plan_page(
    request: Request, backend: Stores, user: Viewer, site: str = "", show: str = "", page: Page = 1
) -> Response:
    with backend.state.read() as session:
        plan = plan_row(session)
        rules = rules_of(session)
        if user.sites:  # The totals and the notes are of all sites.
            session.expunge_all()
            plan.summary = {}
        work = listed_work(session, site, show, (page - 1) * _PER_PAGE, _PER_PAGE + 1)
        timeline = timeline_of(session, rules, plant_time(backend).date())
    return render(
        request,
        "planning/timeline.html",
        plan=plan,
        rules=rules,
        timeline=timeline,
        rows=work.rows[:_PER_PAGE],
        more=len(work.rows) > _PER_PAGE,
        page=page,
        counts=work.counts,
        sites=work.sites,
        chosen={"site": site, "show": show},
        **page_words(backend),
    )


@router.get("/plan/history")
def history_page(request: Request, backend: Stores, _: Viewer, page: Page = 1) -> Response:
    query = orders_query("closed").order_by(None).order_by(WorkOrder.closed.desc(), WorkOrder.id)
    with backend.state.read() as session:
        rows = session.execute(query.offset((page - 1) * _PER_PAGE).limit(_PER_PAGE + 1)).all()
    return render(
        request,
        "planning/history.html",
        rows=rows[:_PER_PAGE],
        more=len(rows) > _PER_PAGE,
        page=page,
        **page_words(backend),
    )


@router.get("/plan/rules", dependencies=[ALL_SITES])
def rules_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(request, "planning/rules.html", rules=rules_of(session), sites=site_names(session))


@router.get("/plan/share")
def share_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        feeds = session.scalars(feeds_query()).all()
        sites = site_names(session)
    return render(request, "planning/share.html", feeds=feeds, sites=sites)


@router.get("/plan/calculators")
def calculators_page(request: Request, _: Viewer) -> Response:
    return render(request, "planning/calculators.html")


@router.get("/work/{number}")
def order_page(request: Request, backend: Stores, _: Viewer, number: Number) -> Response:
    with backend.state.read() as session:
        order = get_order(session, number)
        asset = session.get_one(AssetRow, order.asset_id)
        rules = rules_of(session)
        added: dict[str, Any] = {
            "notes": session.scalars(notes_query(number)).all(),
            "colleagues": [person.name for person in colleagues(session, asset.site)],
            "spare": spare_for(session, backend.kinds, backend.clock(), order),
        }
    to_measure = fields_to_fill(backend, order)
    return render(
        request,
        "planning/order.html",
        order=order,
        asset=asset,
        rules=rules,
        to_measure=to_measure,
        **added,
        **page_words(backend),
    )


@router.get("/calendar/{secret}.ics")
def calendar_feed(backend: Stores, secret: str) -> Response:
    """Takes no role: calendar programs cannot sign in, so the address is the key, and it opens nothing else."""
    with backend.state.read() as session:
        content = calendar_of(session, secret, plant_time(backend), backend.settings.console_url)
    return Response(content, media_type="text/calendar", headers={"Cache-Control": "no-store"})


@router.get("/risk")
def risk_page(request: Request, backend: Stores, _: Viewer, days: Horizon = 90) -> Response:
    with backend.state.read() as session:
        fleet = fleet_risk(session, backend.kinds, plant_time(backend), days, slice(_RISKS_SHOWN))
    return render(request, "planning/risk.html", fleet=fleet, days=days, **page_words(backend))


@router.get("/spares")
def spares_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        spares = spares_outlook(session, backend.kinds, plant_time(backend))
    return render(request, "planning/spares.html", spares=spares, **page_words(backend))
