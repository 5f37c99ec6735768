"""The answers about life data, trends and sample sizes. A life of null is never reached."""

from typing import Annotated, Literal

from pydantic import ConfigDict

from wearline.core.answers import OMIT_NULL, Answer
from wearline.reliability.schemas.sizing import Sizing

Bounds = list[float | None]  # lower and upper; null means no bound


class Lives(Answer):
    gamma_life: dict[str, float | None]
    """By γ in percent."""
    mean_life: float | None
    gamma_life_bounds: Annotated[dict[str, Bounds] | None, OMIT_NULL] = None
    mean_life_bounds: Annotated[Bounds | None, OMIT_NULL] = None


class ResidualLives(Lives):
    age: float


class ChiSquareTest(Answer):
    statistic: float | None
    freedom: int
    p_value: float | None


class FittedLaw(Lives):
    """The law's own parameters, such as `scale` and `shape`, stand beside these fields."""

    model_config = ConfigDict(extra="allow")

    log_likelihood: float
    bic: float
    chi_square: ChiSquareTest | None
    shape_bounds: Annotated[Bounds | None, OMIT_NULL] = None
    residual: Annotated[ResidualLives | None, OMIT_NULL] = None


class LeastLives(Lives):
    """One-sided bounds, for when there are too few failures to fit a law."""

    shape: float
    """The Weibull shape that is assumed."""
    residual: Annotated[ResidualLives | None, OMIT_NULL] = None


class SurvivalPoint(Answer):
    time: float | None
    survival: float | None
    lower: float | None
    upper: float | None


class Observed(Answer):
    units: int
    failures: int
    time_unit: str | None
    observation_plan: str
    confidence: float
    notes: list[str]


class LifeResult(Observed):
    best: str | None
    close: list[str]
    """The laws that fit about as well as the best one."""
    fits: dict[str, FittedLaw]
    declined: dict[str, str]
    """Each law that was not fitted, with the reason."""
    at_least: LeastLives | None
    kaplan_meier: list[SurvivalPoint]


class PowerLawProcess(Answer):
    scale: float
    shape: float
    shape_bounds: Bounds


class NextFailure(ResidualLives):
    mtbf: float | None


class TrendResult(Observed):
    """For repairable units. The last four fields are absent if there are too few failures to look for a trend."""

    mtbf: float | None
    mtbf_at_least: float
    trend: Literal["worsening", "improving", "steady"] | None = None
    laplace: Annotated[float | None, OMIT_NULL] = None
    p_value: Annotated[float | None, OMIT_NULL] = None
    power_law: Annotated[PowerLawProcess | None, OMIT_NULL] = None
    next_failure: Annotated[NextFailure | None, OMIT_NULL] = None


class SampleSize(Answer):
    confidence: float
    reliability: float | None
    failures: int
    error: float | None
    variation: float
    units_to_show: int | None
    """The number of units to test in order to show the reliability."""
    units_for_mean: int | None
    """The number of units to run to failure in order to know the mean life within the error."""
    mtbf: Annotated[float | None, OMIT_NULL] = None
    time_to_show: Annotated[float | None, OMIT_NULL] = None
    """The running time, of all the units together, that shows the MTBF."""
    sizing: Annotated[Sizing | None, OMIT_NULL] = None
    """Present if the costs were given."""
