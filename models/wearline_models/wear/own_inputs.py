"""What the network is told of an episode's own readings. No input depends on the unit of time or of the value.

The numbers here only put each input on a handy scale. What an input is worth is learnt.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.wear.network import Inputs
from wearline_models.wear.summary import EVEN_SHARES, PATH_SHARES, Summary
from wearline_models.wear.trend import Trends

SHORTEST_GUESS = -6.0  # log(residual life ÷ age): from a 400th of the age to 8,000 times the age
LONGEST_GUESS = 9.0
RESOLUTION = 1e-4  # differences below this share of the margin or of the range count as none
_EVEN = len(EVEN_SHARES)
_RECENT = np.array([0, 12, 18, 21, 23, 26])  # the points of the path from which a straight line is drawn to today
_ROUGHNESS_LAGS = (1, 2, 4, 8)  # in steps of the path

# Three families of curves on the even shares, as rivals to the power law.
_EXPONENTS = np.geomspace(0.3, 6, 40)
_GROWTH_RATES = np.linspace(-5.05, 11.95, 69)  # e^(k·t), with t in histories; the offset leaves out k = 0
_RUNAWAY_TIMES = 1 + np.geomspace(0.02, 30, 50)  # (T − t)^−1.5: Paris's law of crack growth with m = 3.3
_RUNAWAY_POWER = 1.5
_SHARPNESS = 5  # a curve's weight is its misfit to this negative power: the likelihood of ten independent points
_LATE = slice(16, _EVEN)  # the last third of the path. After a knee, only this tells how the wear goes on


def _centred(rows: Floats) -> Floats:
    return np.asarray(rows - rows.sum(axis=1, keepdims=True) / rows.shape[1])


_POWER_CURVES = _centred(EVEN_SHARES ** _EXPONENTS[:, None])
_GROWTH_CURVES = _centred(np.exp(_GROWTH_RATES[:, None] * (EVEN_SHARES - 1)) / _GROWTH_RATES[:, None])
_RUNAWAY_CURVES = _centred(((_RUNAWAY_TIMES[:, None] - 1) / (_RUNAWAY_TIMES[:, None] - EVEN_SHARES)) ** _RUNAWAY_POWER)
_LATE_GROWTH_CURVES = _centred(_GROWTH_CURVES[:, _LATE])
_LATE_RUNAWAY_CURVES = _centred(_RUNAWAY_CURVES[:, _LATE])


def own_inputs(summaries: Sequence[Summary], trends: Trends) -> Inputs:
    path = np.array([summary.path for summary in summaries])
    margin = positive_margin(trends, path)[:, None]
    size = np.maximum(np.ptp(path, axis=1, keepdims=True), RESOLUTION * margin)
    wear = (margin - path) / size  # it rises to about zero
    to_come = margin / size
    span = np.array([[summary.bins.ages[-1] - summary.bins.ages[0]] for summary in summaries]) / trends.age[:, None]

    rivals, rival_lives = _rival_curves(wear[:, :_EVEN], to_come)
    late_rivals, late_rival_lives = _late_rival_curves(wear[:, _LATE], to_come)
    recent_rates = -wear[:, _RECENT] / (1 - PATH_SHARES[_RECENT])
    line_lives = np.log(to_come / np.maximum(recent_rates, RESOLUTION))
    other_lives = np.concatenate([rival_lives, late_rival_lives, line_lives], axis=1) + np.log(span)
    guesses = np.column_stack([trends.log_life, other_lives, np.zeros(len(path))]).clip(SHORTEST_GUESS, LONGEST_GUESS)
    features = [
        wear,
        np.arcsinh(10 * wear[:, :_EVEN:4] / to_come),
        np.log(to_come),
        np.log(span),
        np.arcsinh(2 * recent_rates),
        np.arcsinh(16 * np.diff(wear[:, :_EVEN:3], axis=1)),
        _roughness(wear[:, :_EVEN]),
        rivals,
        late_rivals,
        guesses[:, :-1],
        np.arcsinh(5 * (guesses[:, 1:-1] - guesses[:, :1])),
        _of_the_law(trends, margin[:, 0], size[:, 0]),
        _of_the_readings(summaries, margin, size),
    ]
    return Inputs(np.column_stack(features), guesses)


def positive_margin(trends: Trends, path: Floats) -> Floats:
    """Today's margin, kept above zero, since other levels are divided by it."""
    return np.asarray(np.maximum(trends.margin, RESOLUTION * np.abs(path).max(axis=1) + 1e-100))


def log_size(values: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(values, RESOLUTION)))


def _of_the_law(trends: Trends, margin: Floats, size: Floats) -> Floats:
    return np.column_stack(
        [
            np.log(trends.alpha),
            log_size(trends.log_alpha_std),
            log_size(trends.log_life_std),
            np.arcsinh(trends.rate_z_score),
            np.arcsinh(trends.worn / size),
            log_size(trends.margin_std / margin),
            trends.p_noise_shares,
            np.arcsinh(trends.onset_evidence / 5),
            trends.onset > 0,
            np.log1p(-trends.onset / trends.age),
        ]
    )


