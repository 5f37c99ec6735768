"""The fleet, most urgent first."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import func, select

from wearline.api.access import Stores, Viewer
from wearline.console.render import MenuEntry, render
from wearline.store.assets import asset_from_row
from wearline.store.fleet import fleet_query
from wearline.store.tables.assets import AssetRow
from wearline.store.tables.results import Outlook

router = APIRouter()
MENU = [MenuEntry(10, "Fleet", "/")]

_PER_PAGE = 50


@router.get("/")
def fleet_page(
    request: Request,
    backend: Stores,
    _: Viewer,
    site: str = "",
    kind: str = "",
    state: str = "",
    q: str = "",
    page: Annotated[int, Query(ge=1, le=10**6)] = 1,
) -> Response:
    with backend.state.read() as session:
        query = fleet_query(site, kind, state, q).offset((page - 1) * _PER_PAGE).limit(_PER_PAGE + 1)
        rows = [(asset_from_row(row, backend.kinds), outlook) for row, outlook in session.execute(query)]
        by_state = fleet_query(site, kind, None, q).with_only_columns(Outlook.state, func.count(AssetRow.id))
        counts = dict(session.execute(by_state.order_by(None).group_by(Outlook.state)).all())
        sites = session.scalars(select(AssetRow.site).distinct().order_by(AssetRow.site)).all()
    return render(
        request,
        "fleet.html",
        rows=rows[:_PER_PAGE],
        more=len(rows) > _PER_PAGE,
        page=page,
        counts=counts,
        sites=[name for name in sites if name],
        kinds=backend.kinds.all,
        chosen={"site": site, "kind": kind, "state": state, "q": q},
    )
