"""Indicators, life data, and the log of failures and outages."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from wearline.assets import asset_ids
from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.reliability.charts.life_data import indicator_charts, life_charts
from wearline.reliability.choices import kinds_and_sites, recorded_parts
from wearline.reliability.failures import failures_query, outages_query
from wearline.reliability.indicators import indicators_from_file, indicators_from_records
from wearline.reliability.life import LifeAnalysis, TrendAnalysis, life_from_file
from wearline.reliability.options import (
    IndicatorOptions,
    LifeOptions,
    OwnIndicatorOptions,
    OwnLifeOptions,
)
from wearline.reliability.own_life import life_from_records
from wearline.reliability.pages.answers import shown
from wearline.reliability.result_rows import indicator_tables, life_tables
from wearline.reliability.schemas.indicators import Indicators
from wearline.reliability.summaries.indicators import summarise_indicators
from wearline.reliability.summaries.life import TITLES, summarise_life
from wearline.web.inputs import UploadedTable
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer
from wearline_models.errors import ModelError

router = APIRouter(prefix="/reliability")
MENU = [MenuEntry(50, _("Reliability"), "/reliability")]

_PER_PAGE = 25


@router.get("")
def indicators_page(
    request: Request, backend: Stores, _: Viewer, options: Annotated[OwnIndicatorOptions, Query()]
) -> Response:
    try:
        answer = _indicators(indicators_from_records(backend, options))
    except (InputError, ModelError) as error:
        answer = {"problem": str(error)}
    return render(request, "reliability/indicators.html", options=options, **kinds_and_sites(backend), **answer)


@router.post("/indicators")
def indicators_of_a_file(
    request: Request, _: Viewer, table: UploadedTable, options: Annotated[IndicatorOptions, Query()]
) -> Response:
    return render(request, "reliability/answer.html", **_indicators(indicators_from_file(table, options)))


@router.get("/life")
def life_page(request: Request, backend: Stores, _: Viewer, options: Annotated[OwnLifeOptions, Query()]) -> Response:
    choices = kinds_and_sites(backend)
    if not request.query_params and choices["kinds"]:  # unlike machines share no law, so begin with one kind
        options = options.model_copy(update={"kind": choices["kinds"][0][0]})
    try:
        answer = _life(life_from_records(backend, options))
    except (InputError, ModelError) as error:
        answer = {"problem": str(error)}
    parts = recorded_parts(backend, options.kind)
    return render(request, "reliability/life.html", options=options, laws=TITLES, parts=parts, **choices, **answer)


@router.post("/life")
def life_of_a_file(
    request: Request, _: Viewer, table: UploadedTable, options: Annotated[LifeOptions, Query()]
) -> Response:
    return render(request, "reliability/answer.html", **_life(life_from_file(table, options)))


@router.get("/log")
def log_page(request: Request, backend: Stores, _: Viewer, page: Annotated[int, Query(ge=1, le=10**6)] = 1) -> Response:
    skip = (page - 1) * _PER_PAGE
    with backend.state.read() as session:
        failures = session.scalars(failures_query().offset(skip).limit(_PER_PAGE + 1)).all()
        outages = session.scalars(outages_query().offset(skip).limit(_PER_PAGE + 1)).all()
        assets = asset_ids(session)
    return render(
        request,
        "reliability/log.html",
        failures=failures[:_PER_PAGE],
        outages=outages[:_PER_PAGE],
        more=max(len(failures), len(outages)) > _PER_PAGE,
        page=page,
        assets=assets,
    )


def _indicators(result: Indicators) -> dict[str, Any]:
    return shown(summarise_indicators(result), indicator_charts(result), indicator_tables(result), "indicators")


def _life(analysis: LifeAnalysis | TrendAnalysis) -> dict[str, Any]:
    return shown(summarise_life(analysis.result), life_charts(analysis), life_tables(analysis.result), "life_data")