def _of_the_readings(summaries: Sequence[Summary], margin: Floats, size: Floats) -> Floats:
    noises = np.array([(each.noise, each.scatter, each.recent_scatter) for each in summaries])
    latest = np.array([(each.latest, *each.margin[-2:]) for each in summaries])
    facts = np.array(
        [(each.count, len(each.bins.ages), each.known_alpha or 1, each.bins.weights[-1]) for each in summaries]
    )
    flags = [(each.autocorrelation, each.run_in_bins > 0, bool(each.known_alpha), each.count < 3) for each in summaries]
    return np.column_stack(
        [
            log_size(noises / size),
            log_size(noises[:, :1] / margin),
            np.arcsinh(10 * (margin - latest) / size),
            np.arcsinh(5 * (margin - latest) / margin),
            np.log(facts),
            1 / facts[:, 0],
            np.array(flags),
        ]
    )


def _roughness(wear: Floats) -> Floats:
    """How much the path bends at each scale, its largest step up and down, and how much of its travel is net wear."""
    bends = [wear[:, 2 * lag :] - 2 * wear[:, lag:-lag] + wear[:, : -2 * lag] for lag in _ROUGHNESS_LAGS]
    steps = wear[:, 1:] - wear[:, :-1]
    travel = np.abs(steps).sum(axis=1) + RESOLUTION
    sizes = [log_size(np.sqrt((bend**2).sum(axis=1) / bend.shape[1])) for bend in bends]
    return np.column_stack([*sizes, steps.max(axis=1), steps.min(axis=1), steps.sum(axis=1) / travel])


class _Family(NamedTuple):
    """How each curve of a family fits each path."""

    weight: Floats
    size: Floats
    misfit: Floats  # the least mean square among the curves


def _rival_curves(wear: Floats, to_come: Floats) -> tuple[Floats, Floats]:
    """How well each family fits, and with what shape; and the log lives, in histories, of the two that can run away."""
    wear = _centred(wear)
    power, growth, runaway = (_fit_family(wear, each) for each in (_POWER_CURVES, _GROWTH_CURVES, _RUNAWAY_CURVES))
    off_power_law = wear - (power.weight * power.size) @ _POWER_CURVES
    features = [
        off_power_law / np.sqrt(power.misfit)[:, None],
        np.log(power.misfit),
        np.log(growth.misfit / power.misfit),
        np.log(runaway.misfit / power.misfit),
        power.weight @ np.log(_EXPONENTS),
        *_shapes(growth, runaway),
    ]
    return np.column_stack(features), _log_lives(growth, runaway, to_come)


def _late_rival_curves(wear: Floats, to_come: Floats) -> tuple[Floats, Floats]:
    """Likewise, for the last third of the path."""
    wear = _centred(wear)
    growth, runaway = (_fit_family(wear, curves) for curves in (_LATE_GROWTH_CURVES, _LATE_RUNAWAY_CURVES))
    features = [np.log(growth.misfit), np.log(runaway.misfit / growth.misfit), *_shapes(growth, runaway)]
    return np.column_stack(features), _log_lives(growth, runaway, to_come)


def _shapes(growth: _Family, runaway: _Family) -> list[Floats]:
    return [np.arcsinh(growth.weight @ _GROWTH_RATES), runaway.weight @ np.log(_RUNAWAY_TIMES - 1)]


def _log_lives(growth: _Family, runaway: _Family, to_come: Floats) -> Floats:
    """The time until each family's curves have risen by `to_come`."""
    growth_needed = _GROWTH_RATES * to_come / np.maximum(growth.size, RESOLUTION)
    # A curve that levels off may never reach the limit. It then counts as ending where it has all but stopped.
    growth_lives = np.log1p(np.maximum(growth_needed, RESOLUTION - 1)) / _GROWTH_RATES
    runaway_needed = np.log1p(to_come / np.maximum(runaway.size, RESOLUTION)) / _RUNAWAY_POWER
    runaway_lives = (1 - _RUNAWAY_TIMES) * np.expm1(-runaway_needed)
    return np.column_stack(
        [(growth.weight * np.log(growth_lives)).sum(axis=1), (runaway.weight * np.log(runaway_lives)).sum(axis=1)]
    )


def _fit_family(wear: Floats, curves: Floats) -> _Family:
    """Least squares of wear = size·curve, with both centred."""
    along = wear @ curves.T
    size = along / (curves**2).sum(axis=1)
    squares = np.maximum((wear**2).sum(axis=1, keepdims=True) - size * along, 0)
    misfit = squares / wear.shape[1] + (10 * RESOLUTION) ** 2
    least = misfit.min(axis=1, keepdims=True)
    weight = (least / misfit) ** _SHARPNESS
    return _Family(weight / weight.sum(axis=1, keepdims=True), size, least[:, 0])
