"""The results of a routine test over time. An online sensor's many readings are first made into one for each week."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special on first use, which the gas analysis never makes

from wearline_models.arrays import Floats

_WEEK_DAYS = 7
_SENSOR_READINGS = 5  # More than a laboratory makes in a week.
_TREND_RESULTS = 6
_TREND_DAYS = 365  # A shorter trend could be the season.


@dataclass(frozen=True)
class Results:
    """Oldest first."""

    days: Floats
    values: Floats

    @classmethod
    def of(cls, days: Floats, values: Floats) -> "Results":
        """The weeks count back from the newest reading, so that the newest result rests on a whole week."""
        weeks = (days[-1] - days) // _WEEK_DAYS
        results: list[tuple[float, float]] = []
        for rows in np.split(np.arange(len(days)), np.flatnonzero(np.diff(weeks)) + 1):
            if len(rows) >= _SENSOR_READINGS:
                results.append((days[rows[-1]], float(np.median(values[rows]))))
            else:
                results += zip(days[rows], values[rows], strict=True)
        return cls(*np.array(results).T)

    def since(self, day: float) -> "Results":
        kept = self.days >= day
        return Results(self.days[kept], self.values[kept])

    def rate_per_year(self) -> float | None:
        """The slope of the last six results, or of the last year's. None unless it differs from zero at 95 %."""
        if len(self.days) < 3 or self.days[-1] - self.days[0] < _TREND_DAYS:
            return None
        a_year_ago = int(np.searchsorted(self.days, self.days[-1] - _TREND_DAYS, side="right")) - 1
        first = max(min(len(self.days) - _TREND_RESULTS, a_year_ago), 0)
        years = (self.days[first:] - self.days[first:].mean()) / 365.25
        values = self.values[first:] - self.values[first:].mean()
        slope = years @ values / (years @ years)
        freedom = len(years) - 2
        slope_error = np.sqrt(np.sum((values - slope * years) ** 2) / freedom / (years @ years))
        return float(slope) if abs(slope) > scipy.special.stdtrit(freedom, 0.975) * slope_error + 1e-12 else None
