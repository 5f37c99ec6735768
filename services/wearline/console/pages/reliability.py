"""Indicators, life data, and the log of failures and outages."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import select

from wearline.api.access import Stores, Viewer
from wearline.api.inputs import UploadedTable
from wearline.charts.life_data import indicator_charts, life_charts
from wearline.console.render import MenuEntry, render
from wearline.errors import InputError
from wearline.reliability.indicators import indicators_from_file, indicators_from_records
from wearline.reliability.life import LifeAnalysis, TrendAnalysis, life_from_file, sample_sizes
from wearline.reliability.options import (
    IndicatorOptions,
    LifeOptions,
    OwnIndicatorOptions,
    OwnLifeOptions,
    SampleOptions,
)
from wearline.reliability.own_life import life_from_records
from wearline.reliability.summaries.indicators import summarise_indicators
from wearline.reliability.summaries.life import TITLES, summarise_life, summarise_sample
from wearline.store.backend import Backend
from wearline.store.failures import failures_query, outages_query
from wearline.store.tables.assets import AssetRow, Repair
from wearline.store.tables.failures import Failure
from wearline_models.errors import ModelError

router = APIRouter(prefix="/reliability")
MENU = [MenuEntry(50, "Reliability", "/reliability")]

_PER_PAGE = 25


@router.get("")
def indicators_page(
    request: Request, backend: Stores, _: Viewer, options: Annotated[OwnIndicatorOptions, Query()]
) -> Response:
    try:
        answer = _indicators(indicators_from_records(backend, options))
    except (InputError, ModelError) as error:
        answer = {"problem": str(error)}
    return render(request, "reliability/indicators.html", options=options, **_choices(backend), **answer)


@router.post("/indicators")
def indicators_of_a_file(
    request: Request, _: Viewer, table: UploadedTable, options: Annotated[IndicatorOptions, Query()]
) -> Response:
    return render(request, "reliability/answer.html", **_indicators(indicators_from_file(table, options)))


@router.get("/life")
def life_page(request: Request, backend: Stores, _: Viewer, options: Annotated[OwnLifeOptions, Query()]) -> Response:
    choices = _choices(backend)
    if not request.query_params and choices["kinds"]:  # unlike machines share no law, so begin with one kind
        options = options.model_copy(update={"kind": choices["kinds"][0][0]})
    try:
        answer = _life(life_from_records(backend, options))
    except (InputError, ModelError) as error:
        answer = {"problem": str(error)}
    parts = _parts(backend, options.kind)
    return render(request, "reliability/life.html", options=options, laws=TITLES, parts=parts, **choices, **answer)


@router.post("/life")
def life_of_a_file(
    request: Request, _: Viewer, table: UploadedTable, options: Annotated[LifeOptions, Query()]
) -> Response:
    return render(request, "reliability/answer.html", **_life(life_from_file(table, options)))


@router.post("/sample-size")
def sample_size(request: Request, _: Viewer, options: SampleOptions) -> Response:
    return render(request, "reliability/answer.html", summary=summarise_sample(sample_sizes(options)), charts=[])


@router.get("/log")
def log_page(request: Request, backend: Stores, _: Viewer, page: Annotated[int, Query(ge=1, le=10**6)] = 1) -> Response:
    skip = (page - 1) * _PER_PAGE
    with backend.state.read() as session:
        failures = session.scalars(failures_query().offset(skip).limit(_PER_PAGE + 1)).all()
        outages = session.scalars(outages_query().offset(skip).limit(_PER_PAGE + 1)).all()
        assets = session.scalars(select(AssetRow.id).order_by(AssetRow.id)).all()
    return render(
        request,
        "reliability/log.html",
        failures=failures[:_PER_PAGE],
        outages=outages[:_PER_PAGE],
        more=max(len(failures), len(outages)) > _PER_PAGE,
        page=page,
        assets=assets,
    )


def _indicators(result: dict[str, Any]) -> dict[str, Any]:
    return {"summary": summarise_indicators(result), "charts": indicator_charts(result)}


def _life(analysis: LifeAnalysis | TrendAnalysis) -> dict[str, Any]:
    return {"summary": summarise_life(analysis.result), "charts": life_charts(analysis)}


def _choices(backend: Backend) -> dict[str, Any]:
    with backend.state.read() as session:
        rows = session.execute(select(AssetRow.kind, AssetRow.site).distinct()).all()
    titles = {name: kind.title for name, kind in backend.kinds.all.items()}
    return {
        "kinds": sorted({(kind, titles.get(kind, kind)) for kind, _ in rows}),
        "sites": sorted({(site, site) for _, site in rows if site}),
    }


def _parts(backend: Backend, kind: str | None) -> list[tuple[str, str]]:
    """Whatever has been renewed or has failed."""
    labels = {name: p.label for each in backend.kinds.all.values() for name, p in each.parameters.items()}
    with backend.state.read() as session:
        queries = [select(column).join(AssetRow).distinct() for column in (Repair.parameter, Failure.element)]
        names = {n for q in queries for n in session.scalars(q.where(AssetRow.kind == kind) if kind else q) if n}
    return sorted(((name, labels.get(name) or name) for name in names), key=lambda pair: pair[1].casefold())
