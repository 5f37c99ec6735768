"""The fleet by probability × consequence."""

from fastapi import APIRouter, Request, Response

from wearline.api.access import Stores, Viewer
from wearline.api.routes.plan import Horizon
from wearline.console.pages.plan import WORDS
from wearline.console.render import MenuEntry, render
from wearline.planning.risk import ranked_risks

router = APIRouter()
MENU = [MenuEntry(32, "Risk", "/risk")]


@router.get("/risk")
def risk_page(request: Request, backend: Stores, _: Viewer, days: Horizon = 90) -> Response:
    with backend.state.read() as session:
        assets = ranked_risks(session, backend.kinds, backend.clock(), days)
    return render(request, "plan/risk.html", assets=assets, days=days, **WORDS)
