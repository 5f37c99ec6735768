"""The list of alerts, one alert with its history, and the rules."""

from functools import partial
from typing import get_args

from fastapi import APIRouter, Request, Response

from wearline.access import colleagues
from wearline.alerts.destinations import subscriptions_query
from wearline.alerts.ordering import can_become_work, order_of
from wearline.alerts.owners import site_of
from wearline.alerts.rule_words import SETTINGS
from wearline.alerts.rules import FIELDS, rules_query
from wearline.alerts.stored import (
    TYPES,
    Severity,
    alerts_query,
    count_by_state,
    count_told,
    describe,
    get_alert,
    history_of,
)
from wearline.assets import AssetRow, asset_ids, site_names
from wearline.core.fields import Line
from wearline.web.inputs import Number
from wearline.web.paging import Paging
from wearline.web.render import render
from wearline.web.roles import ALL_SITES, Stores, Viewer
from wearline.web.sheets import series_label

router = APIRouter()

_PER_PAGE = 50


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
    if "limit" not in request.query_params:
        paging.shorten_to(_PER_PAGE)
    chosen = {"state": state, "severity": severity, "type": type, "site": site, "asset": asset}
    with backend.state.read() as session:
        return render(
            request,
            "alerts/list.html",
            chosen=chosen,
            counts=count_by_state(session),
            page=paging.of_query(session, alerts_query(**chosen), describe),
            sites=site_names(session),
            failures=[row.failures for row in session.scalars(subscriptions_query())],
            types=TYPES,
            severities=get_args(Severity),
        )


@router.get("/alerts/rules", dependencies=[ALL_SITES])
def rules_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        return render(
            request,
            "alerts/rules.html",
            rules=sorted(session.scalars(rules_query()), key=lambda rule: rule.scope),
            assets=asset_ids(session),
            kinds=backend.kinds.all,
            types=TYPES,
            fields=FIELDS,
            SETTINGS=SETTINGS,
            series_label=partial(series_label, backend.kinds),
        )


@router.get("/alerts/{alert_id}")
def alert_page(request: Request, backend: Stores, _: Viewer, alert_id: Number) -> Response:
    with backend.state.read() as session:
        alert = get_alert(session, alert_id)
        return render(
            request,
            "alerts/alert.html",
            alert=describe(alert, session.get(AssetRow, alert.asset_id) if alert.asset_id else None),
            signs=[sign for sign in alert.signs if sign.open_key],
            history=history_of(session, alert_id)[::-1],
            colleagues=[person.name for person in colleagues(session, site_of(session, alert))],
            order=order_of(session, alert_id),
            can_become_work=can_become_work(alert),
            told=count_told(session, alert_id),
            types=TYPES,
        )
