"""The requests and answers about alerts, subscriptions and following."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wearline.alerts.channels import Channel
from wearline.alerts.channels.webhook import check_headers
from wearline.alerts.rules import Rule
from wearline.alerts.stored import AlertType, Severity, State
from wearline.alerts.subscriptions import SubscriptionSettings
from wearline.core.answers import OMIT_NULL, Answer
from wearline.core.fields import Line
from wearline.core.names import Tag
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline.web.inputs import Moment


class Remark(Strict):
    note: str = Field(default="", max_length=2000)


class Shelving(Remark):
    until: Moment | None = None
    hours: float | None = Field(default=None, gt=0, le=24 * 366, description="In place of `until`.")

    @model_validator(mode="after")
    def _has_one_end(self) -> Self:
        if (self.until is None) == (self.hours is None):
            raise ValueError(_("give either until or hours"))
        return self


class Acknowledgement(Remark):
    alerts: list[Annotated[int, Field(ge=1, lt=2**31)]] = Field(max_length=1000)


class Acknowledged(Answer):
    acknowledged: list[int]
    """The alerts that were still open."""


class OwnerRequest(Strict):
    owner: Line = Field(default="", description="A person's name. An empty name means nobody.")


class AlertAnswer(Answer):
    id: int
    asset_id: str | None
    asset_name: str | None
    site: str | None
    kind: str | None
    agent: str | None
    parameter: str | None
    type: AlertType
    severity: Severity
    state: State
    title: str
    measured: str
    time_left: str
    advice: str
    since: datetime | None
    raised: datetime
    updated: datetime
    cleared: datetime | None
    acknowledged_by: str | None
    owner: str | None
    shelved_until: datetime | None
    historic: bool
    """It rests on old readings."""
    silenced: bool
    """Work on the machine is in progress."""


class EventAnswer(Answer):
    id: int
    time: datetime
    event: str
    severity: Severity
    by: str | None
    note: str


class SignAnswer(Answer):
    type: AlertType
    parameter: str | None
    severity: Severity
    title: str
    measured: str
    since: datetime


class AlertWithHistory(AlertAnswer):
    signs: list[SignAnswer]
    """What the checks see of this fault now."""
    history: list[EventAnswer]


class EventOfAlert(EventAnswer):
    alert: AlertAnswer


class RuleAnswer(Rule):
    """It has only the settings that were given."""

    id: int


class SubscriptionRequest(SubscriptionSettings):
    url: str | None = Field(default=None, max_length=2000, repr=False, description="A change may leave it out.")
    channel: Channel | None = Field(default=None, description="Default: the one that fits the address.")
    headers: dict[str, str] | None = Field(
        default=None, max_length=20, repr=False, description="For a webhook. A change may leave them out."
    )

    @field_validator("url")
    @classmethod
    def _is_one_line(cls, url: str | None) -> str | None:
        if url and not url.strip().isprintable():
            raise ValueError(_("must not hold a line break or another control character"))
        return url and url.strip()

    @field_validator("headers", mode="before")
    @classmethod
    def _from_lines(cls, given: Any) -> Any:
        """The console sends them as lines of text."""
        if not isinstance(given, str):
            return given
        pairs = (line.partition(":") for line in given.splitlines() if line.strip())
        return {name.strip(): value.strip() for name, _, value in pairs}

    @field_validator("headers")
    @classmethod
    def _can_be_sent(cls, headers: dict[str, str] | None) -> dict[str, str] | None:
        check_headers(headers or {})
        return headers


class SubscriptionAnswer(SubscriptionSettings):
    id: int
    channel: str
    address: str = Field(description="Without its secrets.")
    header_names: list[str]
    personal: bool = Field(description="It belongs to a person, and covers what they follow.")
    status: Literal["ok", "failing"]
    waiting: int
    refused: int = Field(description="The waiting notices that the service has refused. Later ones pass them.")
    error: str | None
    failing_since: datetime | None
    last_sent: datetime | None
    secret: Annotated[str | None, OMIT_NULL] = None


class FollowRequest(Strict):
    site: Line = ""
    asset: Tag | None = Field(default=None, description="With neither a site nor an asset, it is the whole fleet.")
    follow: bool = Field(default=True, description="False stops following.")


class FollowingOptions(Strict):
    min_severity: Severity = "warning"
    send_cleared: bool = True


class Following(Answer):
    email: str
    everything: bool
    sites: list[str]
    assets: list[str]
    min_severity: Severity
    send_cleared: bool
    problem: str | None
    """Why e-mail is not reaching this person."""
