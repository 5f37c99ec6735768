"""The stored spectra of a measuring point, as the page and the API show them."""

import io
from dataclasses import dataclass

import numpy as np

from wearline.core import words
from wearline.core.charts.style import Figure
from wearline.core.errors import NotFound
from wearline.core.texts import _
from wearline.core.times import from_micros
from wearline.diagnosis import Deriver
from wearline.motors.baselines import life_starts
from wearline.motors.captures import baseline_for, captures_of, describe_capture, get_capture
from wearline.motors.schemas import CaptureAnswer, SpectraAnswer, SpectrumAnswer
from wearline.motors.spectrum_charts import UNITS, Charts, spectra_charts, waterfall, waveform_chart
from wearline.motors.tables import Capture
from wearline_edge.waveforms.packing import View, unpack_spectra, unpack_waveform

_WATERFALL_ROWS = 24


@dataclass(frozen=True)
class SpectraView:
    shown: CaptureAnswer
    baseline: CaptureAnswer | None
    choices: list[CaptureAnswer]  # of the same point, newest first
    points: list[str]
    charts: Charts
    waterfall: Figure | None
    waveform: Figure | None


def view_spectra(stored: Deriver, point: str | None, number: int | None, view: View) -> SpectraView:
    """Capture `number`; or else the newest of `point`, or of any point. Those at standstill are passed over."""
    with stored.backend.state.read() as session:
        every = captures_of(session, stored.asset)
        runs = stored.screened.running(np.array([each.time for each in every], np.int64))
        running = [each for each, is_running in zip(every, runs, strict=True) if is_running]
        wanted = [each for each in running or every if point in (None, each.point)]
        if number is None and not wanted:
            raise NotFound(
                _("No spectra of {asset} are kept. An agent's waveform source sends them.", asset=stored.asset)
            )
        shown = get_capture(session, stored.asset, number) if number else wanted[-1]
        own = [each for each in running if each.point == shown.point]
        baseline = baseline_for(shown, own, life_starts(session, stored, shown.point))
        spread = _spread(own)
        days = {words.date(from_micros(each.time)) for each in spread}
        name = words.date if len(days) == len(spread) else words.date_time  # A short label leaves room on a phone.
        rows = [(name(from_micros(each.time)), unpack_spectra(each.spectra)) for each in spread]
        return SpectraView(
            shown=describe_capture(shown),
            baseline=describe_capture(baseline) if baseline else None,
            choices=[describe_capture(each) for each in reversed(every) if each.point == shown.point],
            points=sorted({each.point for each in every}),
            charts=spectra_charts(
                unpack_spectra(shown.spectra), unpack_spectra(baseline.spectra) if baseline else None
            ),
            waterfall=waterfall(rows, view) if len(rows) > 1 else None,
            waveform=waveform_chart(unpack_waveform(shown.waveform)) if shown.waveform else None,
        )


def describe_spectra(capture: Capture) -> SpectraAnswer:
    spectra = unpack_spectra(capture.spectra)
    traces = {
        str(view): SpectrumAnswer(unit=UNITS[view], step_hz=trace.step_hz, amplitudes=trace.amplitudes.tolist())
        for view, trace in spectra.traces.items()
    }
    shaft_hz = spectra.shaft_hz
    fault_hz = {fault: order * shaft_hz for fault, order in spectra.orders.items()} if shaft_hz else {}
    return SpectraAnswer(**describe_capture(capture).model_dump(), fault_hz=fault_hz, **traces)


def as_wav(capture: Capture) -> bytes:
    """Floating point, in g, so that `wearline bearing --scale 1` reads it as it was measured."""
    from scipy.io import wavfile

    if capture.waveform is None:
        raise NotFound(_("Only the spectra of this record are kept. Ask the agent for its waveform."))
    waveform = unpack_waveform(capture.waveform)
    file = io.BytesIO()
    wavfile.write(file, round(waveform.rate), waveform.samples.astype(np.float32))
    return file.getvalue()


def _spread(captures: list[Capture]) -> list[Capture]:
    """Evenly through the list, with the first and the last."""
    places = np.unique(np.linspace(0, len(captures) - 1, min(len(captures), _WATERFALL_ROWS)).round().astype(int))
    return [captures[place] for place in places]
