"""One asset, put together from the panels; and the form that adds one."""

from fastapi import APIRouter, Request, Response

from wearline.api.access import Engineer, Stores, Viewer
from wearline.console import panels
from wearline.console.render import render
from wearline.discovery import modules_of
from wearline.store.assets import get_asset
from wearline.store.tables.results import Outlook

router = APIRouter()

_PANELS = sorted(modules_of(panels), key=lambda module: module.ORDER)


@router.get("/new-asset")
def new_asset_page(request: Request, backend: Stores, _: Engineer, id: str = "") -> Response:
    return render(request, "new_asset.html", kinds=backend.kinds.all, suggested=id)


@router.get("/assets/{asset_id}")
def asset_page(request: Request, backend: Stores, _: Viewer, asset_id: str) -> Response:
    with backend.state.read() as session:
        asset, outlook = get_asset(session, backend.kinds, asset_id), session.get(Outlook, asset_id)
    shown = [panel for module in _PANELS if (panel := module.panel(backend, asset))]
    return render(request, "asset.html", asset=asset, outlook=outlook, panels=shown)
