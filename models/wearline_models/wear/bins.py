"""Reduces a history to a few dozen points, so that neither cost nor answer depends on the sampling rate."""

from typing import NamedTuple

import numpy as np

from wearline_models.arrays import Floats

_SPANS = 24
# Equal spans of time, then finer ones, because today's level matters most. The small offset keeps evenly spaced
# readings off the edges, where rounding would decide their side.
_EDGES = np.concatenate([np.arange(1, _SPANS) / _SPANS, 1 - np.array([0.5, 0.25]) / _SPANS]) - 1.37e-7
_MOST_INDEPENDENT = 25  # readings close in time share their errors, so more of them are no more certain


class Bins(NamedTuple):
    ages: Floats
    values: Floats
    weights: Floats  # how many independent readings each is worth

    def since(self, first: int) -> "Bins":
        return Bins(self.ages[first:], self.values[first:], self.weights[first:])


def reduce_to_bins(ages: Floats, values: Floats, latest: int = 0) -> Bins:
    """The means over spans of time. `ages` must be sorted. The `latest` readings get a bin of their own."""
    if len(ages) <= _SPANS:
        starts = np.searchsorted(ages, ages)
    else:
        starts = ages.searchsorted(ages[0] + (ages[-1] - ages[0]) * _EDGES)
    if latest:
        starts = np.append(starts, np.searchsorted(ages, ages[-latest]))
    edges = np.array(sorted({0, *starts.tolist(), len(ages)}))
    counts = edges[1:] - edges[:-1]
    return Bins(
        np.add.reduceat(ages, edges[:-1]) / counts,
        np.add.reduceat(values, edges[:-1]) / counts,
        np.minimum(counts, _MOST_INDEPENDENT).astype(float),
    )
