"""What one quantity normally is, given others: learnt from a healthy period, and kept as plain numbers.

The model is a polynomial of the inputs that follows them with a first-order lag, as a temperature follows its
losses. scikit-learn fits it and chooses its degree and lag; to predict takes numpy alone.
"""

import warnings
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import _, plural

FEWEST_READINGS = 50
MOST_INPUTS = 6
MEMORY = 8  # lags of history, after which the rest no longer matters
# In standard deviations of the healthy residual. Noise passes 4 once in 30,000 readings.
WARNING_SCATTERS = 4
LIMIT_SCATTERS = 8

_LAGS_H = (1 / 12, 1 / 6, 1 / 3, 1 / 2, 3 / 4, 1, 1.5, 2, 3, 4.5)
_SETTLING = 4  # lags after a gap, until what went before it is forgotten
_MARGIN = 0.05  # of an input's healthy range, by which it may be passed with no wider band
_EDGE = 1 + 2 * _MARGIN
_FURTHEST = 10  # healthy ranges beyond its own. An input that is further out is taken to be faulty
_SLOPE_DOUBT = 0.3  # of the change that is extrapolated
_SCATTERS_A_STEP = 2  # for each half of a healthy range between the conditions and the nearest that were seen
_ENOUGH_STRETCHES = 50  # independent ones. With fewer, the healthy period has not shown all that is normal
_AVERAGED_H = 20 / 3600  # no fault needs a quicker answer, and a mean of fast readings has far less noise
_MOST_FITTED = 5000
_FOLDS = 5


class Expectation(NamedTuple):
    """NaN where the model refrains."""

    values: Floats
    allowances: Floats  # by how much the band is wider because the conditions are new; zero in known conditions


@dataclass(frozen=True)
class NormalModel:
    low: list[float]  # each input's healthy range
    high: list[float]
    centres: list[list[float]]  # of the conditions that were seen, with each range scaled to −1…1
    radius: float  # how far from the nearest centre a condition still counts as seen
    degree: int
    lag_h: float
    gap_h: float  # readings further apart than this leave the lagged state unknown
    intercept: float
    coefficients: list[float]
    scatter: float  # standard deviation of the residual, on stretches that the fit had not seen
    explained: float  # share of the target's variance, on the same
    readings: int
    wander: float = 1.0  # widens the levels of a quantity that drifts slowly; see _wander
    averaged_h: float = 0.0  # the residual is a mean over this long

    @property
    def warning(self) -> float:
        return WARNING_SCATTERS * self.scatter * self.wander

    @property
    def limit(self) -> float:
        return LIMIT_SCATTERS * self.scatter * self.wander

    def expect(self, hours: Floats, inputs: Floats) -> Expectation:
        """One row of `inputs` for each rising time."""
        scaled = _scaled(inputs, np.array(self.low), np.array(self.high))
        usable = np.all(np.abs(scaled) <= 1 + 2 * _FURTHEST, axis=1)
        steady = np.column_stack(self._steady(np.where(usable[:, None], scaled, 0)))
        # The machine stays warm after a load that is new, so the allowance lags too.
        values, allowances = _lagged(hours, steady, self.lag_h).T
        known = usable & _settled(hours, usable, self.lag_h, self.gap_h)
        allowances = np.where(allowances < 0.01 * self.scatter, 0, allowances)
        return Expectation(np.where(known, values, np.nan), np.where(known, allowances, np.nan))

    def residuals(self, hours: Floats, measured: Floats, expected: Expectation) -> Floats:
        """The part of the difference that new conditions cannot explain. So one level serves in all conditions."""
        differences = measured - expected.values
        unexplained = np.sign(differences) * np.maximum(np.abs(differences) - expected.allowances, 0)
        return _averaged(hours, unexplained, self.averaged_h)

    def is_in_range(self, inputs: Floats) -> np.ndarray:
        return np.asarray(np.all(np.abs(_scaled(inputs, np.array(self.low), np.array(self.high))) <= _EDGE, axis=1))

    def _steady(self, scaled: Floats) -> tuple[Floats, Floats]:
        """The value and the allowance. Past the healthy range the curve goes on straight, as a polynomial would not."""
        edge = np.clip(scaled, -_EDGE, _EDGE)
        at_edge = self._polynomial(edge)
        changes = np.zeros_like(scaled)
        for column, step in enumerate(1e-6 * np.eye(scaled.shape[1])):
            slope = (self._polynomial(edge + step) - at_edge) / 1e-6
            changes[:, column] = slope * (scaled - edge)[:, column]
        straight = at_edge + changes.sum(axis=1)
        # The doubt in the slope, the bend that the straight line leaves out, and the newness of the combination.
        slope_doubt = _SLOPE_DOUBT * np.abs(changes).sum(axis=1)
        bend = np.minimum(np.abs(self._polynomial(scaled) - straight), np.abs(changes).sum(axis=1))
        newness = np.maximum(_distance(scaled, np.array(self.centres)) - self.radius, 0)
        return straight, slope_doubt + bend + _SCATTERS_A_STEP * self.scatter * newness

    def _polynomial(self, scaled: Floats) -> Floats:
        return np.asarray(self.intercept + _terms(scaled, self.degree) @ self.coefficients)


