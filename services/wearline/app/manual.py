"""Serves the manual under /manual/. It is built from its Markdown when it is first asked for, and kept in memory."""

import logging
import mimetypes
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from wearline.core.errors import NotFound, Unavailable
from wearline.core.templates import PACKAGE
from wearline.core.texts import _

router = APIRouter()

_log = logging.getLogger(__name__)
_building = threading.Lock()
# Stated here, because Windows may map these to text/plain, which a browser will not run.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".webp": "image/webp"}


@router.get("/manual")
def first_page() -> Response:
    return RedirectResponse("/manual/")


@router.get("/manual/{name:path}")
def manual_file(name: str) -> Response:
    """It takes no role: the manual holds nothing of the plant, and those who cannot sign in need it too."""
    name = name or "index.html"
    with _building:
        files = built_files()
    if name not in files:
        raise NotFound(_("The manual has no such page."))
    media_type = _MEDIA_TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(files[name], media_type=media_type, headers={"Cache-Control": "max-age=600"})


@cache
def built_files() -> dict[str, bytes]:
    """Each file of the site by its path. MkDocs runs in a process of its own, so the server never loads it."""
    with tempfile.TemporaryDirectory(prefix="wearline-manual-") as folder:
        build = [sys.executable, "-P", "-m", "mkdocs", "build", "--quiet", "--no-strict", "--site-dir", folder]
        done = subprocess.run(build, cwd=_source_folder(), stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode:
            _log.error("The manual could not be built: %s", done.stderr.decode(errors="replace"))
            raise Unavailable(_("The manual could not be built. The server's log says why."))
        files = (path for path in Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _source_folder() -> Path:
    """Where mkdocs.yml is: inside the package when it was installed from a wheel, or else at the checkout's top."""
    packaged = PACKAGE / "manual" / "source"
    return packaged if packaged.is_dir() else PACKAGE.parents[1]
