"""The web application: the API, the console, and what each does with an error."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from wearline import console
from wearline.api import routes
from wearline.api.attempts import Attempts
from wearline.charts.document import plotly_script
from wearline.console import pages
from wearline.console.render import render
from wearline.discovery import modules_of
from wearline.errors import InputError, NotFound, Unavailable
from wearline.server import health
from wearline.server.middleware import Audit, Guard
from wearline.store.backend import Backend
from wearline_edge.errors import explain
from wearline_models.errors import ModelError


def create_app(backend: Backend, is_ready: Callable[[], bool] = lambda: True) -> FastAPI:
    # The interactive docs are off because they load their scripts from the internet.
    app = FastAPI(title="Wearline", version=version("wearline"), docs_url=None, redoc_url=None)
    app.state.backend, app.state.is_ready, app.state.attempts = backend, is_ready, Attempts()
    app.include_router(health.router)
    for module in modules_of(routes):
        app.include_router(module.router, prefix="/api/v1")
    for module in modules_of(pages):
        app.include_router(module.router, include_in_schema=False)
    app.state.menu = sorted(entry for module in modules_of(pages) for entry in getattr(module, "MENU", []))
    app.mount("/static", StaticFiles(directory=Path(console.__file__).parent / "static"))

    @app.get("/plotly.js", include_in_schema=False)
    def plotly() -> Response:
        return FileResponse(plotly_script(), headers={"Cache-Control": "max-age=86400"})

    for error in (InputError, ModelError, Unavailable, UnicodeError, RequestValidationError, HTTPException):
        app.add_exception_handler(error, _error_response)
    app.add_middleware(Audit, backend)
    app.add_middleware(Guard)
    return app


def _error_response(request: Request, error: Exception) -> Response:
    status, message, headers = 422, str(error), None
    if isinstance(error, HTTPException):
        status, message, headers = error.status_code, error.detail, error.headers
    elif isinstance(error, RequestValidationError):
        message = explain({**problem, "loc": problem["loc"][1:]} for problem in error.errors())
    elif isinstance(error, UnicodeError):
        message = "Some text here is not valid Unicode. Send it as UTF-8."
    elif isinstance(error, NotFound | Unavailable):
        status = 404 if isinstance(error, NotFound) else 503
    if request.url.path.startswith(("/api/", "/metrics")) or request.method != "GET":
        return JSONResponse({"detail": message.encode(errors="replace").decode()}, status, headers)
    if status == 401:
        wanted = b"?".join(filter(None, (request.scope["raw_path"], request.scope["query_string"])))
        return RedirectResponse(f"/signin?{urlencode({'then': wanted})}", 303)
    return render(request, "error.html", status, message=message)
