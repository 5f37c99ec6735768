"""The page on which an admin sets the mail server."""

from fastapi import APIRouter, Request, Response

from wearline.core.texts import _
from wearline.mail.letters import mail_status
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Admin, Stores

router = APIRouter()
MENU = [MenuEntry(92, _("Mail server"), "/mail", "admin")]


@router.get("/mail")
def mail_page(request: Request, backend: Stores, _: Admin) -> Response:
    with backend.state.read() as session:
        return render(request, "mail/server.html", server=mail_status(session))
