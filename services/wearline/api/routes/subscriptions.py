"""Subscriptions. Only an admin says where notices go, and nobody reads an address back."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path
from pydantic import Field, field_validator
from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from wearline.alerts.channels import Channel, Destination, Undelivered
from wearline.alerts.messages import trial_message
from wearline.alerts.outbox import TIMERS
from wearline.alerts.subscriptions import Wishes, get_subscription, set_wishes
from wearline.api.access import Admin, Engineer, Stores
from wearline.api.lists import Paging
from wearline.errors import InputError
from wearline.store.alerts import lock_alerts
from wearline.store.backend import Backend
from wearline.store.tables.alerts import Notice, Subscription

router = APIRouter(tags=["Subscriptions"])

Number = Annotated[int, Path(ge=1, lt=2**31)]


class SubscriptionRequest(Wishes):
    url: str | None = Field(default=None, max_length=2000, repr=False, description="A change may leave it out.")
    channel: Channel | None = Field(default=None, description="Told from the address, without it.")

    @field_validator("url")
    @classmethod
    def _is_one_line(cls, url: str | None) -> str | None:
        if url and not url.strip().isprintable():
            raise ValueError("must not hold a line break or another control character")
        return url and url.strip()


@router.get("/subscriptions")
def list_subscriptions(backend: Stores, paging: Paging, _: Engineer) -> dict[str, Any]:
    with backend.state.read() as session:
        return paging.of_query(session, select(Subscription).order_by(Subscription.id), lambda s: present(session, s))


@router.post("/subscriptions", status_code=201)
def add_subscription(backend: Stores, _: Admin, request: SubscriptionRequest) -> dict[str, Any]:
    """A signed webhook's `secret` is in this answer and in no later one."""
    if not request.url:
        raise InputError("url: say where the notices are to go.")
    return _save(backend, None, request)


@router.get("/subscriptions/{subscription_id}")
def read_subscription(backend: Stores, _: Engineer, subscription_id: Number) -> dict[str, Any]:
    with backend.state.read() as session:
        return present(session, get_subscription(session, subscription_id))


@router.put("/subscriptions/{subscription_id}")
def set_subscription(
    backend: Stores, _: Admin, subscription_id: Number, request: SubscriptionRequest
) -> dict[str, Any]:
    """Replaces its settings. Waiting notices go to the new address, if one is given."""
    return _save(backend, subscription_id, request)


@router.delete("/subscriptions/{subscription_id}", status_code=204)
def remove_subscription(backend: Stores, _: Admin, subscription_id: Number) -> None:
    with backend.state.write() as session:
        lock_alerts(session)
        session.delete(get_subscription(session, subscription_id))


@router.post("/subscriptions/{subscription_id}/test")
def send_test(backend: Stores, user: Admin, subscription_id: Number) -> dict[str, Any]:
    """Sends at once, whatever the filters and the hour. 424 says why it did not arrive."""
    with backend.state.read() as session:
        row = get_subscription(session, subscription_id)
        destination = Destination(row.channel, row.url, row.secret)
    try:
        destination.deliver(
            trial_message(user.name, backend.settings.console_url), backend.clock(), backend.settings.mqtt
        )
    except Undelivered as error:
        raise HTTPException(424, f"The test was not delivered. {error}") from None
    return {"delivered": True}


def present(session: Session, row: Subscription) -> dict[str, Any]:
    owed = Notice.reason.not_in(TIMERS) | Notice.message.is_not(None)
    waiting = select(func.count()).select_from(Notice).filter_by(subscription_id=row.id, sent=None).where(owed)
    return {
        "id": row.id,
        "channel": row.channel,
        "address": Destination(row.channel, row.url).masked(),
        **Wishes.of(row).model_dump(),
        "status": "failing" if row.failures else "ok",
        "waiting": session.scalar(waiting),
        **{name: getattr(row, name) for name in ("error", "failing_since", "last_sent")},
    }


def _save(backend: Backend, subscription_id: int | None, request: SubscriptionRequest) -> dict[str, Any]:
    for kind in request.kinds:
        backend.kinds[kind]
    destination = Destination.new(request.url, request.channel) if request.url else None
    with backend.state.write() as session:
        lock_alerts(session)
        now = backend.clock()
        row = get_subscription(session, subscription_id) if subscription_id else Subscription()
        set_wishes(row, request, now)
        if destination:
            row.channel, row.url, row.secret = destination.channel, destination.url, destination.secret
            row.not_before = row.not_before if row.leased_to else None
        session.add(row)
        session.flush()
        # What the old quiet hours held back is looked at again under the new ones.
        held = update(Notice).filter_by(subscription_id=row.id, sent=None).where(Notice.reason.not_in(TIMERS))
        session.execute(held.values(due=now))
        return present(session, row) | ({"secret": row.secret} if destination and row.secret else {})
