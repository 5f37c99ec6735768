"""Subscriptions as an admin sets them and sees them."""

from sqlalchemy import Select, func, select, update
from sqlalchemy.orm import Session

from wearline.access import get_person
from wearline.alerts.channels import Destination
from wearline.alerts.outbox import TIMERS
from wearline.alerts.refusals import count_set_aside
from wearline.alerts.schemas import SubscriptionAnswer, SubscriptionRequest
from wearline.alerts.stored import lock_alerts
from wearline.alerts.subscriptions import SubscriptionSettings, get_subscription, settings_of, store_settings
from wearline.alerts.tables import Notice, Subscription
from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.mail import mail_server


def destination_of(session: Session, row: Subscription) -> Destination:
    url = get_person(session, row.person_id).email if row.person_id else row.url
    return Destination(
        row.channel, url, row.secret, row.headers, mail_server(session) if row.channel == "mail" else None
    )


def present(session: Session, row: Subscription) -> SubscriptionAnswer:
    owed = Notice.reason.not_in(TIMERS) | Notice.message.is_not(None)
    waiting = select(func.count()).select_from(Notice).filter_by(subscription_id=row.id, sent=None).where(owed)
    settings = settings_of(session, row)
    return SubscriptionAnswer.model_construct(
        **{name: getattr(settings, name) for name in SubscriptionSettings.model_fields},
        id=row.id,
        channel=row.channel,
        address=destination_of(session, row).masked(),
        header_names=list(row.headers),
        personal=row.person_id is not None,
        status="failing" if row.failures else "ok",
        waiting=session.scalar(waiting) or 0,
        refused=count_set_aside(session, row.id),
        error=row.error,
        failing_since=row.failing_since,
        last_sent=row.last_sent,
    )


def save_subscription(
    backend: Backend, subscription_id: int | None, request: SubscriptionRequest
) -> SubscriptionAnswer:
    for kind in request.kinds:
        backend.kinds[kind]
    destination = Destination.new(request.url, request.channel) if request.url else None
    with backend.state.write() as session:
        lock_alerts(session)
        now = backend.clock()
        row = get_subscription(session, subscription_id) if subscription_id else Subscription()
        if row.person_id:
            raise InputError(_("This subscription is a person's own. They change it on their Following page."))
        store_settings(row, request, now)
        if destination:
            row.channel = destination.channel
            row.url = destination.url
            row.secret = destination.secret
            row.headers = {}  # The old ones must not go to another address.
            row.not_before = row.not_before if row.leased_to else None
        if request.headers and row.channel != "webhook":
            raise InputError(_("headers: only a webhook takes them. Leave them out."))
        if request.headers is not None:
            row.headers = request.headers
        session.add(row)
        session.flush()
        # What the old quiet hours held back is looked at again under the new ones.
        held = update(Notice).filter_by(subscription_id=row.id, sent=None).where(Notice.reason.not_in(TIMERS))
        session.execute(held.values(due=now))
        return present(session, row).model_copy(update={"secret": row.secret if destination else None})


def subscriptions_query() -> Select[Subscription]:
    return select(Subscription).order_by(Subscription.id)
