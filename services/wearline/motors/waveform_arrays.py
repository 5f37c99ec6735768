"""A waveform as the Python API is given it: a file, an array, a Series or a DataFrame."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wearline.core.errors import InputError
from wearline.core.texts import _
from wearline.motors.waveform_file import read_recording
from wearline.tabular.given import path_of
from wearline.tabular.options import IGNORE, ReadOptions
from wearline_edge.waveforms.recording import Recording, rate_of_times
from wearline_models.arrays import Floats

_MOST_CHANNELS = 64


def recording_of(given: Any, options: ReadOptions, source: str) -> Recording:
    """Samples in memory are numbers already, so they do not go through the reader of tables."""
    if path := path_of(given):
        return read_recording(path, options)
    frame = _as_frame(given, source)
    if unknown := options.column_names.keys() - set(frame.columns):
        raise InputError(
            _(
                "{source} has no column {unknown!r}. It has: {columns}.",
                source=source,
                unknown=min(unknown),
                columns=", ".join(frame.columns),
            )
        )
    frame = frame.rename(columns=options.column_names).drop(columns=IGNORE, errors="ignore")
    columns = {name: _samples(column, source) for name, column in frame.items() if column.dtype.kind in "fiu"}
    recording = Recording.of_columns(source, columns)
    clocks = [column for _unused, column in frame.items() if column.dtype.kind in "mM"]
    if recording.rate is None and clocks:
        seconds = (clocks[0] - clocks[0].iloc[0]).dt.total_seconds().to_numpy()
        return replace(recording, rate=rate_of_times(seconds, source))
    return recording


def _as_frame(given: Any, source: str) -> Any:
    """With an index of times as a column. Channels that have no name are numbered from 1, as in a file."""
    import pandas as pd

    try:
        frame = pd.DataFrame(given if isinstance(given, pd.DataFrame | pd.Series | Mapping) else _upright(given))
    except (ValueError, TypeError) as error:
        raise InputError(
            _(
                "{source} must be an array of samples, a DataFrame with a column for each channel, or the path of a "
                "file.",
                source=source,
            )
        ) from error
    if frame.empty:
        raise InputError(_("{source} is empty.", source=source))
    if list(frame.columns) == list(range(len(frame.columns))):
        frame = frame.set_axis(frame.columns + 1, axis="columns")
    frame = frame.rename(columns=str).infer_objects()
    if frame.index.dtype.kind in "mMf" and (frame.index.name or "time") not in frame.columns:
        return frame.rename_axis(frame.index.name or "time").reset_index()
    return frame


def _upright(given: Any) -> Floats:
    """With a column for each channel, whichever way the array stands."""
    samples = np.asarray(given, dtype=float)
    is_lying = samples.ndim == 2 and samples.shape[0] <= _MOST_CHANNELS < samples.shape[1]
    return samples.T if is_lying else samples


def _samples(column: Any, source: str) -> Floats:
    samples: Floats = column.to_numpy(dtype=float, na_value=np.nan)
    if len(bad := np.flatnonzero(~np.isfinite(samples))):
        raise InputError(
            _(
                "{source}, row {bad}: a sample of {column!r} is missing. Give one unbroken record.",
                source=source,
                bad=bad[0],
                column=column.name,
            )
        )
    return samples
