"""A series of any length as a bounded number of points, for forecasts and charts."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from wearline.store.readings import BEGINNING, END
from wearline_models.arrays import Floats

if TYPE_CHECKING:
    from wearline.store.backend import Backend


@dataclass(frozen=True)
class Summary:
    times: NDArray[np.int64]
    values: Floats
    readings: int  # that it stands for


def summarise(
    backend: "Backend",
    asset: str,
    parameter: str,
    start: int = BEGINNING,
    end: int = END,
    points: int = 1000,
    *,
    while_running: bool = False,
) -> Summary:
    """The readings themselves if they are few; otherwise the medians of equal spans of time."""
    times, values = backend.readings.read(asset, parameter, start, end)
    if while_running:
        switched, running = backend.readings.read(asset, "running", BEGINNING, end)
        kept = np.concatenate([[1.0], running])[np.searchsorted(switched, times, side="right")] > 0
        times, values = times[kept], values[kept]
    if len(times) <= points:
        return Summary(times, values, len(times))
    edges = np.unique(np.searchsorted(times, np.linspace(times[0], times[-1], points, endpoint=False)))
    spans = [slice(low, high) for low, high in zip(edges, [*edges[1:], len(times)], strict=True)]
    middles = np.array([times[(span.start + span.stop) // 2] for span in spans])
    return Summary(middles, np.array([np.median(values[span]) for span in spans]), len(times))
