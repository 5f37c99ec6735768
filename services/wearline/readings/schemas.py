"""What the API says of readings, and of what became of those that came."""

from datetime import datetime

from wearline.core.answers import Answer


class RejectedInAck(Answer):
    index: int | None
    """The place in the message's list of readings, or null if no one place is at fault."""
    asset: str | None
    parameter: str | None
    reason: str


class Ack(Answer):
    batch: str | int | None
    stored: int
    rejected: list[RejectedInAck]


class RejectionAnswer(Answer):
    asset: str | None
    received: datetime
    sender: str
    parameter: str | None
    reason: str
    content: str


class UnconfiguredSeries(Answer):
    asset: str
    parameter: str
    last_time: datetime


class SeriesAnswer(Answer):
    parameter: str
    """With its point, as in `DE H/vibration_mm_s`."""
    first_time: datetime
    last_time: datetime


class AgentAnswer(Answer):
    name: str
    state: str
    """online, stopped or lost."""
    last_seen: datetime
    waiting: int
    """The number of batches in its outbox."""
    problems: dict[str, str]
    """What is wrong, for each source that has a problem."""
