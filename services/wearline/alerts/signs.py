"""What a check says: that it sees a sign of trouble now, or that the sign has cleared.

The signs of one fault, such as a level, a short life and a finding, make one alert.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline.assets import Asset, repairs_of
from wearline.condition import (
    Responses,
    SeriesState,
    calls_for_work,
    gives_date,
    series_states,
    series_topics,
    usable_responses,
)
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.cached import cached_property
from wearline.core.reading_store import BEGINNING
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.forecasts import Forecast, forecasts_of
from wearline.screening import Screened

# A result that is older than this came late: from a laboratory, a route or an import.
RECENT = timedelta(days=7)


@dataclass(frozen=True, kw_only=True)
class Sign:
    type: str
    severity: str
    title: str
    measured: str
    time_left: str
    advice: str
    since: datetime
    as_of: datetime
    asset_id: str | None = None
    agent: str | None = None
    parameter: str | None = None
    level: str | None = None  # which one a sign of the type "level" has passed: warning or limit
    historic: bool = False  # Its series has been overdue for long, so the machine may be quite different by now.
    topics: list[str] = field(default_factory=list)  # Signs of one asset that share a topic are one fault.


@dataclass(frozen=True)
class Cleared:
    why: str


SWITCHED_OFF = Cleared(_("A rule has switched this alert off."))
NOT_WATCHED = Cleared(_("The parameter is no longer watched for this."))
REPAIRED = Cleared(_("A repair was recorded."))
RETIRED = Cleared(_("The machine has been retired."))

# By key. A sign whose key is missing stays as it is.
Verdicts = dict[str, Sign | Cleared]


def key_of(type: str, owner: str, *names: str) -> str:
    """A tag may hold a slash, and so may a series' name. The tag's is escaped to keep every key unique."""
    return "/".join((type, owner.replace("/", "\\/"), *names))


class Machine:
    """What the checks ask of one asset. Each answer is fetched once, and only if it is needed."""

    def __init__(self, backend: Backend, session: Session, asset: Asset, now: datetime) -> None:
        self.backend = backend
        self.session = session
        self.asset = asset
        self.now = now

    @cached_property
    def readings(self) -> Screened:
        return Screened.of(self.backend, self.asset)

    @cached_property
    def forecasts(self) -> dict[str, Forecast]:
        return forecasts_of(self.session, self.asset.id)

    @cached_property
    def series(self) -> dict[str, SeriesState]:
        return series_states(self.session, self.asset)

    @cached_property
    def responses(self) -> Responses:
        return usable_responses(self.backend.kinds, self.asset.spec.kind)

    def episode_start(self, name: str) -> int:
        """Readings before this are of a part that has been replaced."""
        repairs = repairs_of(self.session, self.asset.id, name)
        return to_micros(repairs[-1].time) if repairs else BEGINNING

    def topics(self, name: str) -> list[str]:
        return sorted(series_topics(self.asset, self.responses, name))

    def is_historic(self, name: str, as_of: datetime) -> bool:
        """A late result is still news, for as long as the next one is not long overdue."""
        if self.now - as_of <= RECENT:
            return False
        return name not in self.series or self.series[name].is_overdue(self.now)


def time_left(machine: Machine, name: str, gamma: float = 90) -> str:
    parameter = machine.asset.parameters[name]
    forecast = machine.forecasts.get(name)
    now = machine.now
    if not parameter.ends_life:
        return _("This is a reason to look. It does not say how long the machine will last.")
    if not parameter.forecast or not parameter.dates or parameter.limit is None:
        return _("Not forecast for this quantity.")
    if forecast is None or forecast.wear.status == "too_few_readings":
        return _("Not known yet: there are too few readings for a forecast.")
    sure = forecast.date(gamma)
    likely = forecast.date(50)
    if forecast.wear.status == "at_limit":
        return _("None: the limit has been reached.")
    if sure is None or not gives_date(parameter, forecast):
        return _("The trend so far does not lead to the limit.")
    median = " " + _("The median forecast is {date}.", date=words.date(likely)) if likely else ""
    if not calls_for_work(parameter, forecast):
        return _("Not known yet. If this is wear, the limit may be reached from {date}.", date=words.date(sure))
    if sure <= now:
        return (
            _(
                "It may reach its limit at any time: the {gamma:g} % life ended on {date}.",
                gamma=gamma,
                date=words.date(sure),
            )
            + median
        )
    left = words.duration((sure - now) / timedelta(days=1))
    return (
        _("At least {left}, until {date}, with {gamma:g} % probability.", left=left, date=words.date(sure), gamma=gamma)
        + median
    )
