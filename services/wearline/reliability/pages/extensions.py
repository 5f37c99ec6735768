"""Cases for extending an assigned life."""

from fastapi import APIRouter, Request, Response

from wearline.reliability.extending import analyse_extension, decision_of
from wearline.reliability.extension_report import report_values
from wearline.reliability.inputs import SavedName
from wearline.reliability.pages.answers import export_of
from wearline.reliability.result_rows import extension_tables
from wearline.reliability.saved import case_of, saved_extension, saved_extensions
from wearline.web.render import render
from wearline.web.roles import ALL_SITES, Stores, Viewer

router = APIRouter(prefix="/reliability/extensions")


@router.get("", dependencies=[ALL_SITES])
def cases_page(request: Request, backend: Stores, _: Viewer) -> Response:
    with backend.state.read() as session:
        cases = {row.name: case_of(row) for row in saved_extensions(session)}
    decisions = {name: decision_of(case) for name, case in cases.items()}
    return render(request, "reliability/extensions.html", cases=cases, decisions=decisions, kinds=backend.kinds.all)


@router.get("/{name}", dependencies=[ALL_SITES])
def case_page(request: Request, backend: Stores, _: Viewer, name: SavedName, report: bool = False) -> Response:
    with backend.state.read() as session:
        case = case_of(saved_extension(session, name))
    values = report_values(analyse_extension(case))
    export = export_of(values["summary"], extension_tables(values["result"]), "life_extension")
    return render(request, "reliability/extension.html", name=name, case=case, report=report, export=export, **values)
