"""Fault search: the list, the start, one search step by step, and the tree to print."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import HTMLResponse

from wearline.alerts import Alert
from wearline.assets import get_asset
from wearline.core.texts import _
from wearline.fault_search import searches
from wearline.fault_search.fault_table import read_fault_table
from wearline.fault_search.knowledge import asset_model, fault_file, learnt_model, recorded_failures
from wearline.fault_search.report import SERVER_BUDGET_S, percent, printable, remarks, solve_within
from wearline.fault_search.sheets import model_workbook
from wearline.tabular.writing import XLSX_TYPE
from wearline.web.downloads import download
from wearline.web.inputs import UploadedTable
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer

router = APIRouter()
MENU = [MenuEntry(40, _("Fault search"), "/search")]


@router.get("/search")
def searches_page(request: Request, backend: Stores, _: Viewer) -> Response:
    kinds = {name: kind for name, kind in backend.kinds.all.items() if backend.kinds.file(name, "faults.toml")}
    with backend.state.read() as session:
        return render(
            request,
            "fault_search/list.html",
            assets=searches.assets_of_kinds(session, kinds),
            kinds=kinds,
            searches=[(s, searches.found_labels(s)) for s in session.scalars(searches.searches_query().limit(50))],
        )


@router.get("/search/new")
def new_search_page(
    request: Request, backend: Stores, _: Viewer, asset: str, alert: Annotated[int | None, Query(ge=1, lt=2**31)] = None
) -> Response:
    """Shows what is known and starts nothing, because notices link here."""
    with backend.state.read() as session:
        machine = get_asset(session, backend.kinds, asset)
        raised = searches.alert_of(session, asset, alert)
        faults = fault_file(backend.kinds, machine.spec.kind)
        model, hints = asset_model(session, machine, faults, backend.clock(), raised)
        return render(
            request,
            "fault_search/new.html",
            asset=machine,
            alert=raised,
            faults=faults,
            suspects=model.probabilities(),
            hints=hints,
            under_way=searches.open_search(session, asset),
            percent=percent,
        )


@router.get("/search/models/{kind}")
def fault_model_page(
    request: Request, backend: Stores, _: Viewer, kind: str, format: Literal["html", "xlsx"] = "html"
) -> Response:
    faults = fault_file(backend.kinds, kind)
    with backend.state.read() as session:
        failures = recorded_failures(session, kind, faults)
    model = learnt_model(faults, failures)
    if format == "xlsx":
        return download(model_workbook(faults, model, failures), f"faults_{kind}.xlsx", XLSX_TYPE)
    return render(
        request,
        "fault_search/model.html",
        kind=kind,
        faults=faults,
        model=model,
        starting=faults.model().probabilities(),
        failures=failures,
        remarks=remarks(faults, model),
        percent=percent,
    )


@router.get("/search/print")
def print_page(backend: Stores, _unused: Viewer, asset: str = "", kind: str = "") -> Response:
    """For one asset as monitoring sees it now, or for any machine of a kind."""
    with backend.state.read() as session:
        machine = get_asset(session, backend.kinds, asset) if asset else None
        faults = fault_file(backend.kinds, machine.spec.kind if machine else kind)
        if machine:
            model = asset_model(session, machine, faults, backend.clock())[0]
        else:
            model = learnt_model(faults, recorded_failures(session, kind, faults))
    title = ": ".join(filter(None, [asset, faults.title or _("Fault search")]))
    return HTMLResponse(printable(faults, model, solve_within(model, SERVER_BUDGET_S), title))


@router.post("/search/from-table")
def tree_from_table(_: Viewer, table: UploadedTable) -> Response:
    faults = read_fault_table(table)
    model = faults.model()
    return HTMLResponse(printable(faults, model, solve_within(model, SERVER_BUDGET_S), table.source, whole_page=False))


@router.get("/search/{number}")
def search_page(request: Request, backend: Stores, _: Viewer, number: Annotated[int, Path(ge=1, lt=2**31)]) -> Response:
    now = searches.standing(backend, number)
    with backend.state.read() as session:
        return render(
            request,
            "fault_search/search.html",
            asset=get_asset(session, backend.kinds, now.search.asset_id),
            alert=session.get(Alert, now.search.alert_id) if now.search.alert_id else None,
            search=now.search,
            faults=now.faults,
            steps=now.steps,
            guidance=now.guidance,
            found=searches.found_labels(now.search),
            percent=percent,
        )
