"""Subscriptions. Only an admin says where notices go, and nobody reads an address back."""

from fastapi import APIRouter, HTTPException

from wearline.alerts.channels.errors import Undelivered
from wearline.alerts.destinations import destination_of, present, save_subscription, subscriptions_query
from wearline.alerts.messages import trial_message
from wearline.alerts.schemas import SubscriptionAnswer, SubscriptionRequest
from wearline.alerts.stored import lock_alerts
from wearline.alerts.subscriptions import get_subscription
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.mail import Delivery
from wearline.web.inputs import Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Admin, Engineer, Stores

router = APIRouter(tags=["Subscriptions"], dependencies=[ALL_SITES])


@router.get("/subscriptions")
def list_subscriptions(backend: Stores, paging: Paging, _: Engineer) -> Page[SubscriptionAnswer]:
    with backend.state.read() as session:
        return paging.of_query(session, subscriptions_query(), lambda s: present(session, s))


@router.post("/subscriptions", status_code=201)
def add_subscription(backend: Stores, _unused: Admin, request: SubscriptionRequest) -> SubscriptionAnswer:
    """A signed webhook's `secret` is in this answer and in no later one."""
    if not request.url:
        raise InputError(_("url: say where the notices are to go."))
    return save_subscription(backend, None, request)


@router.get("/subscriptions/{subscription_id}")
def read_subscription(backend: Stores, _: Engineer, subscription_id: Number) -> SubscriptionAnswer:
    with backend.state.read() as session:
        return present(session, get_subscription(session, subscription_id))


@router.put("/subscriptions/{subscription_id}")
def set_subscription(
    backend: Stores, _: Admin, subscription_id: Number, request: SubscriptionRequest
) -> SubscriptionAnswer:
    """Replaces its settings. Waiting notices go to the new address, if one is given."""
    return save_subscription(backend, subscription_id, request)


@router.delete("/subscriptions/{subscription_id}", status_code=204)
def remove_subscription(backend: Stores, _: Admin, subscription_id: Number) -> None:
    with backend.state.write() as session:
        lock_alerts(session)
        session.delete(get_subscription(session, subscription_id))


@router.post("/subscriptions/{subscription_id}/test")
def send_test(backend: Stores, user: Admin, subscription_id: Number) -> Delivery:
    """Sends at once, whatever the filters and the hour. 424 says why it did not arrive."""
    with backend.state.read() as session:
        destination = destination_of(session, get_subscription(session, subscription_id))
    try:
        destination.deliver(
            trial_message(user.name, backend.settings.console_url), backend.clock(), backend.settings.mqtt
        )
    except Undelivered as error:
        raise HTTPException(424, _("The test was not delivered. {error}", error=error)) from None
    return Delivery(delivered=True)
