"""Tells who sent a request. web/roles.py then decides whether their role allows it."""

from fastapi import Request

from wearline.access import tokens
from wearline.access.attempts import attempt
from wearline.access.sign_ins import user_of_cookie
from wearline.access.site_limits import tags_on_sites
from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.web.roles import backend_of
from wearline.web.users import User


def identify(request: Request, token: str | None, cookie: str | None) -> User | None:
    backend = backend_of(request)
    with backend.state.read() as session:
        if token is not None:
            user = attempt(request, token, lambda secret: tokens.user_of_token(session, secret))
        else:
            user = user_of_cookie(session, cookie, backend.clock()) if cookie else None
        # Readings lie outside the state database, so the machine in the address is checked here, for every route.
        tag = request.path_params.get("asset_id")
        if user and user.sites and tag and not _adds_asset(request) and not tags_on_sites(session, user.sites, [tag]):
            raise NotFound(_("There is no asset {tag!r} on your sites. Check the name.", tag=tag))
    return user


def _adds_asset(request: Request) -> bool:
    return request.method == "PUT" and request.scope["route"].path.endswith("/assets/{asset_id}")
