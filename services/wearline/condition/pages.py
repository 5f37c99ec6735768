"""The fleet, most urgent first, and the page of one asset."""

from collections import defaultdict
from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from wearline.assets import asset_from_row, get_asset
from wearline.condition.fleet import Sort, count_by_state, fleet_query, page_of, site_tree, sorted_fleet
from wearline.condition.small_trend import trend_svg
from wearline.condition.states import STATES
from wearline.condition.stored import stored_reasons
from wearline.condition.tables import Outlook
from wearline.core.texts import _
from wearline.web.panel import TABS, TIMED_PLACE, tab_of
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(10, _("Fleet"), "/")]

_PER_PAGE = 50


@router.get("/")
def fleet_page(
    request: Request,
    backend: Stores,
    _: Viewer,
    site: str = "",
    area: str = "",
    kind: str = "",
    state: str = "",
    q: str = "",
    sort: Sort = "",
    page: Annotated[int, Query(ge=1, le=10**6)] = 1,
) -> Response:
    with backend.state.read() as session:
        query = sorted_fleet(fleet_query(site, kind, state, q, area=area), sort)
        shown = page_of(session, query, (page - 1) * _PER_PAGE, _PER_PAGE + 1)
        rows = [(asset_from_row(row, backend.kinds), outlook) for row, outlook in shown]
        tree = site_tree(session)
        counts = count_by_state(session, site, kind, q, area) if site or kind or q or area else tree.states
    return render(
        request,
        "condition/fleet.html",
        STATES=STATES,
        rows=rows[:_PER_PAGE],
        more=len(rows) > _PER_PAGE,
        page=page,
        counts=counts,
        tree=tree,
        reasons_of=stored_reasons,
        kinds=backend.kinds.all,
        chosen={"site": site, "area": area, "kind": kind, "state": state, "q": q, "sort": sort},
    )


@router.get("/assets/{asset_id}")
def asset_page(
    request: Request, backend: Stores, _: Viewer, asset_id: str, days: Annotated[int, Query(ge=0, le=36_500)] = 0
) -> Response:
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        outlook = session.get(Outlook, asset_id)
    start = backend.clock() - timedelta(days=days) if days else None
    shown = defaultdict(list)
    for place, make in request.app.state.panels:
        if panel := make(backend, asset, start) if place == TIMED_PLACE else make(backend, asset):
            shown[tab_of(place)].append(panel)
    return render(
        request,
        "condition/asset.html",
        asset=asset,
        outlook=outlook,
        reasons=stored_reasons(outlook) if outlook else [],
        panels=shown,
        days=days,
        TABS=TABS,
        STATES=STATES,
    )


@router.get("/assets/{asset_id}/trend.svg")
def small_trend(backend: Stores, _: Viewer, asset_id: str) -> Response:
    """The fleet's page loads these one by one, so that it need not wait for them."""
    return Response(
        trend_svg(backend, asset_id), media_type="image/svg+xml", headers={"Cache-Control": "private, max-age=300"}
    )
