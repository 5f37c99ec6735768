"""The durable outbox: which notices are owed to whom, and which of them go out together next."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from wearline.alerts.refusals import SET_ASIDE, new_message_id
from wearline.alerts.stored import RANK, alerts_query, describe
from wearline.alerts.subscriptions import SubscriptionSettings, concerned, settings_of
from wearline.alerts.tables import IN_SUMMARY, SUMMARY, Alert, Notice, Subscription
from wearline.assets import AssetRow
from wearline.core.cached import cached_property

TIMERS = ("reminder", "escalated")  # owed only if nobody has acknowledged by then
ORDER = "order"
_SENT_ALONE = Notice.reason.in_((SUMMARY, ORDER))
_MOST_IN_A_MESSAGE = 500
_UNSTARTED_TIMER = Notice.reason.in_(TIMERS) & Notice.message.is_(None)


class Outbox:
    """Inside a write transaction that holds `lock_alerts`."""

    def __init__(self, session: Session, now: datetime) -> None:
        self._session = session
        self._now = now

    def announce(self, alert: Alert, reason: str, *, only_by_type: bool = False) -> None:
        """`only_by_type` is for a new sign: it tells those who chose its type, and do not know of the alert yet."""
        assets = concerned(self._session, alert) if self._subscriptions else []
        told = self._told(alert) if only_by_type else set()
        for subscription_id, settings in self._subscriptions.items():
            if settings.digest_only or not settings.wants(alert, assets):
                continue
            if only_by_type and (subscription_id in told or not settings.types):
                continue
            if settings.escalate_after_s is None or subscription_id in self._told(alert):
                self._add(subscription_id, alert, reason, settings.group_wait_s)
            elif not self._session.scalar(
                select(Notice.id).filter_by(subscription_id=subscription_id, alert_id=alert.id)
            ):
                self._add(subscription_id, alert, "escalated", settings.escalate_after_s)

    def summarise(self, alerts: Sequence[Alert]) -> None:
        """One message to each subscription about the alerts that an import has raised, the worst first."""
        ranked = sorted(alerts, key=lambda alert: (alert.historic, -RANK[alert.severity]))
        for subscription_id, settings in self._subscriptions.items():
            if settings.digest_only:
                continue
            wanted = [alert for alert in ranked if settings.wants(alert, concerned(self._session, alert))]
            if settings.escalate_after_s is not None:
                for alert in wanted:
                    if not alert.historic:
                        self._add(subscription_id, alert, "escalated", settings.escalate_after_s)
            elif wanted:
                content = {"open": len(wanted), "alerts": [self._snapshot(a) for a in wanted[:_MOST_IN_A_MESSAGE]]}
                is_urgent = any(alert.severity == "critical" and not alert.historic for alert in wanted)
                quiet_ends = None if is_urgent and settings.critical_breaks_quiet else settings.quiet_ends(self._now)
                due = quiet_ends or self._now
                self._session.add(Notice(subscription_id=subscription_id, reason=SUMMARY, content=content, due=due))
                for alert in wanted:
                    self._follow_up_summary(subscription_id, alert, due)

    def announce_cleared(self, alert: Alert, why: str) -> None:
        for subscription_id in self._told(alert):
            settings = self._subscriptions[subscription_id]
            if settings.send_cleared:
                self._add(subscription_id, alert, "cleared", settings.group_wait_s, note=why)

    def cancel_timers(self, alert: Alert) -> None:
        self._session.execute(delete(Notice).where(Notice.alert_id == alert.id, _UNSTARTED_TIMER))

    def next_message(self, subscription: Subscription) -> list[Notice]:
        """The notices of the message that has failed so far, or else of a new one; none if nothing is due."""
        session = self._session
        settings = settings_of(session, subscription)
        unsent = select(Notice).filter_by(subscription_id=subscription.id, sent=None).order_by(Notice.id)
        begun = unsent.where(Notice.message.is_not(None), ~SET_ASIDE | (Notice.due <= self._now))
        if first := session.scalar(begun.limit(1)):
            return list(session.scalars(unsent.filter_by(message=first.message)))
        unsent = unsent.filter_by(message=None)
        if subscription.next_digest and subscription.next_digest <= self._now:
            subscription.next_digest = settings.next_digest(self._now)
            notices = [self._digest(subscription.id, settings)]
        elif single := session.scalar(unsent.where(_SENT_ALONE, Notice.due <= self._now).limit(1)):
            notices = [single]
        else:
            # Whatever is still waiting for its group goes along with the first that is due.
            unsent = unsent.where(~_SENT_ALONE)
            waiting = session.scalars(unsent.where((Notice.due <= self._now) | Notice.reason.not_in(TIMERS))).all()
            notices = self._outside_quiet_hours(waiting, settings)
            notices = notices[:_MOST_IN_A_MESSAGE] if any(notice.due <= self._now for notice in notices) else []
        message = new_message_id()
        for notice in notices:
            notice.message = message
            notice.due = self._now
        if settings.remind_every_s:
            for alert_id in {notice.alert_id for notice in notices if notice.alert_id}:
                self._remind(subscription.id, session.get_one(Alert, alert_id), settings.remind_every_s)
        return notices

    @cached_property
    def _subscriptions(self) -> dict[int, SubscriptionSettings]:
        return {row.id: settings_of(self._session, row) for row in self._session.scalars(select(Subscription))}

    def _told(self, alert: Alert) -> set[int]:
        """The subscriptions that have had this alert, or are sure to get it."""
        told = select(Notice.subscription_id).where(Notice.alert_id == alert.id, ~_UNSTARTED_TIMER)
        return set(self._session.scalars(told))

    def _add(self, subscription_id: int, alert: Alert, reason: str, wait_s: float, **more: str) -> None:
        due = self._now + timedelta(seconds=wait_s)
        content = self._snapshot(alert) | more
        notice = Notice(subscription_id=subscription_id, alert_id=alert.id, reason=reason, content=content, due=due)
        self._session.add(notice)

    def _follow_up_summary(self, subscription_id: int, alert: Alert, due: datetime) -> None:
        """Whoever has had an alert in a summary is reminded of it, and is told when it clears."""
        own = {"subscription_id": subscription_id, "alert_id": alert.id}
        self._session.add(Notice(**own, reason=IN_SUMMARY, content={}, due=due, sent=due))
        every_s = self._subscriptions[subscription_id].remind_every_s
        if every_s and not alert.historic:
            self._remind(subscription_id, alert, (due - self._now).total_seconds() + every_s)

    def _snapshot(self, alert: Alert) -> dict[str, Any]:
        asset = self._session.get(AssetRow, alert.asset_id) if alert.asset_id else None
        return dict(to_jsonable_python(describe(alert, asset)))

    def _remind(self, subscription_id: int, alert: Alert, wait_s: float) -> None:
        earlier = delete(Notice).filter_by(subscription_id=subscription_id, alert_id=alert.id).where(_UNSTARTED_TIMER)
        self._session.execute(earlier)
        if alert.state == "raised" and not alert.silenced:
            self._add(subscription_id, alert, "reminder", wait_s)

    def _outside_quiet_hours(self, notices: Sequence[Notice], settings: SubscriptionSettings) -> list[Notice]:
        """Puts the others off until the quiet hours end."""
        for notice in notices:
            if notice.reason in TIMERS:
                notice.content = self._snapshot(self._session.get_one(Alert, notice.alert_id))
        ends = settings.quiet_ends(self._now)
        if ends is None:
            return list(notices)
        urgent = {n.alert_id for n in notices if n.content["severity"] == "critical" and settings.critical_breaks_quiet}
        for notice in notices:
            if notice.alert_id not in urgent:
                notice.due = ends
        return [notice for notice in notices if notice.alert_id in urgent]

    def _digest(self, subscription_id: int, settings: SubscriptionSettings) -> Notice:
        lately = (Alert.cleared > self._now - timedelta(days=1)) & ~Alert.historic
        rows = self._session.execute(alerts_query().where(Alert.open_key.is_not(None) | lately)).all()
        wanted = [
            describe(alert, asset)
            for alert, asset in rows
            if settings.wants(alert, [asset] if asset else concerned(self._session, alert))
        ]
        cleared = sum(alert["state"] == "cleared" for alert in wanted)
        content = {"open": len(wanted) - cleared, "cleared": cleared, "alerts": wanted[:_MOST_IN_A_MESSAGE]}
        notice = Notice(subscription_id=subscription_id, reason="digest", content=to_jsonable_python(content))
        notice.due = self._now
        self._session.add(notice)
        return notice
