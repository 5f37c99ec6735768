"""The size of a test, and the experts' ranking."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from wearline.core.examples import FOLDER
from wearline.core.texts import _
from wearline.reliability.charts.experts import expert_charts
from wearline.reliability.charts.sizing import sample_charts
from wearline.reliability.expert_ranking import rank_by_experts
from wearline.reliability.options import ExpertOptions, SampleOptions
from wearline.reliability.pages.answers import shown
from wearline.reliability.result_rows import expert_tables, sample_tables
from wearline.reliability.sample_sizes import sample_sizes
from wearline.reliability.summaries.experts import summarise_experts
from wearline.reliability.summaries.life import summarise_sample
from wearline.tabular.parsing import read_table
from wearline.tabular.table import Table
from wearline.tabular.writing import XLSX_TYPE, as_workbook
from wearline.web.downloads import download
from wearline.web.inputs import UploadedTable
from wearline.web.render import render
from wearline.web.roles import Viewer

router = APIRouter(prefix="/reliability")

_EXAMPLE_SCORES = FOLDER / "reliability/expert_scores.csv"
_EXAMPLE_TEST = SampleOptions(
    mtbf=400,
    good=800,
    prior_exposure=1600,
    prior_failures=2,
    fixed_cost=2000,
    unit_cost=4,
    accept_loss=400_000,
    reject_loss=150_000,
    budget=30_000,
)


@router.get("/sample-size")
def sample_size_page(request: Request, _: Viewer, example: bool = False) -> Response:
    answer = _sample_size(_EXAMPLE_TEST) if example else {}
    return render(request, "reliability/sample_size.html", given=_EXAMPLE_TEST if example else None, **answer)


@router.post("/sample-size")
def sample_size(request: Request, _: Viewer, options: SampleOptions) -> Response:
    return render(request, "reliability/answer.html", **_sample_size(options))


@router.get("/experts")
def experts_page(request: Request, _: Viewer, example: bool = False) -> Response:
    answer = _experts(read_table(_EXAMPLE_SCORES), ExpertOptions()) if example else {}
    return render(request, "reliability/experts.html", **answer)


@router.post("/experts")
def experts_of_a_file(
    request: Request, _: Viewer, table: UploadedTable, options: Annotated[ExpertOptions, Query()]
) -> Response:
    return render(request, "reliability/answer.html", **_experts(table, options))


@router.get("/experts/example.xlsx")
def example_scores(_unused: Viewer) -> Response:
    """A sheet for the experts to write over."""
    table = read_table(_EXAMPLE_SCORES)
    rows = [[factor, *map(table.number, scores)] for factor, *scores in table.rows]
    return download(as_workbook(_("Scores"), [table.headers, *rows]), "expert_scores.xlsx", XLSX_TYPE)


def _sample_size(options: SampleOptions) -> dict[str, Any]:
    result = sample_sizes(options)
    return shown(summarise_sample(result), sample_charts(result), sample_tables(result), "test_size")


def _experts(table: Table, options: ExpertOptions) -> dict[str, Any]:
    result = rank_by_experts(table, options)
    return shown(summarise_experts(result), expert_charts(result), expert_tables(result), "experts_ranking")
