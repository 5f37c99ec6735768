"""The fleet's health, and a transformer's allowed load."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from wearline.assets import site_names
from wearline.core.texts import _
from wearline.transformers.health_charts import TONES, fleet_charts
from wearline.transformers.health_live import fleet_health
from wearline.transformers.health_report import label
from wearline.transformers.lookup import get_transformer
from wearline.transformers.schemas.thermal import LoadingQuestion
from wearline.transformers.thermal_live import allowed_load
from wearline.transformers.thermal_report import LIMITS, LOADINGS, time_in_words
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(36, _("Transformers"), "/transformers")]

_PER_PAGE = 50


@router.get("/transformers")
def health_page(
    request: Request, backend: Stores, _: Viewer, site: str = "", page: Annotated[int, Query(ge=1, le=10**6)] = 1
) -> Response:
    fleet = fleet_health(backend, site)
    with backend.state.read() as session:
        sites = site_names(session)
    charts = fleet_charts(fleet, backend.clock().year)
    return render(
        request,
        "transformers/health.html",
        fleet=fleet,
        units=fleet.units[(page - 1) * _PER_PAGE : page * _PER_PAGE],
        page=page,
        more=len(fleet.units) > page * _PER_PAGE,
        charts=charts,
        sites=sites,
        site=site,
        label=label,
        tones=TONES,
    )


@router.post("/assets/{asset_id}/loading")
def loading_table(request: Request, backend: Stores, _: Viewer, asset_id: str, question: LoadingQuestion) -> Response:
    loading = allowed_load(backend, get_transformer(backend, asset_id, "thermal.toml"), question)
    return render(
        request,
        "transformers/loading.html",
        loading=loading,
        names=LOADINGS,
        limits=LIMITS,
        time_in_words=time_in_words,
    )
