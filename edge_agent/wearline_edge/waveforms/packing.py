"""A record's spectra, and its waveform, packed small enough to cross a slow link and to be kept for years.

Each is one line of JSON that describes it, and then its numbers.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.bearing import Fault, Orders
from wearline_edge.waveforms.spectrum import Floats

SPECTRA = "spectra"  # the names of the attachments
WAVEFORM = "waveform"
MOST_LINES = 1600  # of each spectrum
MOST_SENT_SAMPLES = 2**17  # of a waveform: 262 kB, or 5 s at 25.6 kHz

_PIECE = 60_000  # bytes. In base 64 it fits the smallest limit of a broker, 128 kB
_PIECE_NAME = re.compile(WAVEFORM + r"\.(\d)of([1-9])")
_DB_STEP = 0.4  # one byte for each line then spans 100 dB, to within 2.3 % of its amplitude

Positive = Annotated[float, Field(gt=1e-30, lt=1e30)]
View = Literal["velocity", "acceleration", "envelope"]
VIEWS: tuple[View, ...] = ("velocity", "acceleration", "envelope")


@dataclass(frozen=True)
class Trace:
    step_hz: float
    amplitudes: Floats  # rms, from 0 Hz on

    @property
    def hertz(self) -> Floats:
        return self.step_hz * np.arange(len(self.amplitudes), dtype=float)


@dataclass(frozen=True)
class Spectra:
    shaft_hz: float | None
    orders: Orders
    traces: dict[View, Trace]  # velocity in mm/s; the others in g


@dataclass(frozen=True)
class Waveform:
    shaft_hz: float | None
    orders: Orders
    rate: float
    samples: Floats  # in g


class _Header(BaseModel):
    format: Literal[1] = 1
    shaft_hz: Annotated[float, Field(gt=0.01, lt=20_000)] | None
    orders: dict[Fault, Annotated[float, Field(gt=0, lt=1000)]]


class _TraceHeader(BaseModel):
    step_hz: Positive
    lines: int = Field(ge=1, le=MOST_LINES)
    highest: Positive


class _SpectraHeader(_Header):
    traces: dict[View, _TraceHeader] = Field(min_length=len(VIEWS))


class _WaveformHeader(_Header):
    rate: float = Field(ge=1, le=1e8)
    peak_g: Positive


_H = TypeVar("_H", bound=_Header)


def pack_spectra(spectra: Spectra) -> bytes:
    headers = {}
    body = b""
    for view, trace in spectra.traces.items():
        highest = max(float(trace.amplitudes.max()), 1e-20)
        headers[view] = _TraceHeader(step_hz=trace.step_hz, lines=len(trace.amplitudes), highest=highest)
        below_db = -20 * np.log10(np.maximum(trace.amplitudes / highest, 1e-20))
        body += np.minimum(np.rint(below_db / _DB_STEP), 255).astype(np.uint8).tobytes()
    return _join(_SpectraHeader(shaft_hz=spectra.shaft_hz, orders=spectra.orders, traces=headers), body)


def unpack_spectra(packed: bytes) -> Spectra:
    header, body = _split(packed, _SpectraHeader)
    if len(body) != sum(trace.lines for trace in header.traces.values()):
        raise SignalError(_("The packed spectra are incomplete."))
    traces = {}
    for view, trace in header.traces.items():
        below_db = _DB_STEP * np.frombuffer(body[: trace.lines], np.uint8).astype(float)
        traces[view] = Trace(trace.step_hz, trace.highest * 10 ** (-below_db / 20))
        body = body[trace.lines :]
    return Spectra(header.shaft_hz, header.orders, traces)


def pack_waveform(waveform: Waveform) -> bytes:
    samples = waveform.samples[:MOST_SENT_SAMPLES]
    peak = max(float(np.abs(samples).max()), 1e-20)
    header = _WaveformHeader(shaft_hz=waveform.shaft_hz, orders=waveform.orders, rate=waveform.rate, peak_g=peak)
    return _join(header, np.rint(32767 * samples / peak).astype("<i2").tobytes())


def unpack_waveform(packed: bytes) -> Waveform:
    header, body = _split(packed, _WaveformHeader)
    if len(body) % 2 or not 0 < len(body) <= 2 * MOST_SENT_SAMPLES:
        raise SignalError(_("The packed waveform is incomplete, or too long."))
    samples = np.frombuffer(body, "<i2").astype(float) * header.peak_g / 32767
    return Waveform(header.shaft_hz, header.orders, header.rate, samples)


def in_pieces(packed_waveform: bytes) -> dict[str, bytes]:
    """As attachments, named like waveform.1of5."""
    pieces = [packed_waveform[start : start + _PIECE] for start in range(0, len(packed_waveform), _PIECE)]
    return {f"{WAVEFORM}.{number}of{len(pieces)}": piece for number, piece in enumerate(pieces, 1)}


def from_pieces(attachments: Mapping[str, bytes]) -> bytes | None:
    """The packed waveform, once all its pieces are there."""
    for count in {int(match[2]) for name in attachments if (match := _PIECE_NAME.fullmatch(name))}:
        names = [f"{WAVEFORM}.{number}of{count}" for number in range(1, count + 1)]
        if all(name in attachments for name in names):
            return b"".join(attachments[name] for name in names)
    return None


def _join(header: _Header, body: bytes) -> bytes:
    return header.model_dump_json().encode() + b"\n" + body


def _split(packed: bytes, model: type[_H]) -> tuple[_H, bytes]:
    header, _unused, body = packed.partition(b"\n")
    try:
        return model.model_validate_json(header), body
    except ValidationError as error:
        raise SignalError(_("The packed record cannot be read. It may come from a newer agent.")) from error
