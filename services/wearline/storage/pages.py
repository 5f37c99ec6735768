"""The disk, and what thinning would remove."""

from fastapi import APIRouter, Request, Response

from wearline.core.texts import _
from wearline.storage.disk import disk_use, size_in_words
from wearline.storage.policy import thinning_of
from wearline.storage.thinning import preview
from wearline.web.render import MenuEntry, render
from wearline.web.roles import ALL_SITES, Admin, Stores

router = APIRouter(dependencies=[ALL_SITES])
MENU = [MenuEntry(94, _("Storage"), "/storage", "admin", all_sites=True)]


@router.get("/storage")
def storage_page(request: Request, backend: Stores, _: Admin) -> Response:
    with backend.state.read() as session:
        kinds = [thinning_of(session, backend.kinds, kind) for kind in backend.kinds.all]
    return render(
        request,
        "storage/storage.html",
        use=disk_use(backend),
        size=size_in_words,
        kinds=kinds,
        all_after_days=backend.settings.thin_after_days,
    )


@router.get("/storage/thinning/{kind}")
def thinning_page(request: Request, backend: Stores, _: Admin, kind: str) -> Response:
    with backend.state.read() as session:
        thinning = thinning_of(session, backend.kinds, kind)
    shown = None if thinning.problem else preview(backend, kind)
    return render(request, "storage/thinning.html", thinning=thinning, preview=shown)
