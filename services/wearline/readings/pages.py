"""What is coming in: agents, series that are not set up, rejected readings, and the upload form."""

from fastapi import APIRouter, Request, Response

from wearline.assets import asset_ids
from wearline.core.texts import _
from wearline.readings.intake import agents_query, rejections_query
from wearline.readings.series import unconfigured
from wearline.tabular.spelling import appearance
from wearline.web.render import MenuEntry, render
from wearline.web.roles import ALL_SITES, Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(80, _("Incoming data"), "/data", all_sites=True)]


@router.get("/data", dependencies=[ALL_SITES])
def intake_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        tags = asset_ids(session)
        waiting = unconfigured(session, backend.kinds)
        by_look = {appearance(tag): tag for tag in tags} if waiting else {}
        return render(
            request,
            "readings/intake.html",
            agents=session.scalars(agents_query()).all(),
            unconfigured=waiting,
            assets=set(tags),
            meant=lambda tag: by_look.get(appearance(tag)),
            rejections=session.scalars(rejections_query().limit(100)).all(),
        )
