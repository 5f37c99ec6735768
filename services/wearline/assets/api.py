"""Assets, their kinds and their repairs."""

from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Path
from pydantic import Field

from wearline.assets import repairs
from wearline.assets.register import find_asset, get_asset, put_asset
from wearline.assets.schemas import AssetAnswer, KindAnswer, RepairAnswer, describe_asset
from wearline.core.errors import InputError
from wearline.core.names import SeriesName, Tag
from wearline.core.specs import AssetSpec, Parameter
from wearline.core.texts import _
from wearline.core.times import CLOCK_TOLERANCE
from wearline.core.tomlfile import Strict
from wearline.web.inputs import Moment
from wearline.web.paging import Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Assets"])


class RepairRequest(Strict):
    parameter: str | None = Field(default=None, description="Leave it out if the whole machine was renewed.")
    time: Moment | None = Field(default=None, description="Default: the current time.")
    found: repairs.Found | None = None
    note: str = Field(default="", max_length=2000)


@router.get("/kinds")
def list_kinds(backend: Stores, paging: Paging, _: Viewer) -> Page[KindAnswer]:
    return paging.of([KindAnswer(name=name, **dict(kind)) for name, kind in backend.kinds.all.items()])


@router.put("/assets/{asset_id}")
def set_asset(
    backend: Stores,
    _unused: Engineer,
    asset_id: Annotated[Tag, Path()],
    spec: AssetSpec,
    if_none_match: Annotated[str | None, Header(description="`*` refuses to replace an asset.")] = None,
) -> AssetAnswer:
    """Adds an asset, or replaces its settings. Readings and repairs stay."""
    with backend.state.write() as session:
        if if_none_match == "*" and find_asset(session, backend.kinds, asset_id):
            raise HTTPException(412, _("There is already an asset {asset_id!r}. Choose another ID.", asset_id=asset_id))
        return AssetAnswer(**describe_asset(put_asset(session, backend.kinds, asset_id, spec)))


@router.put("/assets/{asset_id}/parameters/{name}")
def set_parameter(
    backend: Stores, _: Engineer, asset_id: str, name: Annotated[SeriesName, Path()], parameter: Parameter
) -> AssetAnswer:
    """Replaces the settings of one parameter and leaves the others. At a point it is `DE H%2Fvibration_mm_s`."""
    with backend.state.write() as session:
        spec = get_asset(session, backend.kinds, asset_id).spec
        spec = spec.model_copy(update={"parameters": spec.parameters | {name: parameter}})
        return AssetAnswer(**describe_asset(put_asset(session, backend.kinds, asset_id, spec)))


@router.get("/assets/{asset_id}/repairs")
def list_repairs(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[RepairAnswer]:
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of([RepairAnswer.model_validate(repair) for repair in repairs.repairs_of(session, asset_id)])


@router.post("/assets/{asset_id}/repairs", status_code=201)
def record_repair(backend: Stores, user: Technician, asset_id: str, repair: RepairRequest) -> RepairAnswer:
    """Starts a new episode: the wear clock restarts."""
    time = repair.time or backend.clock()
    if time > backend.clock() + CLOCK_TOLERANCE:
        raise InputError(_("time: a repair is recorded once it is done, so its time cannot be in the future."))
    with backend.state.write() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        return RepairAnswer.model_validate(
            repairs.record_repair(
                session, asset, repair.parameter, time, found=repair.found, note=repair.note, by=user.name
            )
        )


@router.delete("/assets/{asset_id}/repairs/{repair_id}", status_code=204)
def remove_repair(
    backend: Stores, _: Technician, asset_id: str, repair_id: Annotated[int, Path(ge=1, lt=2**31)]
) -> None:
    with backend.state.write() as session:
        repairs.remove_repair(session, asset_id, repair_id)
