"""Who is calling, and whether they may. Every route takes one of the four roles below as a parameter."""

import hmac
from datetime import UTC
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from wearline.core.backend import Backend
from wearline.core.caller import current_caller
from wearline.core.glossary import term
from wearline.core.secrets import digest
from wearline.core.texts import _
from wearline.web.users import Role, User

COOKIE = "wearline_session"
_bearer = HTTPBearer(auto_error=False)


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


def csrf_token(cookie: str) -> str:
    return digest(f"csrf:{cookie}")


def _caller(request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]) -> User:
    """By token; or, from the console's own pages, by cookie."""
    cookie = request.cookies.get(COOKIE)
    user: User | None = request.app.state.identify(request, bearer and bearer.credentials, cookie)
    if user is None:
        raise HTTPException(
            401, _("Send a valid token as Authorization: Bearer TOKEN."), {"WWW-Authenticate": "Bearer"}
        )
    if cookie and not bearer and request.method not in ("GET", "HEAD"):
        sent = request.headers.get("X-CSRF-Token", "")
        if not hmac.compare_digest(sent.encode(), csrf_token(cookie).encode()):
            raise HTTPException(403, _("This request did not come from the console. Reload the page and try again."))
    request.state.user = user
    caller = current_caller()
    caller.sites = user.sites
    caller.zone = ZoneInfo(user.time_zone) if user.time_zone != "UTC" else UTC
    return user


class Needs:
    def __init__(self, role: Role) -> None:
        self.role = role

    def __call__(self, request: Request, user: Annotated[User, Depends(_caller)]) -> User:
        if not user.may(self.role):
            raise HTTPException(
                403,
                _(
                    "This needs the role {role}; yours is {own_role}. Ask an admin.",
                    role=term(self.role),
                    own_role=term(user.role),
                ),
            )
        request.state.changes = self.role != "viewer"  # for the audit log
        return user


def _needs_all_sites(user: Annotated[User, Depends(_caller)]) -> None:
    if user.sites:
        raise HTTPException(403, _("This concerns all sites, and your access is limited to some. Ask an admin."))


# For a route's `dependencies`: what it shows or changes cannot be parted by site.
ALL_SITES = Depends(_needs_all_sites)

Stores = Annotated[Backend, Depends(backend_of)]
Viewer = Annotated[User, Depends(Needs("viewer"))]  # reads, and runs analyses that store nothing
Technician = Annotated[User, Depends(Needs("technician"))]  # records what happened in the field
Engineer = Annotated[User, Depends(Needs("engineer"))]  # sets up assets, levels and plans
Admin = Annotated[User, Depends(Needs("admin"))]  # gives access, and says where notices go
