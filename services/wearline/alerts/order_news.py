"""Puts each event of a work order in the outbox of the subscriptions that want it."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.alerts.outbox import ORDER
from wearline.alerts.stored import lock_alerts
from wearline.alerts.subscriptions import settings_of
from wearline.alerts.tables import Notice, Subscription
from wearline.assets import AssetRow
from wearline.core.tables import Fact
from wearline.planning import OrderEvent, order_events_after

LAST_ORDER_EVENT = "last_order_event"
_AT_ONCE = 100


def untold_events(session: Session) -> Sequence[OrderEvent]:
    last = session.get(Fact, LAST_ORDER_EVENT)
    return order_events_after(session, int(last.value) if last else 0, _AT_ONCE)


def tell_order_events(session: Session, now: datetime) -> None:
    lock_alerts(session)
    events = untold_events(session)
    subscriptions = {row.id: settings_of(session, row) for row in session.scalars(select(Subscription))}
    for event in events:
        asset = session.get(AssetRow, event.content["asset"])
        content = event.content | {"event": event.event}
        for number, settings in subscriptions.items():
            if settings.send != "alerts" and settings.covers([asset] if asset else []):
                due = settings.quiet_ends(now) or now
                session.add(Notice(subscription_id=number, reason=ORDER, content=content, due=due))
    if events:
        session.merge(Fact(name=LAST_ORDER_EVENT, value=str(events[-1].id)))
