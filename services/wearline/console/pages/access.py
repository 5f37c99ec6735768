"""Who has access, and who changed what."""

from fastapi import APIRouter, Request, Response
from sqlalchemy import select

from wearline.api.access import Admin, Stores
from wearline.console.render import MenuEntry, render
from wearline.store.agent_keys import all_keys
from wearline.store.tables.access import AuditEntry, Token

router = APIRouter()
MENU = [MenuEntry(90, "Access", "/access", "admin")]


@router.get("/access")
def access_page(request: Request, backend: Stores, _: Admin) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "access.html",
            tokens=session.scalars(select(Token).filter_by(revoked=None).order_by(Token.name)).all(),
            keys=all_keys(session),
            entries=session.scalars(select(AuditEntry).order_by(AuditEntry.time.desc()).limit(100)).all(),
        )
