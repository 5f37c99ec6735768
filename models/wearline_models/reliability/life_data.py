"""Life data: how long units lasted, or have lasted so far."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _


@dataclass(frozen=True)
class LifeData:
    times: Floats
    failed: NDArray[np.bool_]  # false: still running, or taken out in working order
    counts: Floats
    entries: Floats  # the age from which a failure would have been recorded

    @classmethod
    def of(
        cls, times: ArrayLike, failed: ArrayLike = True, counts: ArrayLike = 1, entries: ArrayLike = 0
    ) -> "LifeData":
        """Leaves out what says nothing: no units, or units that were watched for no time."""
        t, f, n, e = (np.array(column, float) for column in np.broadcast_arrays(times, failed, counts, entries))
        if not np.all((e >= 0) & (t >= e) & (n >= 0) & ((t > e) | (f == 0))):
            raise ModelError(_("A life must end after it entered the records, and no count may be below 0."))
        kept = (n > 0) & (t > e)
        if not kept.any():
            raise ModelError(_("These records hold no time in service, so they say nothing about life."))
        return cls(t[kept], f[kept] > 0, n[kept], e[kept])

    @property
    def units(self) -> int:
        return int(self.counts.sum())

    @property
    def failures(self) -> int:
        return int(self.counts[self.failed].sum())

    @property
    def complete(self) -> bool:
        return bool(self.failed.all() and not self.entries.any())

    def exposure(self, shape: float = 1.0, unit: float = 1.0) -> float:
        """The total time under observation, on a clock that runs as (age / unit) ** shape."""
        return float(self.counts @ ((self.times / unit) ** shape - (self.entries / unit) ** shape))

    def observation_plan(self) -> str:
        """The trade's name for the way that observation ended."""
        running = np.unique(self.times[~self.failed])
        if not len(running):
            return "[N U N]"
        if len(running) > 1 or running[0] < self.times.max():
            return "[N U z]"
        return "[N U r]" if running[0] in self.times[self.failed] else "[N U T]"


class SurvivalCurve(NamedTuple):
    times: Floats
    survival: Floats
    lower: Floats
    upper: Floats

    def at(self, times: Floats) -> Floats:
        return np.concatenate([[1.0], self.survival])[np.searchsorted(self.times, times, side="right")]


def kaplan_meier(data: LifeData, confidence: float) -> SurvivalCurve:
    """Survival just after each failure, with no law assumed."""
    import warnings

    import surpyval

    times = np.unique(data.times[data.failed])
    if not len(times):
        return SurvivalCurve(times, times, times, times)
    with warnings.catch_warnings(action="ignore"):
        curve = surpyval.KaplanMeier.fit(data.times, c=1 - data.failed, n=data.counts.astype(int), tl=data.entries)
        bounds = np.reshape(curve.cb(times, alpha_ci=1 - confidence), (-1, 2))
        return SurvivalCurve(times, np.asarray(curve.sf(times)), bounds.min(axis=1), bounds.max(axis=1))
