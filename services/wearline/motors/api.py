"""A motor's state, its nameplate, its baselines, and its spectra and waveforms."""

from fastapi import APIRouter, Response
from pydantic import Field

from wearline.assets import Asset, put_asset
from wearline.core.errors import InputError
from wearline.core.specs import Parameter
from wearline.core.texts import _
from wearline.core.times import to_micros
from wearline.core.tomlfile import Strict
from wearline.diagnosis import Deriver
from wearline.motors import baselines
from wearline.motors.captures import ask_for_waveform, captures_query, describe_capture, get_capture
from wearline.motors.lookup import get_motor
from wearline.motors.machine import Machine, Nameplate
from wearline.motors.records import points_with
from wearline.motors.report import describe_motor
from wearline.motors.schemas import AskedAnswer, CaptureAnswer, MotorAnswer, NameplateRequest, SpectraAnswer
from wearline.motors.spectra import as_wav, describe_spectra
from wearline.web.inputs import Moment, Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Motors"])

_POINT = Field(default="", max_length=100, description="The measuring point. Default: the asset itself.")


class WaveformRequest(Strict):
    point: str = _POINT
    time: Moment | None = Field(default=None, description="The time of the record. Default: the newest.")


class BaselineRequest(Strict):
    point: str = _POINT
    since: Moment | None = Field(default=None, description="The bearing is sound from this time on. Default: now.")


@router.get("/assets/{asset_id}/motor")
def read_motor(backend: Stores, _: Viewer, asset_id: str) -> MotorAnswer:
    """The latest features, each point's zone and stage, the findings, and notes on what cannot be judged."""
    with backend.state.read() as session:
        _asset, machine = get_motor(session, backend.kinds, asset_id)
    return MotorAnswer(nameplate=machine.plate, **dict(describe_motor(Deriver.of(backend, asset_id), machine)))


@router.put("/assets/{asset_id}/motor/nameplate")
def set_nameplate(backend: Stores, _: Engineer, asset_id: str, request: NameplateRequest) -> Nameplate:
    """Replaces these facts. Other entries of the asset's nameplate stay."""
    facts = request.model_dump(exclude={"set_levels"}, exclude_none=True)
    with backend.state.write() as session:
        asset, before = get_motor(session, backend.kinds, asset_id)
        machine = Machine(Nameplate(**facts), before.tables)
        if machine.class_problem:
            raise InputError(machine.class_problem)
        others = {name: value for name, value in asset.spec.nameplate.items() if name not in Nameplate.model_fields}
        parameters = asset.spec.parameters | (_levelled(asset, machine) if request.set_levels else {})
        spec = asset.spec.model_copy(update={"nameplate": others | facts, "parameters": parameters})
        put_asset(session, backend.kinds, asset_id, spec)
    return machine.plate


@router.put("/assets/{asset_id}/motor/baseline", status_code=204)
def learn_baseline_again(backend: Stores, _unused: Engineer, asset_id: str, request: BaselineRequest) -> None:
    """Learns a point's baseline again. A recorded change of the bearing or the sensor does this by itself."""
    stored = Deriver.of(backend, asset_id)
    with backend.state.write() as session:
        get_motor(session, backend.kinds, asset_id)
        if request.point not in points_with(stored, baselines.INPUTS):
            raise InputError(
                _(
                    "{asset_id} has no features of waveforms at the point {point!r}.",
                    asset_id=asset_id,
                    point=request.point,
                )
            )
        if request.since and request.since > backend.clock():
            raise InputError(_("The baseline cannot begin in the future."))
        baselines.learn_again(session, asset_id, request.point, max(to_micros(request.since or backend.clock()), 0))


@router.get("/assets/{asset_id}/motor/spectra")
def list_spectra(
    backend: Stores, paging: Paging, _: Viewer, asset_id: str, point: str | None = None
) -> Page[CaptureAnswer]:
    """The records whose spectra are kept, newest first."""
    with backend.state.read() as session:
        get_motor(session, backend.kinds, asset_id)
        return paging.of_query(session, captures_query(asset_id, point), describe_capture)


@router.get("/assets/{asset_id}/motor/spectra/{number}")
def read_spectra(backend: Stores, _: Viewer, asset_id: str, number: Number) -> SpectraAnswer:
    with backend.state.read() as session:
        return describe_spectra(get_capture(session, asset_id, number))


@router.get("/assets/{asset_id}/motor/spectra/{number}/waveform.wav", response_class=Response)
def download_waveform(backend: Stores, _: Viewer, asset_id: str, number: Number) -> Response:
    """As floating point, in g."""
    with backend.state.read() as session:
        content = as_wav(get_capture(session, asset_id, number))
    headers = {"Content-Disposition": f'attachment; filename="waveform-{number}.wav"'}
    return Response(content, media_type="audio/wav", headers=headers)


@router.post("/assets/{asset_id}/motor/waveform-requests", status_code=202)
def request_waveform(backend: Stores, _: Technician, asset_id: str, request: WaveformRequest) -> AskedAnswer:
    """Asks the point's agent for a whole waveform. It then appears among the spectra."""
    with backend.state.read() as session:
        get_motor(session, backend.kinds, asset_id)
    return AskedAnswer(agent=ask_for_waveform(Deriver.of(backend, asset_id), request.point, request.time))


def _levelled(asset: Asset, machine: Machine) -> dict[str, Parameter]:
    levels: dict[str, tuple[float, float]] = {}
    if machine.borders:
        levels["vibration_mm_s"] = machine.borders[1:]
    if grade := machine.insulation:
        limit = grade.class_c - grade.hot_spot_k
        levels["winding_c"] = (limit - machine.tables.insulation.life_halves_k, limit)
    if least := machine.least_mohm:
        levels["insulation_40c_mohm"] = (2 * least, least)
    parameters = {}
    for name, (warning, limit) in levels.items():
        own = asset.spec.parameters.get(name, Parameter()).model_dump(exclude_unset=True)
        nominal = asset.parameters.get(name, Parameter()).nominal
        fits = nominal is not None and (warning - nominal) * (limit - warning) > 0
        parameters[name] = Parameter(**own | {"nominal": nominal if fits else None, "warning": warning, "limit": limit})
    return parameters
