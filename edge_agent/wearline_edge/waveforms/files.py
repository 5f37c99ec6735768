"""Reads a waveform file. Its first bytes tell its format, so its name does not matter."""

import gzip
import io
import re
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.recording import MOST_SAMPLES, Recording, rate_of_times
from wearline_edge.waveforms.text_files import parse_text

SUFFIXES = (".wav", ".csv", ".tsv", ".txt", ".mat", ".tdms", ".uff", ".unv", ".gz")

_MOST_UNPACKED = 200_000_000  # bytes
_SHORTEST_CHANNEL = 16  # a shorter array in a MAT file is a setting
_RATE_NAME = re.compile(r"fs|sr|sampl\w*(rate|freq\w*)", re.IGNORECASE)
_UFF_TIME_RESPONSE = (0, 1)  # the function types "general" and "time response"
_UFF_TIME_AXIS = (0, 17)  # the axis types "unknown" and "time"


def parse_waveform(content: bytes, source: str) -> Recording:
    content = unpacked(content, source)
    return parse_binary(content, source) or parse_text(content, source)


def unpacked(content: bytes, source: str) -> bytes:
    if content[:2] != b"\x1f\x8b":
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MOST_UNPACKED + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise SignalError(_("{source} is a damaged gzip file. Copy it again.", source=source)) from error
    if len(content) > _MOST_UNPACKED:
        raise SignalError(
            _(
                "{source} unpacks to over {most_unpacked} MB. Export a shorter record.",
                source=source,
                most_unpacked=_MOST_UNPACKED // 10**6,
            )
        )
    return content


def parse_binary(content: bytes, source: str) -> Recording | None:
    """None if the file is in none of the instruments' formats."""
    if content[:4] in (b"RIFF", b"RIFX", b"RF64"):
        return _read(_wav, content, source, _("WAV. Save it uncompressed, as PCM or floating point"))
    if content.startswith(b"MATLAB 7.3"):
        raise SignalError(
            _("{source} is a MAT file of version 7.3, which is not read. Save it with MATLAB's -v7.", source=source)
        )
    if content.startswith(b"MATLAB"):
        return _read(_mat, content, source, _("a MAT file. Save it again with MATLAB's -v7"))
    if content.startswith(b"TDSm"):
        return _read(_tdms, content, source, _("TDMS. Export it again"))
    if re.match(rb"\s* {4}-1 *\r?\n +\d{2,4}b?\s", content[:200]):
        return _read(_uff, content, source, _("UFF. Export it again, as data set 58"))
    return None


def _read(reader: Callable[[bytes, str], Recording], content: bytes, source: str, advice: str) -> Recording:
    try:
        with warnings.catch_warnings(action="ignore"):  # recorders add chunks of their own
            recording = reader(content, source)
    except SignalError:
        raise
    except Exception as error:  # on a damaged file, these libraries raise errors of almost every kind
        raise SignalError(_("{source} cannot be read as {advice}.", source=source, advice=advice)) from error
    if not recording.channels:
        raise SignalError(_("{source} holds no waveform.", source=source))
    return recording


def _wav(content: bytes, source: str) -> Recording:
    """Whole-number samples come out between −1 and 1."""
    from scipy.io import wavfile

    rate, data = wavfile.read(io.BytesIO(content))
    full_scale = 1 if data.dtype.kind == "f" else 2 ** (8 * data.dtype.itemsize - 1)
    columns = np.atleast_2d(data[:MOST_SAMPLES].T).astype(float) / full_scale
    return Recording(source, {str(number): column for number, column in enumerate(columns, 1)}, float(rate))


def _mat(content: bytes, source: str) -> Recording:
    from scipy.io import loadmat

    columns = {}
    settings = {}
    for name, array in _mat_arrays("", loadmat(io.BytesIO(content), simplify_cells=True)):
        if array.size == 1:
            settings[name.rpartition(".")[2]] = float(array.item())
        elif array.ndim == 1 and array.size >= _SHORTEST_CHANNEL:
            columns[name] = array[:MOST_SAMPLES].astype(float)
        elif array.ndim == 2 and min(array.shape) <= 64 and max(array.shape) >= _SHORTEST_CHANNEL:
            rows = array if array.shape[0] < array.shape[1] else array.T
            columns |= {f"{name}.{number}": row[:MOST_SAMPLES].astype(float) for number, row in enumerate(rows, 1)}
    timed = Recording.of_columns(source, columns)
    rate = next((value for name, value in settings.items() if _RATE_NAME.fullmatch(name)), timed.rate)
    rpm = next((value for name, value in settings.items() if name.lower().endswith("rpm") and value >= 1), None)
    return Recording(source, timed.channels, rate, rpm=rpm)


def _mat_arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """Every array of real numbers, however deep in structures it lies."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _mat_arrays(f"{name}.{key}".lstrip("."), inner)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for number, inner in enumerate(value, 1):
            label = inner.get("Name") if isinstance(inner, dict) else None
            yield from _mat_arrays(f"{name}.{label if isinstance(label, str) else number}", inner)
    elif (array := np.asarray(value)).dtype.kind in "fiu":
        yield name, array


def _tdms(content: bytes, source: str) -> Recording:
    try:
        from nptdms import TdmsFile
    except ImportError as error:
        raise SignalError(_("{source} is a TDMS file. Install npTDMS to read it.", source=source)) from error
    file = TdmsFile.read(io.BytesIO(content))
    found = [each for group in file.groups() for each in group.channels() if len(each) and each.dtype.kind in "fiu"]
    names = [each.name for each in found]
    channels = []
    for each in found:
        name = each.name if names.count(each.name) == 1 else f"{each.group_name}.{each.name}"
        step = each.properties.get("wf_increment")
        channels.append((name, each[:MOST_SAMPLES], 1 / step if step else None, each.properties.get("unit_string", "")))
    return _of_channels(source, channels)


def _uff(content: bytes, source: str) -> Recording:
    try:
        from pyuff import UFF
    except ImportError as error:
        raise SignalError(_("{source} is a UFF file. Install pyuff to read it.", source=source)) from error
    with tempfile.TemporaryDirectory() as folder:  # pyuff reads only from a path
        path = Path(folder, "record.uff")
        path.write_bytes(content)
        file = UFF(str(path))
        sets = [file.read_sets(number) for number, kind in enumerate(file.get_set_types()) if kind == 58]
    sets = [each for each in sets if each["func_type"] in _UFF_TIME_RESPONSE]
    sets = [each for each in sets if each["abscissa_spec_data_type"] in _UFF_TIME_AXIS]
    names = [each["id1"].strip() for each in sets]
    channels = []
    for number, (name, each) in enumerate(zip(names, sets, strict=True), 1):
        label = name if names.count(name) == 1 and name not in ("", "NONE") else str(number)
        unit = each["ordinate_axis_units_lab"].strip().removeprefix("NONE")
        channels.append((label, each["data"][:MOST_SAMPLES].real, rate_of_times(each["x"], source), unit))
    return _of_channels(source, channels)


def _of_channels(source: str, channels: list[tuple[str, np.ndarray, float | None, str]]) -> Recording:
    """Each has a name, samples, a rate and a unit. Slower channels beside the waveforms are left out."""
    rate = max((rate for _, _, rate, _ in channels if rate), default=None)
    kept = [channel for channel in channels if channel[2] is None or np.isclose(channel[2], rate or 0)]
    units = {name: str(unit) for name, _, _, unit in kept}
    timed = Recording.of_columns(source, {name: np.asarray(samples, float) for name, samples, _, _ in kept}, units)
    return Recording(source, timed.channels, timed.rate or rate, units)
