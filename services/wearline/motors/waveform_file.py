"""A waveform in an instrument's file, or in any table."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_table
from wearline.tabular.table import Table
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.files import parse_binary, unpacked
from wearline_edge.waveforms.recording import Recording
from wearline_edge.waveforms.text_files import parse_text

_TABLE_MARKS = (b"PK", b"\xd0\xcf", b"\xff\xfe", b"\xfe\xff")  # workbooks and UTF-16, which hold zero bytes too


def read_recording(path: Path, options: ReadOptions) -> Recording:
    try:
        return parse_recording(path.read_bytes(), str(path), options)
    except OSError as error:
        raise InputError(_("Cannot read {path}: {strerror}.", path=path, strerror=error.strerror)) from error


def parse_recording(content: bytes, source: str, options: ReadOptions) -> Recording:
    content = unpacked(content, source)
    if recording := parse_binary(content, source):
        return recording
    if b"\0" in content[:2000] and not (content.startswith(_TABLE_MARKS) or options.encoding):
        raise InputError(
            _("{source} is not text, WAV, MAT, TDMS or UFF 58. Export the waveform as one of those.", source=source)
        )
    if options == ReadOptions():
        # The agent's own reader first: it is quicker, takes files with no heading, and reads them as it would live.
        with suppress(SignalError):
            return parse_text(content, source)
    return _of_table(parse_table(content, source, options))


def _of_table(table: Table) -> Recording:
    columns = {}
    units = {}
    for column, (header, unit) in enumerate(zip(table.headers, table.units, strict=True)):
        if any(table.number(cell) is not None for cell in table.texts(column)[:20]):
            columns[header] = table.numbers(column)
            units[header] = unit
    for name, values in columns.items():
        if np.isnan(values).any():
            raise table.error(
                int(np.isnan(values).argmax()), _("a sample of {name!r} is missing. Export it again.", name=name)
            )
    return Recording.of_columns(table.source, columns, units)
