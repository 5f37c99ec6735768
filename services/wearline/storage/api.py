"""The disk, and the thinning of each kind's old readings."""

from fastapi import APIRouter

from wearline.storage import policy
from wearline.storage.disk import disk_use
from wearline.storage.schemas import DiskUse, KindThinning, ThinningPreview
from wearline.storage.thinning import preview
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Admin, Stores, Viewer

router = APIRouter(tags=["Storage"], dependencies=[ALL_SITES])


@router.get("/storage")
def read_storage(backend: Stores, _: Viewer) -> DiskUse:
    """The size of each store, how fast it grows, and when its disk will be full."""
    return disk_use(backend)


@router.get("/thinning")
def list_thinning(backend: Stores, paging: Paging, _: Viewer) -> Page[KindThinning]:
    """For each kind: what may be thinned, and whether that is turned on."""
    with backend.state.read() as session:
        return paging.of([policy.thinning_of(session, backend.kinds, kind) for kind in backend.kinds.all])


@router.get("/thinning/{kind}/preview")
def preview_thinning(backend: Stores, _: Admin, kind: str) -> ThinningPreview:
    """What turning it on would remove now. Nothing is changed."""
    return preview(backend, kind)


@router.put("/thinning/{kind}")
def turn_thinning_on(backend: Stores, user: Admin, kind: str) -> KindThinning:
    """From now on, old readings are deleted for good, by the rules that the kind's thinning.toml has now."""
    with backend.state.write() as session:
        policy.turn_on(session, backend.kinds, kind, backend.clock(), user.name)
        return policy.thinning_of(session, backend.kinds, kind)


@router.delete("/thinning/{kind}", status_code=204)
def turn_thinning_off(backend: Stores, _: Admin, kind: str) -> None:
    with backend.state.write() as session:
        policy.turn_off(session, policy.thinning_of(session, backend.kinds, kind).kind)
