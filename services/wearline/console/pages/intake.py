"""What is coming in: agents, series that are not set up, rejected readings, and the upload form."""

from fastapi import APIRouter, Request, Response
from sqlalchemy import select

from wearline.api.access import Stores, Viewer
from wearline.console.render import MenuEntry, render
from wearline.store.series import unconfigured
from wearline.store.tables.assets import AssetRow
from wearline.store.tables.intake import AgentRow, Rejection

router = APIRouter()
MENU = [MenuEntry(80, "Incoming data", "/data")]


@router.get("/data")
def intake_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "intake.html",
            agents=session.scalars(select(AgentRow).order_by(AgentRow.name)).all(),
            unconfigured=unconfigured(session, backend.kinds),
            assets=set(session.scalars(select(AssetRow.id))),
            rejections=session.scalars(select(Rejection).order_by(Rejection.id.desc()).limit(100)).all(),
        )
