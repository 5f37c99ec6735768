"""Answers about the disk and about thinning."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from wearline.core.answers import Answer
from wearline.core.tomlfile import Strict

Store = Literal["readings", "state"]


class StoreUse(Answer):
    store: Store
    program: Literal["SQLite", "InfluxDB", "PostgreSQL"]
    place: str
    """Its file, or its address."""
    size_bytes: int | None
    """Here and below, null means that it is not known."""
    growth_bytes_per_day: float | None
    free_bytes: int | None
    """On the disk that holds it."""
    days_until_full: float | None
    """At the pace of the last week, counting all else that fills the same disk."""
    outlook: Literal["filling", "not_filling", "not_known_yet", "not_visible"]
    """`not_known_yet`: it has been watched for under six hours. `not_visible`: the server cannot see its disk."""
    note: str | None
    """Why something is not known, and what to do about it."""


class DiskUse(Answer):
    measured: datetime
    stores: list[StoreUse]
    warning: str | None
    """Set when a disk has under 1 GB free, or will be full within 30 days."""


class Rule(Strict):
    after_days: float = Field(ge=7, le=36_500, description="Younger readings are left whole.")
    step_minutes: int = Field(default=60, ge=1, le=1440, description="Four readings stay of each such time.")


class KindThinning(Answer):
    kind: str
    title: str
    rules: dict[str, Rule]
    """By parameter: those of the kind's thinning.toml. Turning it on agrees to these."""
    on: bool
    rules_in_force: dict[str, Rule]
    """Those that the file had when thinning was turned on."""
    turned_on: datetime | None
    turned_on_by: str | None
    problem: str | None
    """What is wrong with the file."""


class ParameterPreview(Answer):
    parameter: str
    label: str
    after_days: float
    step_minutes: int
    series: int
    """Those that have readings to look at."""
    readings: int
    """That are old enough, and have not been thinned yet."""
    removed: int
    exact: bool
    """False means that the two counts are estimated from a sample."""


class ThinningPreview(Answer):
    kind: str
    parameters: list[ParameterPreview]
    removed: int
    exact: bool
