"""Fits a transformer's own oil constants to its measured top oil.

Top oil says nothing of the winding, so the hot-spot gradient is not fitted.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import NDArray

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _, plural
from wearline_models.transformer.thermal import CLOSE_MIN, Cooling, mask_invalid, steady_top_oil_rise_k

MOST_ROWS = 10_000  # the newest are used
_LEAST_DAYS = 2
_LEAST_ROWS = 40
_LEAST_LOAD_RANGE_PU = 0.1
_FITTED = {"top_oil_rise_k": (1, 100), "oil_time_min": (10, 1000), "loss_ratio": (0.1, 100)}  # with their bounds
_NOISE_K = 2  # Errors beyond this count less, so a sensor's spike does not pull the fit.
_PRIOR_WEIGHT_K = 3  # It keeps a constant near its typical value where the readings do not decide it.
_LARGEST_ERROR_K = 5
_LOW_LOAD_PU = 0.7


@dataclass(frozen=True)
class ThermalFit:
    cooling: Cooling
    rows: int
    highest_load_pu: float
    # Mean absolute errors of the top oil on the last third of the record, after a fit to the first two thirds.
    error_k: float
    error_before_k: float
    at_a_bound: list[str]

    @property
    def trusted(self) -> bool:
        return self.error_k <= min(_LARGEST_ERROR_K, self.error_before_k + 0.1) and not self.at_a_bound

    @property
    def extrapolated(self) -> bool:
        """The rise at rated load is worked out from loads far below it."""
        return self.highest_load_pu < _LOW_LOAD_PU


@dataclass(frozen=True)
class _Record:
    minutes: Floats
    load_pu: Floats
    ambient_c: Floats
    top_oil_c: Floats

    def first(self, rows: int) -> "_Record":
        return _Record(*(column[:rows] for column in vars(self).values()))

    @property
    def restarts(self) -> NDArray[np.bool_]:
        """The rows after a gap. The calculation starts again from the measured top oil there."""
        return np.diff(self.minutes, prepend=-np.inf) > CLOSE_MIN


def fit_cooling(minutes: Floats, inputs: tuple[Floats, Floats, Floats], before: Cooling) -> ThermalFit:
    """`inputs` are the load, the ambient and the top oil. `before` has the constants in use."""
    record = _complete_rows(minutes, inputs)
    known = 2 * len(record.minutes) // 3
    tested = ~record.restarts & (np.arange(len(record.minutes)) >= known)
    if not tested.any():
        raise ModelError(_("The last third of the readings are over three hours apart, so a fit cannot be tested."))

    def error(cooling: Cooling) -> float:
        return float(np.abs(_errors_k(record, cooling)[tested]).mean())

    cooling = _least_squares(record, before)
    at_a_bound = [
        name for name, (low, high) in _FITTED.items() if not 1.02 * low < getattr(cooling, name) < high / 1.02
    ]
    return ThermalFit(
        cooling=cooling,
        rows=len(record.minutes),
        highest_load_pu=float(np.percentile(record.load_pu, 99)),
        error_k=error(_least_squares(record.first(known), before)),
        error_before_k=error(before),
        at_a_bound=at_a_bound,
    )


def _complete_rows(minutes: Floats, inputs: tuple[Floats, Floats, Floats]) -> _Record:
    columns = np.array([minutes, *mask_invalid(*inputs)])
    record = _Record(*columns[:, ~np.isnan(columns).any(axis=0)][:, -MOST_ROWS:])
    close_steps = np.diff(record.minutes)[~record.restarts[1:]]
    if len(close_steps) < _LEAST_ROWS or close_steps.sum() < _LEAST_DAYS * 1440:
        raise ModelError(
            plural(
                "A fit needs the load, the ambient and the top oil together: at least {n} readings over "
                "{least_days} days, at most three hours apart.",
                _LEAST_ROWS,
                least_days=_LEAST_DAYS,
            )
        )
    if np.ptp(np.percentile(record.load_pu, [2, 98])) < _LEAST_LOAD_RANGE_PU:
        raise ModelError(
            _(
                "A fit needs a load that changes by at least {least_load_range_pu} p.u. This one does not.",
                least_load_range_pu=_LEAST_LOAD_RANGE_PU,
            )
        )
    return record


def _errors_k(record: _Record, cooling: Cooling) -> Floats:
    """Calculated less measured top oil. It takes each step exactly, because the time constant is unknown."""
    targets = record.ambient_c + [steady_top_oil_rise_k(load, cooling) for load in record.load_pu.tolist()]
    steps = np.diff(record.minutes, prepend=record.minutes[0])
    shares = -np.expm1(-steps / (cooling.oil_const_k11 * cooling.oil_time_min))
    restarts = record.restarts
    targets[restarts] = record.top_oil_c[restarts]
    shares[restarts] = 1
    oil = 0.0
    calculated = []
    for target, share in zip(targets.tolist(), shares.tolist(), strict=True):
        oil += share * (target - oil)
        calculated.append(oil)
    return np.asarray(calculated - record.top_oil_c)


def _least_squares(record: _Record, before: Cooling) -> Cooling:
    low, high = np.log(list(_FITTED.values())).T
    start = np.clip(np.log([getattr(before, name) for name in _FITTED]), low + 1e-6, high - 1e-6)

    def cooling_of(logarithms: Floats) -> Cooling:
        values = np.exp(logarithms).round(9).tolist()
        return replace(before, **dict(zip(_FITTED, values, strict=True)))

    def residuals(logarithms: Floats) -> Floats:
        return np.append(_errors_k(record, cooling_of(logarithms)), _PRIOR_WEIGHT_K * (logarithms - start))

    found = scipy.optimize.least_squares(
        residuals, start, bounds=(low, high), loss="soft_l1", f_scale=_NOISE_K, diff_step=1e-4
    )
    return cooling_of(found.x)
