"""Life data, trends and sample sizes in words."""

from dataclasses import replace

from wearline.core.texts import _, ngettext
from wearline.core.words import count, number, quantity
from wearline.reliability.life import spread
from wearline.reliability.schemas.life import (
    Bounds,
    ChiSquareTest,
    FittedLaw,
    LifeResult,
    Lives,
    SampleSize,
    TrendResult,
)
from wearline.reliability.summaries import Sheet, Summary, percent, probability, rounded_up, span
from wearline.reliability.summaries.sizing import summarise_sizing
from wearline_models.reliability.laws import LAWS, parameter_names

TITLES = {
    "exponential": "Exponential",
    "weibull": "Weibull",
    "weibull3": "Three-parameter Weibull",
    "normal": "Normal",
    "lognormal": "Lognormal",
    "inverse_gaussian": "Inverse Gaussian",
    "birnbaum_saunders": "Birnbaum–Saunders",
    "mixture": "Mixture",
}


def summarise_life(result: LifeResult | TrendResult) -> Summary:
    if isinstance(result, TrendResult):
        return _trend(result)
    unit = result.time_unit or ""
    sure = percent(result.confidence)
    fits = result.fits
    units = "1 life" if result.units == 1 else f"{result.units:,} lives"
    seen = f"{count(result.failures, 'failure')} among {units} {result.observation_plan}"
    curve = result.kaplan_meier
    rows = [[number(p.time), *map(probability, (p.survival, p.lower, p.upper))] for p in curve]
    steps = [
        Sheet("Kaplan–Meier", ["Age", "Survival", "Lower", "Upper"], [rows[i] for i in spread(len(rows), 12)], True)
    ]
    declined = Sheet("Not fitted", ["Law", "Why"], [[TITLES[k], why] for k, why in result.declined.items()], True)
    if bound := result.at_least:
        figures = [(f"{name}, at least", quantity(value, unit)) for name, value, _ in _lives(bound)]
        verdict = f"{seen}. With {sure} confidence, the {_lives(bound)[0][0]} is at least {figures[0][1]}."
        return Summary(verdict, figures, [*steps, declined], result.notes)
    best_name, best = next(iter(fits.items()))
    notes = list(result.notes)
    gamma = next(iter(best.gamma_life))
    if result.close:
        least = min(_gamma_bounds(fits[name], gamma)[0] or 0 for name in (best_name, *result.close))
        others = ", ".join(TITLES[name] for name in result.close)
        notes.insert(
            0,
            f"These fit about as well: {others}. "
            f"The lowest of all their bounds on the {gamma} % life is {quantity(least, unit)}.",
        )
    lives = [[name, number(value), span(bounds)] for name, value, bounds in _lives(best)]
    ranking = [
        [
            TITLES[name],
            ", ".join(f"{key.replace('_', ' ')} {number(getattr(fit, key), 4)}" for key in parameter_names(LAWS[name])),
            f"{fit.bic - best.bic:.1f}",
            _chi_square(fit.chi_square),
            f"{number(fit.gamma_life[gamma])} ({span(_gamma_bounds(fit, gamma))})",
            number(fit.mean_life),
        ]
        for name, fit in fits.items()
    ]
    sheets = [
        Sheet(f"By the best law, in {unit or 'the unit of the file'}", ["Life", "Estimate", f"{sure} bounds"], lives),
        Sheet(
            "The laws, best first",
            ["Law", "Parameters", "BIC over best", "χ² test", f"{gamma} % life", "Mean life"],
            ranking,
        ),
    ]
    chosen = "Best law" if len(fits) > 1 else "Law"
    verdict = f"{seen}. {chosen}: {TITLES[best_name]}. {_ageing(fits)}"
    figures = [(name, quantity(value, unit)) for name, value, _ in _lives(best)]
    return Summary(verdict.strip(), figures, [*sheets, *steps, declined], notes)


