"""The subscriptions, and what one follows oneself."""

from typing import Any, get_args

from fastapi import APIRouter, Request, Response

from wearline.alerts.destinations import present, subscriptions_query
from wearline.alerts.following import following_of
from wearline.alerts.stored import (
    TYPES,
    Severity,
)
from wearline.alerts.subscriptions import SubscriptionSettings, get_subscription
from wearline.assets import asset_ids, site_names
from wearline.core.backend import Backend
from wearline.core.caller import current_caller
from wearline.web.inputs import Number
from wearline.web.render import render
from wearline.web.roles import ALL_SITES, Admin, Engineer, Stores, Viewer

router = APIRouter()


@router.get("/alerts/following")
def following_page(request: Request, backend: Stores, user: Viewer) -> Response:
    with backend.state.read() as session:
        following = following_of(session, user) if user.person_id else None
        return render(request, "alerts/following.html", following=following, sites=site_names(session))


@router.get("/alerts/subscriptions", dependencies=[ALL_SITES])
def subscriptions_page(request: Request, backend: Stores, _: Engineer) -> Response:
    with backend.state.read() as session:
        rows = session.scalars(subscriptions_query()).all()
        return render(
            request,
            "alerts/subscriptions.html",
            subscriptions=[present(session, row) for row in rows],
            types=TYPES,
        )


@router.get("/alerts/subscriptions/new")
def new_subscription_page(request: Request, backend: Stores, _: Admin) -> Response:
    blank = {"id": None, "channel": "apprise", "header_names": [], **SubscriptionSettings().model_dump()}
    return _subscription_form(request, backend, blank | {"time_zone": str(current_caller().zone)})


@router.get("/alerts/subscriptions/{subscription_id}")
def subscription_page(request: Request, backend: Stores, _: Admin, subscription_id: Number) -> Response:
    with backend.state.read() as session:
        shown = present(session, get_subscription(session, subscription_id))
    return _subscription_form(request, backend, shown.model_dump())


def _subscription_form(request: Request, backend: Backend, subscription: dict[str, Any]) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "alerts/subscription.html",
            s=subscription,
            sites={site: site for site in sorted({*site_names(session), *subscription["sites"]})},
            assets=sorted({*asset_ids(session), *subscription["assets"]}),
            kinds={name: kind.title for name, kind in backend.kinds.all.items()},
            types=TYPES,
            severities=get_args(Severity),
        )
