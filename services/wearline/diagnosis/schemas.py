"""What the API says of findings."""

from datetime import datetime

from wearline.core.answers import Answer


class FindingAnswer(Answer):
    id: int
    asset: str
    site: str
    method: str
    """Such as gas or bearing."""
    code: str
    title: str
    severity: str
    confidence: str
    evidence: str
    advice: str
    stage: int | None
    """Of a bearing's damage."""
    point: str | None
    """The measuring point that shows it most."""
    since: datetime
    """This and the next two are times of measurement."""
    updated: datetime
    cleared: datetime | None
