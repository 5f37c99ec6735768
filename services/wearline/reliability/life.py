"""Life data: the ranked laws, their lives with bounds, and the trend of repairable units."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from wearline.core import words
from wearline.core.numbers import finite
from wearline.core.texts import _, plural
from wearline.reliability.life_file import read_life_data, read_repair_histories
from wearline.reliability.options import LifeOptions
from wearline.reliability.schemas.life import (
    ChiSquareTest,
    FittedLaw,
    LeastLives,
    LifeResult,
    NextFailure,
    PowerLawProcess,
    ResidualLives,
    SurvivalPoint,
    TrendResult,
)
from wearline.tabular.table import Table
from wearline_models.errors import ModelError
from wearline_models.life import LifeDistribution
from wearline_models.reliability.fitting import FEWEST_FAILURES, Fit, fit_laws, least_life
from wearline_models.reliability.laws import LAWS, Law, Weibull
from wearline_models.reliability.life_data import LifeData, SurvivalCurve, kaplan_meier
from wearline_models.reliability.repairable import History, Trend, failure_trend

_CLOSE = 2.0  # laws within this much BIC of the best cannot be told from it
MOST_POINTS = 400


@dataclass(frozen=True)
class LifeAnalysis:
    result: LifeResult
    data: LifeData
    fits: list[Fit]
    curve: SurvivalCurve


@dataclass(frozen=True)
class TrendAnalysis:
    result: TrendResult
    histories: list[History]
    trend: Trend | None


def life_from_file(table: Table, options: LifeOptions) -> LifeAnalysis | TrendAnalysis:
    if options.repairable:
        return analyse_trend(read_repair_histories(table), options)
    notes = []
    if table.find("event", "failed", "status", "censored", "suspended", "censor") is None:
        notes.append(_("The file has no event column, so every row counts as a failure."))
    return analyse_life(read_life_data(table), options, notes=notes)


def analyse_life(
    data: LifeData, options: LifeOptions, unit: str | None = None, notes: Sequence[str] = ()
) -> LifeAnalysis:
    fits, declined = fit_laws(data, [options.law] if options.law else LAWS, options.confidence)
    curve = kaplan_meier(data, options.confidence)
    result = LifeResult(
        units=data.units,
        failures=data.failures,
        time_unit=unit,
        observation_plan=data.observation_plan(),
        confidence=options.confidence,
        best=fits[0].name if fits else None,
        close=[fit.name for fit in fits[1:] if fit.bic - fits[0].bic < _CLOSE],
        fits={fit.name: _describe_fit(fit, options.gammas, options.age) for fit in fits},
        declined=declined,
        at_least=None if fits else _at_least(data, options),
        kaplan_meier=[_survival_point(curve, row) for row in spread(len(curve.times))],
        notes=[*notes, *_cautions(data, fits, options)],
    )
    return LifeAnalysis(result, data, fits, curve)


def analyse_trend(
    histories: list[History],
    options: LifeOptions,
    unit: str | None = None,
    notes: Sequence[str] = (),
) -> TrendAnalysis:
    failures = sum(len(h.failures) for h in histories)
    exposure = sum(h.until - h.start for h in histories)
    pooled = LifeData.of([exposure / max(failures, 1)], bool(failures), max(failures, 1))
    result = TrendResult(
        units=len(histories),
        failures=failures,
        time_unit=unit,
        observation_plan="[N M r]" if all(history.end is None for history in histories) else "[N M T]",
        confidence=options.confidence,
        mtbf=exposure / failures if failures else None,
        mtbf_at_least=least_life(pooled, options.confidence).scale,
        notes=list(notes),
    )
    try:
        trend = failure_trend(histories, options.confidence)
    except ModelError as error:
        result.notes.append(str(error))
        return TrendAnalysis(result, histories, None)
    age = options.age or max(history.until for history in histories)
    law = trend.first_failure
    if trend.p_value < 1 - options.confidence:
        result.trend = "worsening" if trend.laplace > 0 else "improving"
    else:
        result.trend = "steady"
    result.laplace = trend.laplace
    result.p_value = trend.p_value
    result.power_law = PowerLawProcess(**asdict(law), shape_bounds=list(map(finite, trend.shape_bounds)))
    result.next_failure = NextFailure(age=age, mtbf=finite(trend.mtbf(age)), **_lives(law.after(age), options.gammas))
    return TrendAnalysis(result, histories, trend)


def spread(count: int, most: int = MOST_POINTS) -> list[int]:
    """Evenly spaced places in a list that is too long to show."""
    return [int(place) for place in np.linspace(0, count - 1, min(count, most)).round()]


def _survival_point(curve: SurvivalCurve, row: int) -> SurvivalPoint:
    time, survival, lower, upper = (finite(float(column[row])) for column in curve)
    return SurvivalPoint(time=time, survival=survival, lower=lower, upper=upper)


def _describe_fit(fit: Fit, gammas: Sequence[float], age: float | None) -> FittedLaw:
    described = FittedLaw(
        **vars(fit.law),
        log_likelihood=fit.log_likelihood,
        bic=fit.bic,
        chi_square=None,
        **_bounded_lives(fit, gammas, lambda law: law),
    )
    if test := fit.chi_square:
        described.chi_square = ChiSquareTest(
            statistic=finite(test.statistic), freedom=test.freedom, p_value=finite(test.p_value)
        )
    if isinstance(fit.law, Weibull):
        described.shape_bounds = list(map(finite, fit.plausible.bounds(lambda law: vars(law)["shape"])))
    if age is not None:
        described.residual = ResidualLives(age=age, **_bounded_lives(fit, gammas, lambda law: law.after(age)))
    return described


def _lives(life: LifeDistribution, gammas: Sequence[float]) -> dict[str, Any]:
    return {"gamma_life": {f"{g:g}": finite(life.gamma_life(g)) for g in gammas}, "mean_life": finite(life.mean_life())}


def _bounded_lives(fit: Fit, gammas: Sequence[float], life_of: Callable[[Law], LifeDistribution]) -> dict[str, Any]:
    def gamma_bounds(gamma: float) -> list[float | None]:
        return list(map(finite, fit.plausible.bounds(lambda law: life_of(law).gamma_life(gamma))))

    return _lives(life_of(fit.law), gammas) | {
        "gamma_life_bounds": {f"{gamma:g}": gamma_bounds(gamma) for gamma in gammas},
        "mean_life_bounds": list(map(finite, fit.plausible.bounds(lambda law: life_of(law).mean_life()))),
    }


def _at_least(data: LifeData, options: LifeOptions) -> LeastLives:
    law = least_life(data, options.confidence, options.shape)
    bound = LeastLives(shape=options.shape, **_lives(law, options.gammas))
    if options.age is not None:
        bound.residual = ResidualLives(age=options.age, **_lives(law.after(options.age), options.gammas))
    return bound


def _cautions(data: LifeData, fits: list[Fit], options: LifeOptions) -> list[str]:
    notes = []
    oldest = float(data.times.max())
    life = fits[0].law if fits else least_life(data, options.confidence, options.shape)
    if not fits:
        few = data.failures < FEWEST_FAILURES
        notes.append(
            plural(
                "A law needs {n} failures or more, so this is a one-sided bound. It assumes a Weibull shape of "
                "{shape:g}; give the shape if you know it.",
                FEWEST_FAILURES,
                shape=options.shape,
            )
            if few
            else _(
                "No law could be fitted, so this is a one-sided bound. It assumes a Weibull shape of {shape:g}; "
                "give the shape if you know it.",
                shape=options.shape,
            )
        )
    elif (test := fits[0].chi_square) and test.p_value < 0.01:
        notes.append(_("Even the best law fails the χ² test. Trust the Kaplan–Meier curve, and look for mixed causes."))
    if max(options.age or 0, *(life.gamma_life(gamma) for gamma in options.gammas)) > oldest:
        notes.append(
            _(
                "No unit has been seen past age {oldest}. Lives beyond that rest on the law alone.",
                oldest=words.number(oldest),
            )
        )
    return notes