def summarise_sample(result: SampleSize) -> Summary:
    sure = percent(result.confidence)
    sentences = []
    if units := result.units_to_show:
        allowed = f"at most {count(result.failures, 'failure')}" if result.failures else "no failure"
        sentences.append(
            f"Test {count(units, 'unit')} with {allowed} "
            f"to show a reliability of {result.reliability:g} with {sure} confidence."
        )
    if result.time_to_show:
        values = {"time": rounded_up(result.time_to_show), "mtbf": number(result.mtbf), "confidence": sure}
        sentences.append(
            ngettext(
                "Test for {time} h in all, with at most {n} failure, to show an MTBF of {mtbf} h "
                "with {confidence} confidence.",
                "Test for {time} h in all, with at most {n} failures, to show an MTBF of {mtbf} h "
                "with {confidence} confidence.",
                result.failures,
                **values,
            )
            if result.failures
            else _(
                "Test for {time} h in all, with no failure, to show an MTBF of {mtbf} h with {confidence} confidence.",
                **values,
            )
        )
    if result.sizing:
        sentences = []  # The test that the confidence alone asks for is a row of the table.
    if units := result.units_for_mean:
        sentences.append(
            f"Run {count(units, 'unit')} to failure to know the mean life within ±{percent(result.error)} "
            f"with {sure} confidence, if the coefficient of variation is {result.variation:g}."
        )
    if result.sizing:
        costed = summarise_sizing(result.sizing)
        return replace(costed, verdict=" ".join([costed.verdict, *sentences]))
    return Summary(" ".join(sentences))


def _lives(found: Lives, what: str = "life") -> list[tuple[str, float | None, Bounds]]:
    """The name, the estimate and the bounds of each life."""
    lives = [(f"{gamma} % {what}", life, _gamma_bounds(found, gamma)) for gamma, life in found.gamma_life.items()]
    lives.append((f"Mean {what}", found.mean_life, found.mean_life_bounds or []))
    residual = getattr(found, "residual", None)
    return lives + (_lives(residual, f"residual life at age {number(residual.age)}") if residual else [])


def _gamma_bounds(found: Lives, gamma: str) -> Bounds:
    return found.gamma_life_bounds[gamma] if found.gamma_life_bounds else []


def _chi_square(test: ChiSquareTest | None) -> str:
    if not test or test.p_value is None:
        return "too few failures"
    chance = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
    return f"{chance} ({number(test.statistic)} on {test.freedom} df)"


def _ageing(fits: dict[str, FittedLaw]) -> str:
    weibull = fits.get("weibull")
    best = next(iter(fits.values()))
    if not (weibull and weibull.shape_bounds) or weibull.bic > best.bic + 6:
        return ""  # The shape says little if the law fits badly.
    low, high = weibull.shape_bounds
    if low is not None and low > 1:
        meaning = "Failures grow more likely with age"
    else:
        meaning = "Failures come early in life" if high is not None and high < 1 else "The data do not show wear-out"
    return f"{meaning} (Weibull shape {span(weibull.shape_bounds)})."


def _trend(result: TrendResult) -> Summary:
    unit = result.time_unit or ""
    sure = percent(result.confidence)
    units = count(result.units, "repairable unit")
    seen = f"{count(result.failures, 'failure')} of {units} {result.observation_plan}."
    figures = [
        ("MTBF over all", quantity(result.mtbf, unit)),
        (f"At least, with {sure} confidence", quantity(result.mtbf_at_least, unit)),
    ]
    law = result.power_law
    ahead = result.next_failure
    if not (result.trend and law and ahead):
        return Summary(seen, figures, [], result.notes)
    meaning = {
        "worsening": "They fail more often as they age",
        "improving": "They fail less often as they age",
        "steady": "No trend is shown",
    }[result.trend]
    rows = [
        ["Shape (above 1: worsening)", f"{number(law.shape)} ({span(law.shape_bounds)})"],
        ["Scale", number(law.scale)],
    ]
    rows += [[name, quantity(value, unit)] for name, value, _ in _lives(ahead, "time to the next failure")]
    figures.append((f"MTBF at age {number(ahead.age)}", quantity(ahead.mtbf, unit)))
    verdict = f"{seen} {meaning} (Laplace {result.laplace:.2f}, p = {result.p_value:.2g})."
    return Summary(verdict, figures, [Sheet("The power-law process", ["Figure", "Value"], rows)], result.notes)
