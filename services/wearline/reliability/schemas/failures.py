"""The requests and answers of the log of failures and outages."""

from datetime import datetime

from pydantic import Field

from wearline.core.answers import Answer
from wearline.core.fields import Note
from wearline.core.names import Tag
from wearline.core.tomlfile import Strict
from wearline.reliability.options import Text
from wearline.web.inputs import Moment


class FailureRequest(Strict):
    asset: Tag
    time: Moment | None = Field(default=None, description="Default: the current time.")
    element: Text = Field(default="", description="The part that failed.")
    down_hours: float | None = Field(default=None, ge=0, le=1e6)
    note: Note = ""


class OutageRequest(Strict):
    place: Tag = Field(description="An asset's ID, or the name of a feeder.")
    time: Moment
    minutes: float = Field(ge=0, le=1e7)
    planned: bool = False
    customers: int = Field(default=0, ge=0, le=10**9)
    demand_kw: float | None = Field(default=None, ge=0, le=1e9, description="The mean demand of one customer.")
    note: Note = ""


class FailureRecord(Answer):
    id: int
    asset: str = Field(validation_alias="asset_id")
    time: datetime
    element: str
    down_hours: float | None
    note: str
    recorded_by: str


class OutageRecord(Answer):
    id: int
    place: str
    time: datetime
    minutes: float
    planned: bool
    customers: int
    demand_kw: float | None
    note: str
    recorded_by: str


class LogImport(Answer):
    rows: int
    failures: int
    outages: int
    repeated: int
    """The number of rows that repeat another row."""
