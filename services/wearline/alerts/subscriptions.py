"""A subscription: where notices go, which alerts it wants, and when."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator
from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.access import get_person, user_of_person
from wearline.alerts.stored import RANK, AlertType, Severity
from wearline.alerts.tables import Alert, Follow, Subscription
from wearline.assets import AssetRow
from wearline.core.caller import all_sites
from wearline.core.errors import NotFound
from wearline.core.fields import Line, TimeZone
from wearline.core.names import Name, Tag
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.readings import SeriesRow
from wearline.web.users import User

_TimeOfDay = Annotated[str, Field(pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$", examples=["07:00"])]
_MONTH_S = 31 * 86400


class SubscriptionSettings(Strict):
    """All of a subscription but its address. An empty list means all."""

    name: Line = ""
    send: Literal["alerts", "orders", "both"] = Field(default="alerts", description="`orders` are work orders' events.")
    sites: list[Line] = Field(default=[], max_length=200)
    kinds: list[Name] = Field(default=[], max_length=200)
    assets: list[Tag] = Field(default=[], max_length=5000)
    types: list[AlertType] = Field(default=[], max_length=20)
    min_severity: Severity = "warning"
    group_wait_s: float = Field(default=30, ge=0, le=86400, description="Alerts within this time share a message.")
    remind_every_s: float | None = Field(
        default=None, ge=1, le=_MONTH_S, description="Reminders go on until someone acknowledges."
    )
    escalate_after_s: float | None = Field(
        default=None, ge=1, le=_MONTH_S, description="Send only what nobody has acknowledged in this time."
    )
    send_cleared: bool = True
    time_zone: TimeZone = "UTC"
    quiet_from: _TimeOfDay | None = None
    quiet_until: _TimeOfDay | None = None
    critical_breaks_quiet: bool = True
    digest_at: _TimeOfDay | None = None
    digest_only: bool = False

    @model_validator(mode="after")
    def _times_fit(self) -> Self:
        if (self.quiet_from is None) != (self.quiet_until is None):
            raise ValueError(_("quiet hours need both quiet_from and quiet_until"))
        if self.quiet_from and self.quiet_from == self.quiet_until:
            raise ValueError(_("quiet_from and quiet_until must differ"))
        if self.digest_only and not self.digest_at:
            raise ValueError(_("digest_only needs the time of the digest, digest_at"))
        return self

    def wants(self, alert: Alert, assets: Sequence[AssetRow]) -> bool:
        """`assets` are those that the alert concerns."""
        if self.send == "orders":
            return False
        if RANK[alert.severity] < RANK[self.min_severity] or (self.types and alert.types.isdisjoint(self.types)):
            return False
        return self.covers(assets)

    def covers(self, assets: Sequence[AssetRow]) -> bool:
        return not (self.sites or self.kinds or self.assets) or any(
            (not self.sites or asset.site in self.sites)
            and (not self.kinds or asset.kind in self.kinds)
            and (not self.assets or asset.id in self.assets)
            for asset in assets
        )

    def quiet_ends(self, now: datetime) -> datetime | None:
        """None outside the quiet hours."""
        if not self.quiet_from or not self.quiet_until:
            return None
        ends = self._next(self.quiet_until, now)
        return ends if ends < self._next(self.quiet_from, now) else None

    def next_digest(self, now: datetime) -> datetime | None:
        return self._next(self.digest_at, now) if self.digest_at else None

    def _next(self, time_of_day: str, now: datetime) -> datetime:
        zone = ZoneInfo(self.time_zone)
        days = (now.astimezone(zone).date() + timedelta(days=ahead) for ahead in range(3))
        moments = (datetime.combine(day, time.fromisoformat(time_of_day), zone).astimezone(UTC) for day in days)
        return next(moment for moment in moments if moment > now)


class FollowerSettings(SubscriptionSettings):
    """A person gets the alerts of each site and machine that they follow, as far as their role lets them see it."""

    user: User
    everything: bool

    def covers(self, assets: Sequence[AssetRow]) -> bool:
        if self.everything and not self.user.sites:
            return True
        # An agent's alert may name all the machines behind it.
        return all(self.user.sees(asset.site) for asset in assets) and any(
            self.everything or asset.site in self.sites or asset.id in self.assets for asset in assets
        )


def settings_of(session: Session, subscription: Subscription) -> SubscriptionSettings:
    """They were checked when they were stored."""
    if subscription.person_id is None:
        return SubscriptionSettings.model_construct(**subscription.spec)
    person = get_person(session, subscription.person_id)
    with all_sites():
        follows = session.scalars(select(Follow).filter_by(person_id=person.id)).all()
    own: dict[str, Any] = {
        "name": person.name,
        "time_zone": person.time_zone,
        "sites": [follow.site for follow in follows if follow.site],
        "assets": [follow.asset_id for follow in follows if follow.asset_id],
        "everything": any(not (follow.site or follow.asset_id) for follow in follows),
    }
    return FollowerSettings.model_construct(**subscription.spec | own, user=user_of_person(person))


def concerned(session: Session, alert: Alert) -> list[AssetRow]:
    """The alert's asset, or all that its agent sends for."""
    if alert.asset_id:
        return [session.get_one(AssetRow, alert.asset_id)]
    behind = select(SeriesRow.asset_id).filter_by(agent=alert.agent)
    return list(session.scalars(select(AssetRow).where(AssetRow.id.in_(behind))))


def get_subscription(session: Session, subscription_id: int) -> Subscription:
    subscription = session.get(Subscription, subscription_id)
    if subscription is None:
        raise NotFound(_("There is no subscription number {subscription_id}.", subscription_id=subscription_id))
    return subscription


def store_settings(subscription: Subscription, settings: SubscriptionSettings, now: datetime) -> None:
    spec: dict[str, Any] = settings.model_dump(include=set(SubscriptionSettings.model_fields))
    subscription.spec = spec
    subscription.next_digest = settings.next_digest(now)
