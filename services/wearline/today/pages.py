"""What needs me today?"""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from wearline.condition import STATES
from wearline.core import words
from wearline.core.texts import _
from wearline.planning import ORDER_STATES, days_at_sites
from wearline.rounds import route_summaries
from wearline.today.agenda import SHOWN, agenda_of
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(5, _("Today"), "/today")]


@router.get("/today")
def today_page(request: Request, backend: Stores, user: Viewer) -> Response:
    now = words.local(backend.clock())
    with backend.state.read() as session:
        agenda = agenda_of(session, user, now.date())
        routes = [route for route in route_summaries(session, now) if route.machines_due]
    if not agenda.machines:  # The empty fleet's page leads a new user through the first steps.
        return RedirectResponse("/", 303)
    values = {
        "agenda": agenda,
        "routes": routes,
        "today": now.date(),
        "today_at": days_at_sites(backend),
        "SHOWN": SHOWN,
    }
    return render(request, "today/today.html", 200, **values, STATES=STATES, WORK_STATES=ORDER_STATES)
