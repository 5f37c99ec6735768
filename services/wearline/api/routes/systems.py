"""Systems: analysed from a file, or kept, so that they follow their assets' forecasts."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Path, Query, UploadFile
from pydantic import Field

from wearline.api.access import Engineer, Stores, Viewer
from wearline.api.lists import Paging
from wearline.files.system_model import LONGEST_TEXT, SystemModel, read_system
from wearline.names import Name
from wearline.reliability.assembly import assemble
from wearline.reliability.options import SystemOptions
from wearline.reliability.saved import model_of, saved_system, saved_systems
from wearline.reliability.systems import SystemAnalysis, analyse_system
from wearline.store.backend import Backend
from wearline.store.tables.failures import SavedSystem
from wearline_edge.tomlfile import Strict

router = APIRouter(tags=["Systems"])

SavedName = Annotated[Name, Path()]
OnlyNew = Annotated[str | None, Header(alias="If-None-Match", description="`*` refuses to replace.")]
Asked = Annotated[SystemOptions, Query()]


class SystemRequest(Strict):
    model: str = Field(max_length=LONGEST_TEXT, description="TOML, as for `wearline system`.")


def _uploaded(file: UploadFile) -> SystemModel:
    return read_system(file.file.read(LONGEST_TEXT + 1), file.filename or "The file")


UploadedSystem = Annotated[SystemModel, Depends(_uploaded)]


def analysed(backend: Backend, model: SystemModel, options: SystemOptions) -> SystemAnalysis:
    return analyse_system(assemble(model, backend), options)


@router.post("/reliability/system")
def analyse_a_file(backend: Stores, _: Viewer, model: UploadedSystem, options: Asked) -> dict[str, Any]:
    """Stores nothing."""
    return analysed(backend, model, options).result


@router.get("/systems")
def list_systems(backend: Stores, paging: Paging, _: Viewer) -> dict[str, Any]:
    with backend.state.read() as session:
        return paging.of([{"name": row.name, "model": row.model} for row in saved_systems(session)])


@router.get("/systems/{name}")
def read_a_system(backend: Stores, _: Viewer, name: SavedName, options: Asked) -> dict[str, Any]:
    """The model, and its analysis from today's forecasts."""
    with backend.state.read() as session:
        row = saved_system(session, name)
    return {"name": name, "model": row.model, **analysed(backend, model_of(row), options).result}


@router.put("/systems/{name}")
def keep_a_system(
    backend: Stores, _: Engineer, name: SavedName, system: SystemRequest, only_new: OnlyNew = None
) -> dict[str, str]:
    """A model that cannot be solved is refused."""
    row = SavedSystem(name=name, model=system.model)
    assemble(model_of(row), backend)
    with backend.state.write() as session:
        if only_new == "*" and session.get(SavedSystem, name) is not None:
            raise HTTPException(412, f"There is already a system {name!r}. Choose another name.")
        session.merge(row)
    return {"name": name, "model": system.model}


@router.delete("/systems/{name}", status_code=204)
def remove_a_system(backend: Stores, _: Engineer, name: SavedName) -> None:
    with backend.state.write() as session:
        session.delete(saved_system(session, name))
