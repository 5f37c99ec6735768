"""Stock against forecast demand."""

from fastapi import APIRouter, Request, Response

from wearline.api.access import Stores, Viewer
from wearline.console.render import MenuEntry, render
from wearline.planning.spares import spares_outlook

router = APIRouter()
MENU = [MenuEntry(34, "Spares", "/spares")]


@router.get("/spares")
def spares_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(request, "plan/spares.html", spares=spares_outlook(session, backend.kinds, backend.clock()))
