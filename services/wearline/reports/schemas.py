"""The requests and answers about scheduled reports."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from wearline.core.answers import Answer
from wearline.core.fields import COMMAS, EmailAddress, Line, TimeZone
from wearline.core.names import Tag
from wearline.core.tomlfile import Strict

Every = Literal["week", "month"]


class ScheduleRequest(Strict):
    site: Line = Field(default="", description="Default: all sites.")
    asset: Tag | None = Field(default=None, description="Sends this machine's report in place of a site's.")
    every: Every = Field(default="month", description="It goes out at 06:00 on Monday, or on the first of the month.")
    recipients: Annotated[list[EmailAddress], COMMAS] = Field(min_length=1, max_length=50)
    time_zone: TimeZone | None = Field(default=None, description="Default: the caller's own.")


class ScheduleAnswer(Answer):
    id: int
    site: str
    asset_id: str | None
    every: Every
    recipients: list[str]
    time_zone: str
    next_due: datetime
    last_sent: datetime | None
    created_by: str
