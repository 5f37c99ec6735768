"""Alerts, one alert with its history, the rules, and the subscriptions."""

from typing import Any, get_args

from fastapi import APIRouter, Request, Response
from sqlalchemy import func, select

from wearline.alerts.rules import FIELDS
from wearline.alerts.subscriptions import Line, Wishes, get_subscription
from wearline.api.access import Admin, Engineer, Stores, Viewer
from wearline.api.lists import Paging
from wearline.api.routes.alerts import Number
from wearline.api.routes.subscriptions import present
from wearline.console.render import MenuEntry, render
from wearline.store.alerts import TYPES, Severity, alerts_query, describe, get_alert, history_of
from wearline.store.backend import Backend
from wearline.store.tables.alerts import Alert, AlertRule, Notice, Subscription
from wearline.store.tables.assets import AssetRow

router = APIRouter()
MENU = [MenuEntry(20, "Alerts", "/alerts")]

_SITES = select(AssetRow.site).where(AssetRow.site != "").distinct().order_by(AssetRow.site)
_ASSETS = select(AssetRow.id).order_by(AssetRow.id)


@router.get("/alerts")
def alerts_page(
    request: Request,
    backend: Stores,
    paging: Paging,
    _: Viewer,
    state: Line = "open",
    severity: Line = "",
    type: Line = "",
    site: Line = "",
    asset: Line = "",
) -> Response:
    chosen = {"state": state, "severity": severity, "type": type, "site": site, "asset": asset}
    with backend.state.read() as session:
        counts = session.execute(select(Alert.state, func.count()).group_by(Alert.state))
        return render(
            request,
            "alerts/list.html",
            chosen=chosen,
            counts=dict(counts.all()),
            page=paging.of_query(session, alerts_query(**chosen), describe),
            sites=session.scalars(_SITES).all(),
            failures=session.scalars(select(Subscription.failures)).all(),
            types=TYPES,
            severities=get_args(Severity),
        )


@router.get("/alerts/rules")
def rules_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "alerts/rules.html",
            rules=session.scalars(select(AlertRule).order_by(AlertRule.scope)).all(),
            assets=session.scalars(_ASSETS).all(),
            kinds=backend.kinds.all,
            types=TYPES,
            fields=FIELDS,
        )


@router.get("/alerts/subscriptions")
def subscriptions_page(request: Request, backend: Stores, _: Engineer) -> Response:
    with backend.state.read() as session:
        rows = session.scalars(select(Subscription).order_by(Subscription.id)).all()
        return render(
            request,
            "alerts/subscriptions.html",
            subscriptions=[present(session, row) for row in rows],
            types=TYPES,
        )


@router.get("/alerts/subscriptions/new")
def new_subscription_page(request: Request, backend: Stores, _: Admin) -> Response:
    return _subscription_form(request, backend, {"id": None, "channel": "apprise", **Wishes().model_dump()})


@router.get("/alerts/subscriptions/{subscription_id}")
def subscription_page(request: Request, backend: Stores, _: Admin, subscription_id: Number) -> Response:
    with backend.state.read() as session:
        shown = present(session, get_subscription(session, subscription_id))
    return _subscription_form(request, backend, shown)


@router.get("/alerts/{alert_id}")
def alert_page(request: Request, backend: Stores, _: Viewer, alert_id: Number) -> Response:
    with backend.state.read() as session:
        alert = get_alert(session, alert_id)
        delivered = select(func.count(Notice.subscription_id.distinct())).where(Notice.sent.is_not(None))
        return render(
            request,
            "alerts/alert.html",
            alert=describe(alert, session.get(AssetRow, alert.asset_id) if alert.asset_id else None),
            history=history_of(session, alert_id)[::-1],
            told=session.scalar(delivered.where(Notice.alert_id == alert_id)),
            types=TYPES,
        )


def _subscription_form(request: Request, backend: Backend, subscription: dict[str, Any]) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "alerts/subscription.html",
            s=subscription,
            sites=sorted({*session.scalars(_SITES), *subscription["sites"]}),
            assets=sorted({*session.scalars(_ASSETS), *subscription["assets"]}),
            kinds={name: kind.title for name, kind in backend.kinds.all.items()},
            types=TYPES,
            severities=get_args(Severity),
        )
