"""What is coming in: agents, series that are not set up, rejected readings, and the upload form."""

from fastapi import APIRouter, Request, Response

from wearline.assets import asset_ids
from wearline.core.texts import _
from wearline.readings.broker_trouble import broker_trouble
from wearline.readings.intake import agents_query, rejections_query
from wearline.readings.unconfigured import rows_of, unconfigured
from wearline.tabular.spelling import appearance
from wearline.web.render import MenuEntry, render
from wearline.web.roles import ALL_SITES, Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(80, _("Incoming data"), "/data", all_sites=True)]

_SERIES_SHOWN = 200


@router.get("/data", dependencies=[ALL_SITES])
def intake_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        waiting = unconfigured(session, backend.kinds)
        shown = rows_of(session, waiting[:_SERIES_SHOWN])
        tags = set(asset_ids(session) if shown else ())
        has_strangers = any(row.asset_id not in tags for row in shown)
        by_look = {appearance(tag): tag for tag in sorted(tags)} if has_strangers else {}
        return render(
            request,
            "readings/intake.html",
            agents=session.scalars(agents_query()).all(),
            trouble=broker_trouble(session, backend.clock()),
            unconfigured=shown,
            unconfigured_total=len(waiting),
            assets=tags,
            meant=lambda tag: by_look.get(appearance(tag)),
            rejections=session.scalars(rejections_query().limit(100)).all(),
        )
