"""Systems, live or from a file."""

from typing import Any

from fastapi import APIRouter, Request, Response

from wearline.core.errors import InputError
from wearline.reliability.charts.systems import system_charts
from wearline.reliability.inputs import Asked, SavedName, UploadedSystem, analysed
from wearline.reliability.outlooks import outlook_of
from wearline.reliability.pages.answers import shown
from wearline.reliability.result_rows import system_tables
from wearline.reliability.saved import model_of, saved_system, saved_systems
from wearline.reliability.summaries.systems import summarise_system
from wearline.reliability.systems import SystemAnalysis
from wearline.web.render import render
from wearline.web.roles import ALL_SITES, Stores, Viewer
from wearline_models.errors import ModelError

router = APIRouter(prefix="/reliability/systems")


@router.get("", dependencies=[ALL_SITES])
def systems_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        rows = saved_systems(session)
    systems = [outlook_of(backend, row.name, row.model) for row in rows]
    return render(request, "reliability/systems.html", systems=systems)


@router.post("")
def system_of_a_file(request: Request, backend: Stores, _: Viewer, model: UploadedSystem, options: Asked) -> Response:
    return render(request, "reliability/answer.html", **_answer(analysed(backend, model, options)))


@router.get("/{name}", dependencies=[ALL_SITES])
def system_page(request: Request, backend: Stores, _: Viewer, name: SavedName, options: Asked) -> Response:
    with backend.state.read() as session:
        row = saved_system(session, name)
    model = model_of(row)
    try:
        answer = _answer(analysed(backend, model, options))
    except (InputError, ModelError) as error:
        answer = {"problem": str(error)}
    return render(request, "reliability/system.html", saved=row, model=model, options=options, **answer)


def _answer(analysis: SystemAnalysis) -> dict[str, Any]:
    return shown(summarise_system(analysis.result), system_charts(analysis), system_tables(analysis.result), "system")
