"""Systems: analysed from a file, or kept, so that they follow their assets' forecasts."""

from fastapi import APIRouter, HTTPException

from wearline.core.texts import _
from wearline.reliability.assembly import assemble
from wearline.reliability.inputs import Asked, OnlyNew, SavedName, UploadedSystem, analysed
from wearline.reliability.saved import model_of, saved_system, saved_systems
from wearline.reliability.schemas.systems import KeptSystem, KeptSystemResult, SystemRequest, SystemResult
from wearline.reliability.tables import SavedSystem
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Engineer, Stores, Viewer

router = APIRouter(tags=["Systems"])


@router.post("/reliability/system")
def analyse_a_file(backend: Stores, _: Viewer, model: UploadedSystem, options: Asked) -> SystemResult:
    """Stores nothing."""
    return analysed(backend, model, options).result


@router.get("/systems", dependencies=[ALL_SITES])
def list_systems(backend: Stores, paging: Paging, _: Viewer) -> Page[KeptSystem]:
    with backend.state.read() as session:
        return paging.of([KeptSystem.model_validate(row) for row in saved_systems(session)])


@router.get("/systems/{name}", dependencies=[ALL_SITES])
def read_a_system(backend: Stores, _: Viewer, name: SavedName, options: Asked) -> KeptSystemResult:
    """The model, and its analysis from today's forecasts."""
    with backend.state.read() as session:
        row = saved_system(session, name)
    return KeptSystemResult(name=name, model=row.model, **dict(analysed(backend, model_of(row), options).result))


@router.put("/systems/{name}", dependencies=[ALL_SITES])
def keep_a_system(
    backend: Stores, _unused: Engineer, name: SavedName, system: SystemRequest, only_new: OnlyNew = None
) -> KeptSystem:
    """A model that cannot be solved is refused."""
    row = SavedSystem(name=name, model=system.model)
    assemble(model_of(row), backend)
    with backend.state.write() as session:
        if only_new == "*" and session.get(SavedSystem, name) is not None:
            raise HTTPException(412, _("There is already a system {name!r}. Choose another name.", name=name))
        session.merge(row)
    return KeptSystem(name=name, model=system.model)


@router.delete("/systems/{name}", status_code=204, dependencies=[ALL_SITES])
def remove_a_system(backend: Stores, _: Engineer, name: SavedName) -> None:
    with backend.state.write() as session:
        session.delete(saved_system(session, name))
