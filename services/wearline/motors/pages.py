"""A motor's spectra, and the analysis of a waveform that is uploaded on its page."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Request, Response, UploadFile

from wearline.core.texts import _
from wearline.core.tomlfile import check
from wearline.diagnosis import Deriver
from wearline.motors.lookup import get_motor
from wearline.motors.report import labelled
from wearline.motors.schemas import Judged
from wearline.motors.spectra import view_spectra
from wearline.motors.spectrum_charts import current_charts
from wearline.motors.waveforms import (
    analyse_channels,
    describe_currents,
    describe_vibration,
    parse_orders,
    record_charts,
)
from wearline.tabular.options import ReadOptions
from wearline.web.render import MenuEntry, render
from wearline.web.roles import Stores, Viewer
from wearline_edge.waveforms.packing import View

router = APIRouter()
MENU: list[MenuEntry] = []

Number = Annotated[float | None, Form()]
Text = Annotated[str, Form(max_length=200)]


@router.get("/assets/{asset_id}/spectra")
def spectra_page(
    request: Request,
    backend: Stores,
    _: Viewer,
    asset_id: str,
    point: str | None = None,
    record: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
    waterfall: View = "envelope",
) -> Response:
    with backend.state.read() as session:
        asset, _machine = get_motor(session, backend.kinds, asset_id)
    spectra = view_spectra(Deriver.of(backend, asset_id), point, record, waterfall)
    return render(request, "motors/spectra.html", asset=asset, spectra=spectra, view=waterfall)


@router.post("/assets/{asset_id}/waveform")
def analyse_waveform(
    request: Request,
    backend: Stores,
    _unused: Viewer,
    asset_id: str,
    file: UploadFile,
    baseline: UploadFile | None = None,
    holds: Annotated[Literal["acceleration", "g", "mg", "m/s2", "current"], Form()] = "acceleration",
    rate: Number = None,
    rpm: Number = None,
    scale: Number = None,
    bearing: Text = "",
    orders: Text = "",
    columns: Text = "",
) -> Response:
    """Nothing is stored."""
    # Here, because scipy's signal processing would slow the server's start.
    from wearline.motors.waveform_file import parse_recording
    from wearline_edge.waveforms.sensors import Accelerometer, Clamps

    with backend.state.read() as session:
        _asset, machine = get_motor(session, backend.kinds, asset_id)
    recording = parse_recording(file.file.read(), file.filename or _("The file"), ReadOptions())
    scaled = {} if scale is None else {"scale": scale}
    result: Judged
    if holds == "current":
        names = [name.strip() for name in columns.split(",") if name.strip()]
        currents = check({"columns": names, **scaled}, Clamps, _("The form")).analyse(recording, rate, rpm)
        result = describe_currents(currents, machine)
        charts = current_charts(currents)
    else:
        # The form offers the nameplate's bearing, so orders that are typed beside it come first.
        geometry = {"orders": parse_orders(orders)} if orders.strip() else {"bearing": bearing.strip() or None}
        signal = {"column": columns.strip(), "unit": None if holds == "acceleration" else holds, **scaled}
        sensor = check(signal | geometry, Accelerometer, _("The form"))
        sound = None
        if baseline and baseline.filename:
            sound = parse_recording(baseline.file.read(), baseline.filename, ReadOptions())
        channels = analyse_channels(sensor, recording, sound, rate, rpm)
        result = describe_vibration(channels, machine)
        charts = record_charts(channels, machine)
    return render(request, "motors/waveform.html", result=result, facts=labelled(result), charts=charts)