def learn_normal(hours: Floats, inputs: Floats, target: Floats, names: list[str]) -> NormalModel:
    """Rows whose target is NaN still feed the lag. `names` are the inputs', for messages."""
    from sklearn.linear_model import HuberRegressor

    complete = np.isfinite(inputs).all(axis=1)
    hours = hours[complete]
    inputs = inputs[complete]
    target = target[complete]
    usable = np.isfinite(target)
    _need(int(usable.sum()), len(names))
    low, high = np.array([_range(column[usable], name) for column, name in zip(inputs.T, names, strict=True)]).T
    scaled = _scaled(inputs, low, high)
    within = np.all(np.abs(scaled) <= _EDGE, axis=1)
    scaled = np.where(within[:, None], scaled, 0)
    coolest, hottest = _range(target[usable], _("The target"))
    middle = (coolest + hottest) / 2
    spread = (hottest - coolest) / 2
    usable &= within & (np.abs(target - middle) <= 2 * spread)
    _need(int(usable.sum()), len(names))
    wanted = (target - middle) / spread

    step = float(np.median(np.diff(hours)))
    gap = 5 * step
    span = hours[-1] - hours[0]
    lags = [0.0, *(lag for lag in _LAGS_H if step / 2 <= lag <= span / (10 * _SETTLING))]
    lags = [lag for lag in lags if np.sum(usable & _settled(hours, within, lag, gap)) >= 0.6 * usable.sum()]
    rows = np.flatnonzero(usable & _settled(hours, within, lags[-1], gap))
    rows = rows[:: -(-len(rows) // _MOST_FITTED)]
    errors, degree, lag = _simplest_good_model(hours, scaled, wanted, rows, lags)

    terms = _lagged(hours, _terms(scaled, degree), lag)
    with warnings.catch_warnings(action="ignore"):  # an exact fit leaves the solver nothing to converge on
        fit = HuberRegressor(max_iter=300).fit(terms[rows], wanted[rows])
        centres, radius = _conditions(scaled[rows])
    scatter = max(_spread_of(errors), 1e-3)
    averaged_h = _AVERAGED_H if 2 * step < _AVERAGED_H else 0.0
    fitted = np.where(usable, wanted - fit.predict(terms), np.nan)
    calming = _spread_of(_averaged(hours, fitted, averaged_h)[rows]) / max(_spread_of(fitted[rows]), 1e-12)
    return NormalModel(
        low=low.tolist(),
        high=high.tolist(),
        centres=centres.round(4).tolist(),
        radius=radius,
        degree=degree,
        lag_h=lag,
        gap_h=gap,
        intercept=float(middle + spread * fit.intercept_),
        coefficients=(spread * fit.coef_).tolist(),
        scatter=spread * max(scatter * (calming if averaged_h else 1), 1e-3),
        explained=max(1 - scatter**2 / max(float(wanted[rows].var()), 1e-12), 0),
        readings=int(usable.sum()),
        wander=_wander(errors),
        averaged_h=averaged_h,
    )


def _simplest_good_model(
    hours: Floats, scaled: Floats, wanted: Floats, rows: np.ndarray, lags: list[float]
) -> tuple[Floats, int, float]:
    """Its errors, degree and lag. Of those about as good as the best, it strays least at the edge of what it knows."""
    tried = []
    for degree in (1, 2, 3):
        terms = _terms(scaled, degree)
        if degree == 1 or len(rows) >= 15 * terms.shape[1]:
            tried += [(_errors(_lagged(hours, terms, lag)[rows], wanted[rows]), degree, lag) for lag in lags]
    best = min(np.abs(errors).mean() for errors, _, _ in tried)
    good = [each for each in tried if np.abs(each[0]).mean() <= 1.03 * best + 1e-9]
    return min(good, key=lambda each: (each[1], each[2] > 0, np.abs(each[0]).mean()))


def _need(readings: int, inputs: int) -> None:
    if not 1 <= inputs <= MOST_INPUTS:
        raise ModelError(_("A model takes 1 to {most_inputs} inputs.", most_inputs=MOST_INPUTS))
    if readings < FEWEST_READINGS:
        raise ModelError(
            plural(
                "The healthy period has {n} readings with the target and all inputs together, and a model needs "
                "{fewest_readings}. Choose a longer period.",
                readings,
                fewest_readings=FEWEST_READINGS,
            )
        )


def _range(values: Floats, name: str) -> tuple[float, float]:
    """Without the few furthest readings, or one spike would make all up to it count as seen."""
    low = np.quantile(values, 0.005, method="higher")
    high = np.quantile(values, 0.995, method="lower")
    if not 1e-9 * max(abs(low), abs(high), 1e-9) < high - low < 1e100:
        raise ModelError(
            _("{name} does not vary in the healthy period, so there is nothing to learn from it.", name=name)
        )
    return float(low), float(high)


def _scaled(inputs: Floats, low: Floats, high: Floats) -> Floats:
    return np.asarray(2 * (inputs - low) / (high - low) - 1)


def _terms(scaled: Floats, degree: int) -> Floats:
    columns = range(scaled.shape[1])
    products = (factors for size in range(1, degree + 1) for factors in combinations_with_replacement(columns, size))
    return np.column_stack([scaled[:, factors].prod(axis=1) for factors in products])


def _lagged(hours: Floats, columns: Floats, lag: float) -> Floats:
    """A first-order lag on uneven times, as running sums over stretches short enough not to overflow."""
    if not lag or not len(hours):
        return columns
    steps = np.minimum(np.diff(hours, prepend=-np.inf) / lag, 40)
    elapsed = np.cumsum(steps)
    lagged = np.empty_like(columns)
    state = np.zeros(columns.shape[1])
    for rows in np.split(np.arange(len(hours)), np.flatnonzero(np.diff(elapsed // 400)) + 1):
        growth = np.exp(elapsed[rows] - elapsed[rows[0]] + steps[rows[0]])[:, None]
        gained = -np.expm1(-steps[rows])[:, None] * growth * columns[rows]
        lagged[rows] = (state + np.cumsum(gained, axis=0)) / growth
        state = lagged[rows[-1]]
    return lagged


def _settled(hours: Floats, known: np.ndarray, lag: float, gap: float) -> np.ndarray:
    unknown = ~known | (np.diff(hours, prepend=-np.inf) > gap)
    return np.asarray(hours - np.maximum.accumulate(np.where(unknown, hours, -np.inf)) >= _SETTLING * lag)


def _errors(terms: Floats, wanted: Floats) -> Floats:
    """Each stretch of time is predicted from the others: neighbouring readings would give the answer away."""
    from sklearn.linear_model import Ridge
    from sklearn.model_selection import KFold

    errors = np.empty(len(wanted))
    for seen, unseen in KFold(_FOLDS).split(terms):
        errors[unseen] = wanted[unseen] - Ridge(alpha=0.01).fit(terms[seen], wanted[seen]).predict(terms[unseen])
    return errors


def _spread_of(errors: Floats) -> float:
    """A standard deviation that wide tails widen, since levels are set from it, but the odd spike does not."""
    return float(np.quantile(np.abs(errors), 0.95)) / 1.96


def _averaged(hours: Floats, values: Floats, span: float) -> Floats:
    """The mean of the known values within `span` before each. NaN stays NaN."""
    if not span:
        return values
    known = ~np.isnan(values)
    sums = np.concatenate([[0], np.cumsum(np.where(known, values, 0))])
    counts = np.concatenate([[0], np.cumsum(known)])
    first = np.searchsorted(hours, hours - 0.999 * span)
    return np.where(known, (sums[1:] - sums[first]) / np.maximum(counts[1:] - counts[first], 1), np.nan)


def _wander(errors: Floats) -> float:
    """A residual that drifts slowly has shown only a few of its swings, and will go further than it has so far.

    The variance of means over stretches tells how many independent readings the period is worth (batch means).
    """
    bound = np.quantile(np.abs(errors), 0.99)
    errors = np.clip(errors, -bound, bound)
    means = np.array([stretch.mean() for stretch in np.array_split(errors, 2 * _FOLDS)])
    independent = len(means) * errors.var() / max(float(means.var()), 1e-30)
    return float(np.sqrt(1 + (_ENOUGH_STRETCHES / max(independent, 1)) ** 2)) if errors.var() > 0 else 1.0


def _conditions(scaled: Floats) -> tuple[Floats, float]:
    """Each input may be in its range while the combination is new: full load in summer, say."""
    from sklearn.cluster import KMeans

    clusters = KMeans(min(len(scaled) // 8, 60), n_init=1, random_state=0).fit(scaled)
    centres = clusters.cluster_centers_[np.bincount(clusters.labels_, minlength=clusters.n_clusters) >= 3]
    return centres, float(np.quantile(_distance(scaled, centres), 0.99)) + 2 * _MARGIN


def _distance(scaled: Floats, centres: Floats) -> Floats:
    squares = (scaled**2).sum(axis=1)[:, None] - 2 * scaled @ centres.T + (centres**2).sum(axis=1)
    return np.asarray(np.sqrt(np.maximum(squares.min(axis=1), 0)))
