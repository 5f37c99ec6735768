"""The strength of the winding paper, as its degree of polymerisation (DP), from the furfural in the oil."""

from dataclasses import dataclass

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _


@dataclass(frozen=True)
class FuranLaw:
    """log10(2-FAL in mg/kg) = intercept − slope · DP"""

    intercept: float
    slope: float
    new_dp: float
    spent_dp: float

    def __post_init__(self) -> None:
        if self.slope <= 0 or not 0 < self.spent_dp < self.new_dp:
            raise ModelError(_("slope must be above zero, and spent_dp between zero and new_dp"))


def paper_dp(furfural_mg_kg: Floats, law: FuranLaw) -> Floats:
    dp = (law.intercept - np.log10(np.maximum(furfural_mg_kg, 1e-9))) / law.slope
    return np.asarray(np.clip(dp, law.spent_dp / 2, law.new_dp))


def life_used_pct(dp: Floats, law: FuranLaw) -> Floats:
    """Cellulose chains break at a steady rate, and their breaks go as 1/DP (Ekenstam). So this, unlike DP, grows
    in step with time, and a forecast can follow it."""
    return 100 * (1 / dp - 1 / law.new_dp) / (1 / law.spent_dp - 1 / law.new_dp)


def with_removed_furfural(furfural_mg_kg: Floats) -> Floats:
    """One transformer's samples in order, with what oil treatment took out added back: paper does not recover.

    A treatment is a fall to less than half, judged on two samples each side where there are two, so that one wrong
    sample is not taken for it.
    """
    values = furfural_mg_kg
    removed = np.zeros(len(furfural_mg_kg))
    for row in range(1, len(values)):
        if values[row : row + 2].max() < values[max(row - 2, 0) : row].min() / 2:
            removed[row] = values[row - 1] - values[row]
    return values + np.cumsum(removed)
