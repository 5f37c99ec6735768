"""The page from which reports are made and scheduled."""

from fastapi import APIRouter, Request, Response

from wearline.assets import site_names
from wearline.core.texts import _
from wearline.mail import mail_server
from wearline.reports.schedules import schedules_query
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(38, _("Reports"), "/reports")]


@router.get("/reports")
def reports_page(request: Request, backend: Stores, user: Viewer) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "reports/reports.html",
            sites=site_names(session),
            schedules=session.scalars(schedules_query()).all() if user.may("engineer") else [],
            has_mail=mail_server(session) is not None,
        )
