"""The web application: the API, the console, and what each does with an error."""

from collections.abc import Callable
from http import HTTPStatus
from importlib.metadata import version
from operator import itemgetter
from urllib.parse import urlencode

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from wearline.access.attempts import Attempts
from wearline.access.audit import Audit
from wearline.access.callers import identify
from wearline.access.edits import note_edits
from wearline.access.site_limits import limit_queries_to_sites
from wearline.app import health, manual, reference
from wearline.app.features import FEATURES, offered
from wearline.app.guides import guide_for
from wearline.app.middleware import Guard
from wearline.app.mistakes import USER_MISTAKES
from wearline.app.paths import KeepSegmentsWhole, decode_path_parameters
from wearline.core.backend import Backend
from wearline.core.charts.document import plotly_script
from wearline.core.errors import Forbidden, NotFound, Unavailable, explain
from wearline.core.templates import PACKAGE
from wearline.core.texts import _
from wearline.storage.disk import disk_warning
from wearline.tabular.options import advice_for_a_form
from wearline.web.downloads import ListAsWorkbook
from wearline.web.render import render

# What Starlette answers by itself.
_STOCK_DETAILS = {404: _("Not Found"), 405: _("Method Not Allowed")}
_STATUSES = {Forbidden: 403, NotFound: 404, Unavailable: 503}


def create_app(backend: Backend, is_ready: Callable[[], bool] = lambda: True) -> FastAPI:
    # FastAPI's own docs load their scripts from the internet, so reference.py takes their place.
    app = FastAPI(
        title="Wearline",
        version=version("wearline"),
        docs_url=None,
        redoc_url=None,
        dependencies=[Depends(decode_path_parameters)],
    )
    limit_queries_to_sites()
    note_edits()
    app.state.backend = backend
    app.state.is_ready = is_ready
    app.state.attempts = Attempts()
    app.state.identify = identify
    app.state.guide_for = guide_for
    app.state.disk_warning = disk_warning
    app.state.menu = sorted(entry for menu in offered("pages", "MENU") for entry in menu)
    panels = [panel for panels in offered("panels", "PANELS") for panel in panels.items()]
    app.state.panels = sorted(panels, key=itemgetter(0))
    app.state.sheets = {item: sheet for sheets in offered("sheets", "SHEETS") for item, sheet in sheets.items()}
    app.include_router(health.router)
    app.include_router(reference.router, include_in_schema=False)
    app.include_router(manual.router, include_in_schema=False)
    for router in offered("api", "router"):
        app.include_router(router, prefix="/api/v1")
    for router in offered("pages", "router"):
        app.include_router(router, include_in_schema=False)
    with_styles = [name for name in ("web", *FEATURES) if (PACKAGE / name / "static").is_dir()]
    app.mount("/static", StaticFiles(packages=[(f"wearline.{name}", "static") for name in with_styles]))

    @app.get("/plotly.js", include_in_schema=False)
    def plotly() -> Response:
        return FileResponse(plotly_script(), headers={"Cache-Control": "max-age=86400"})

    for error in (*USER_MISTAKES, Unavailable, UnicodeError, RequestValidationError, HTTPException):
        app.add_exception_handler(error, _error_response)
    app.add_exception_handler(ListAsWorkbook, _workbook_response)
    app.add_middleware(Audit)
    app.add_middleware(KeepSegmentsWhole)
    app.add_middleware(Guard)
    return app


def _workbook_response(_request: Request, raised: Exception) -> Response:
    assert isinstance(raised, ListAsWorkbook)
    return raised.response


def _error_response(request: Request, error: Exception) -> Response:
    status = 422
    message = str(error)
    headers = None
    if isinstance(error, HTTPException):
        status = error.status_code
        message = (
            _STOCK_DETAILS.get(status, error.detail) if error.detail == HTTPStatus(status).phrase else error.detail
        )
        headers = error.headers
    elif isinstance(error, RequestValidationError):
        message = explain({**problem, "loc": problem["loc"][1:]} for problem in error.errors())
    elif isinstance(error, UnicodeError):
        message = _("Some text here is not valid Unicode. Send it as UTF-8.")
    else:
        status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), status)
    if "x-csrf-token" in request.headers:  # The console sent it.
        message = advice_for_a_form(message)
    if request.url.path.startswith(("/api/", "/metrics")) or request.method != "GET":
        return JSONResponse({"detail": message.encode(errors="replace").decode()}, status, headers)
    if status == 401:
        wanted = b"?".join(filter(None, (request.scope["raw_path"], request.scope["query_string"])))
        return RedirectResponse(f"/signin?{urlencode({'then': wanted})}", 303)
    return render(request, "error.html", status, message=message)
