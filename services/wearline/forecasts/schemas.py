"""The answers of the forecast routes, and of `forecast --json`, `backtest --json` and `residual --json`.

A life or a date that is null is not reached. Keys such as "90" are the γ of a γ-percent life.
"""

from datetime import datetime
from typing import Annotated, Literal

from wearline.core.answers import OMIT_NULL, Answer
from wearline_models.wear.result import Status

ByGamma = dict[str, float | None]
DatesByGamma = dict[str, datetime | None]


class Life(Answer):
    gamma_life: ByGamma
    """The residual life that is outlived with a probability of γ percent, counted from the last reading."""
    mean_life: float | None
    interval_90: tuple[float | None, float | None]
    """The 95- and 5-percent lives."""


class SiteCorrection(Answer):
    lives: int
    """The ended lives of like parts that were replayed."""
    held_90: float
    """The share of the time for which they outlived their 90-percent life before the correction."""


class Wear(Life):
    status: Status
    reason: str
    p_wearing: float | None
    """The probability that the readings show wear, and not seasons, load, a step or noise."""
    rests_on: str
    """What the forecast rests on, in words."""
    would_narrow: list[str]
    """What would make its range narrower, in words."""
    alpha: float | None
    """Of the law: value = start + v·(age − onset)^α."""
    v: float | None
    onset: float | None
    off_law: Literal["faster", "slower"] | None
    """How the latest readings have left the law of the earlier ones."""
    life_used: float | None
    """Age ÷ (age + median residual life)."""
    age: float
    level: float | None
    """The value at the last reading, without its noise."""
    readings: int
    set_aside: int
    """Spikes and dropouts among a file's readings. In the server it is 0: screening has left them out before."""
    earlier_lives: int
    censored_lives: int
    correction: SiteCorrection | None
    """Set if the life is corrected by the back-test on like parts."""


class UnitForecast(Wear):
    """Of one unit in a file. The last three fields are there only if the file has dates."""

    unit: str
    detected_repairs: list[datetime | float]
    time_unit: Annotated[Literal["days"] | None, OMIT_NULL] = None
    as_of: Annotated[datetime | None, OMIT_NULL] = None
    gamma_date: Annotated[DatesByGamma | None, OMIT_NULL] = None


class ParameterForecast(Wear):
    parameter: str
    time_unit: str
    limit: float
    episode_start: datetime
    onset_date: datetime | None
    as_of: datetime
    """The time of the last reading."""
    gamma_date: DatesByGamma


class FleetForecast(ParameterForecast):
    asset: str


class AssetLife(Life):
    """The time until the first of a machine's parameters reaches its limit."""

    limited_by: str
    time_unit: Literal["days"]
    life_used: float | None
    as_of: datetime
    gamma_date: DatesByGamma


class EarlierForecast(Answer):
    as_of: datetime
    episode_start: datetime
    replayed: bool
    """True if it was worked out afterwards, from imported history."""
    gamma_date: DatesByGamma


class PartKind(Answer):
    """Like parts, whose episodes learn from each other."""

    id: str
    kind: str
    parameter: str
    title: str
    limit: float | None
    unit: str
    time_unit: str
    earlier_lives: int
    censored_lives: int


class ReplayedForecast(Answer):
    age: float
    residual_life: float
    """As it turned out."""
    gamma_life: ByGamma


class ReplayedEpisode(Answer):
    episode: str
    life: float
    prognostic_horizon: float
    forecasts: list[ReplayedForecast]


class Backtest(Answer):
    """Shares are between 0 and 1."""

    forecasts: int
    corrected_forecasts: int
    """Those that were corrected by the back-test on lives that had already ended."""
    held: ByGamma
    """The share that outlived each γ-percent life."""
    coverage_90: float | None
    error: float | None
    """The median error of the median, as a share of the true residual life."""
    alpha_lambda: dict[str, float | None]
    """At each share of the life, the share of medians that were within 20 % of the truth."""
    prognostic_horizon: float | None
    """How long before the end the median came within a tenth of the life, and stayed so."""
    episodes: list[ReplayedEpisode]


class PartKindBacktest(Backtest, PartKind):
    pass


class HandbookLife(Answer):
    residual_life: float | None
