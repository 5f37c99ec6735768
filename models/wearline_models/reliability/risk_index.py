"""The experts' risk index: the sum over factors of likelihood × importance × priority.

The scores are ordinal. The index puts things in order that were scored on one scale; it is not a probability.
"""

from dataclasses import dataclass

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.reliability.concordance import column_means


@dataclass(frozen=True)
class Scores:
    """Each array has a row for each expert and a column for each factor. NaN is a score that was not given."""

    marks: tuple[Floats, ...]  # likelihood and importance; or one score that stands for both
    priority: Floats  # has no gaps

    @property
    def unweighted(self) -> Floats:
        return _tidy(np.prod(self.marks, axis=0))

    @property
    def weighted(self) -> Floats:
        return _tidy(self.unweighted * self.priority)

    def factor_indices(self) -> Floats:
        """Each factor's term of the index: the mean over the experts who scored it. A gap is never taken as 0."""
        return _tidy(column_means(self.weighted))

    def factor_bounds(self) -> tuple[Floats, Floats]:
        """Each factor's term if every gap were the lowest score in use, and if it were the highest."""

        def filled(gap_of: list[float]) -> Floats:
            marks = [np.where(np.isnan(mark), gap, mark) for mark, gap in zip(self.marks, gap_of, strict=True)]
            return np.asarray(np.mean(np.prod(marks, axis=0) * self.priority, axis=0))

        lowest = [float(np.nanmin(mark)) for mark in self.marks]
        highest = [float(np.nanmax(mark)) for mark in self.marks]
        return filled(lowest), filled(highest)


def _tidy(products: Floats) -> Floats:
    """Rounds away the last bits, so that 0.1 × 3 ties with 0.3 × 1."""
    return np.array([float(f"{value:.12g}") for value in products.flat]).reshape(products.shape)
