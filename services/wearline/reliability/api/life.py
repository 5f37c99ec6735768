"""Life data, indicators, test sizes and experts. GET works on the service's own records, and POST on a file."""

from typing import Annotated

from fastapi import APIRouter, Query

from wearline.reliability.expert_ranking import rank_by_experts
from wearline.reliability.indicators import indicators_from_file, indicators_from_records
from wearline.reliability.life import life_from_file
from wearline.reliability.options import (
    ExpertOptions,
    IndicatorOptions,
    LifeOptions,
    OwnIndicatorOptions,
    OwnLifeOptions,
    SampleOptions,
)
from wearline.reliability.own_life import life_from_records
from wearline.reliability.sample_sizes import sample_sizes
from wearline.reliability.schemas.experts import ExpertsResult
from wearline.reliability.schemas.indicators import Indicators
from wearline.reliability.schemas.life import LifeResult, SampleSize, TrendResult
from wearline.web.inputs import UploadedTable
from wearline.web.roles import Stores, Viewer

router = APIRouter(prefix="/reliability", tags=["Reliability"])


@router.get("/life")
def life_of_the_fleet(
    backend: Stores, _: Viewer, options: Annotated[OwnLifeOptions, Query()]
) -> LifeResult | TrendResult:
    """From recorded failures and repairs, in days."""
    return life_from_records(backend, options).result


@router.post("/life")
def life_of_a_file(
    _: Viewer, table: UploadedTable, options: Annotated[LifeOptions, Query()]
) -> LifeResult | TrendResult:
    """Columns: time; and any of event, count, entry, unit."""
    return life_from_file(table, options).result


@router.get("/indicators")
def indicators_of_the_fleet(backend: Stores, _: Viewer, options: Annotated[OwnIndicatorOptions, Query()]) -> Indicators:
    return indicators_from_records(backend, options)


@router.post("/indicators")
def indicators_of_a_file(_: Viewer, table: UploadedTable, options: Annotated[IndicatorOptions, Query()]) -> Indicators:
    """A log of stops, a log of supply interruptions, or a table of failure modes."""
    return indicators_from_file(table, options)


@router.get("/sample-size")
def sample_size(_: Viewer, options: Annotated[SampleOptions, Query()]) -> SampleSize:
    """The size of a test from its confidence. With a prior and costs, by its cost or information too."""
    return sample_sizes(options)


@router.post("/experts")
def experts_of_a_file(_: Viewer, table: UploadedTable, options: Annotated[ExpertOptions, Query()]) -> ExpertsResult:
    """The experts' risk index and their agreement, from a long or wide table of scores. Stores nothing."""
    return rank_by_experts(table, options)
