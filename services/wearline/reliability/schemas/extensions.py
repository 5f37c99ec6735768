"""The answers about extending an assigned life."""

from typing import Annotated, Any

from wearline.core.answers import OMIT_NULL, Answer
from wearline.reliability.schemas.sizing import Indicator, Sizing
from wearline_models.reliability.lattice import Decision


class MeanLength(Answer):
    """The mean length of the test if the equipment is at the required level, and if it is at the good level."""

    required: float
    good: float


class Risks(Answer):
    consumer_risk: float
    producer_risk: float


class SimulatedRisks(Risks):
    runs: int
    mean_length: MeanLength


class ExactRisks(Risks):
    mean_length: MeanLength
    longest: float
    shorter_by: Annotated[float | None, OMIT_NULL] = None
    """The share by which it is shorter than a single-stage test without a prior."""


class ComparedPlan(ExactRisks):
    plan: str
    with_prior: bool


class Prior(ExactRisks):
    age: float
    exposure: float
    failures: int


class Border(Answer):
    failures: int
    accept_from: float
    reject_until: float | None


class CharacteristicPoint(Answer):
    level: float
    accepted: float
    mean_length: float


class IntervalEstimate(Answer):
    age: float
    exposure: float
    failures: int
    level: float | None
    rate: float
    rate_variance: float


class IndicatorTrend(Answer):
    intervals: list[IntervalEstimate]
    level_now: float | None
    growth: float
    dispersion: float
    mean_residual_life: float | None
    gamma_residual_life: float | None
    furthest: float
    """How far the trend may be extrapolated: half the span of its records."""


class IndicatorTest(Answer):
    required: float
    good: float
    plan: str
    planned: Risks
    prior: Prior | None
    exact: ExactRisks
    simulated: SimulatedRisks
    plans: list[ComparedPlan]
    borders: list[Border]
    characteristic: list[CharacteristicPoint]
    decision: Decision
    tested: float
    failures_at: list[float]
    to_accept: float | None
    """The further exposure without a failure that would accept the equipment."""
    chance_of_required: float
    trend: IndicatorTrend | None
    sizing: Annotated[Sizing | None, OMIT_NULL] = None
    """Present if the case gives the costs."""


class ExtensionResult(Answer):
    title: str
    time_unit: str
    age_unit: str
    assigned_life: float
    gamma: float
    age: float
    decision: Decision
    new_assigned_life: float | None
    reason: str
    indicators: dict[Indicator, IndicatorTest]
    notes: list[str]


class KeptCase(Answer):
    name: str
    case: dict[str, Any]
    """The case in the form in which it is sent."""


class DecidedCase(KeptCase):
    decision: Decision


class NamedExtensionResult(ExtensionResult):
    name: str


class KeptCaseResult(ExtensionResult, KeptCase):
    pass
