"""`wearline.sample_size` and `experts`: what to do where the records are not enough."""

from functools import partial
from typing import Literal, Unpack

from wearline.core.calls import analysis
from wearline.core.results import OneResult, Row
from wearline.reliability.analyses.shared import checked, first_table, in_short
from wearline.reliability.charts.experts import expert_charts
from wearline.reliability.charts.sizing import sample_charts
from wearline.reliability.expert_ranking import rank_by_experts
from wearline.reliability.options import ExpertOptions, SampleOptions
from wearline.reliability.result_rows import expert_tables, sample_tables
from wearline.reliability.sample_sizes import sample_sizes
from wearline.reliability.schemas.experts import ExpertsResult
from wearline.reliability.schemas.life import SampleSize
from wearline.reliability.schemas.sizing import Criterion
from wearline.reliability.summaries.experts import summarise_experts
from wearline.reliability.summaries.life import summarise_sample
from wearline.tabular.given import Column, Reading, TableLike, renames_only, table_of


class SampleSizeResult(OneResult, SampleSize):
    """With costs, `sizing.chosen` is the plan, and the frame has a row for each plan. Without them it has one row."""

    def _rows(self) -> list[Row]:
        return first_table(sample_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_sample(self))


class ExpertRanking(OneResult, ExpertsResult):
    """`index` is in points, and is not a probability. The frame has a row for each factor, greatest risk first."""

    def _rows(self) -> list[Row]:
        return first_table(expert_tables(self))

    def _summary(self) -> str:
        return in_short(summarise_experts(self))


@analysis
def sample_size(
    *,
    reliability: float | None = None,
    mtbf: float | None = None,
    failures: int = 0,
    error: float | None = None,
    variation: float = 1,
    confidence: float = 0.9,
    good: float | None = None,
    prior_exposure: float | None = None,
    prior_failures: float | None = None,
    fixed_cost: float | None = None,
    unit_cost: float | None = None,
    accept_loss: float | None = None,
    reject_loss: float | None = None,
    budget: float | None = None,
    choose: Criterion | None = None,
) -> SampleSizeResult:
    """Calculate how large a reliability test must be: from its confidence, or from its costs.

    - `reliability`, `mtbf`: what the test must show: a probability of no failure or of starting, or an MTBF in hours.
    - `failures`, `confidence`: how many failures the test may have, and the confidence, such as 0.9.
    - `error`, `variation`: the relative error allowed in the mean life, and the life's coefficient of variation.

    To choose the length, the acceptance number and the risks by their costs, also give:

    - `prior_exposure`, `prior_failures`: the hours or starts of recent service, and the failures in them.
    - `fixed_cost`, `unit_cost`: the cost of testing at all, and that of each hour or start.
    - `accept_loss`, `reject_loss`: the loss if bad equipment is accepted, and if good equipment is rejected.
    - `budget`: the most that the test may cost.
    - `choose`: "least_cost" needs the losses, "most_information" a budget, and "information_per_cost" a fixed cost.
      Default: the first of these that is possible.
    - `good`: the higher level that should pass, for the producer's risk.

    >>> import wearline
    >>> wearline.sample_size(reliability=0.9, confidence=0.9).units_to_show
    22
    >>> costs = {"fixed_cost": 2000, "unit_cost": 4, "accept_loss": 400_000, "reject_loss": 150_000}
    >>> result = wearline.sample_size(mtbf=400, prior_exposure=1600, prior_failures=2, **costs)
    >>> result.to_frame()[["plan", "exposure", "allowed_failures", "total_cost"]].round()
                       plan  exposure  allowed_failures  total_cost
    0            least_cost    3720.0                 8     51433.0
    1  information_per_cost    1450.0                 3     57263.0
    2               no_test       0.0                 0     95241.0
    3                 usual     921.0                 0     88618.0
    """
    options = checked(
        SampleOptions,
        reliability=reliability,
        mtbf=mtbf,
        failures=failures,
        error=error,
        variation=variation,
        confidence=confidence,
        good=good,
        prior_exposure=prior_exposure,
        prior_failures=prior_failures,
        fixed_cost=fixed_cost,
        unit_cost=unit_cost,
        accept_loss=accept_loss,
        reject_loss=reject_loss,
        budget=budget,
        choose=choose,
    )
    found = sample_sizes(options)
    return SampleSizeResult._of(found, partial(sample_charts, found))


@analysis
def experts(
    table: TableLike,
    *,
    values: Literal["scores", "ranks"] | None = None,
    rows: Literal["factors", "experts"] | None = None,
    scale: float | None = None,
    column: Column = None,
    **reading: Unpack[Reading],
) -> ExpertRanking:
    """Rank risks by experts' scores, and measure how far the experts agree (Kendall's W).

    The index is the sum of likelihood × importance × priority. The scores are ordinal, so it is not a probability.

    - `table`: expert, factor, likelihood and importance, and perhaps priority and asset; or a row for each factor,
      with columns such as "Olena: likelihood"; or one score or rank from each expert. NaN is a gap, and never 0.
    - `values`: for one number from each expert: "scores" if a high one is a great risk, "ranks" if 1 is the greatest.
    - `rows`: what each row of a wide table stands for, if its header does not say.
    - `scale`: the highest possible score. A higher one is refused.

    >>> import wearline
    >>> result = wearline.experts(wearline.example("expert_scores.csv"))
    >>> result.to_frame()[["rank", "factor", "index"]].head(3)
       rank                     factor      index
    0     1      Aged paper insulation  56.500000
    1     2          Bushing breakdown  42.500000
    2     3  Worn tap changer contacts  29.333333
    >>> [view.expert for view in result.experts if view.stands_apart]
    ['Contractor']
    """
    options = checked(ExpertOptions, values=values, rows=rows, scale=scale)
    found = rank_by_experts(table_of(table, renames_only(reading, column)), options)
    return ExpertRanking._of(found, partial(expert_charts, found))
