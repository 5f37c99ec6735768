"""Life data, trends and sample sizes in words."""

from dataclasses import replace

from wearline.core.glossary import term
from wearline.core.texts import _, ngettext
from wearline.core.words import number, quantity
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

_LIFE = _("life")
TITLES = {
    "exponential": _("Exponential"),
    "weibull": _("Weibull"),
    "weibull3": _("Three-parameter Weibull"),
    "normal": _("Normal"),
    "lognormal": _("Lognormal"),
    "inverse_gaussian": _("Inverse Gaussian"),
    "birnbaum_saunders": _("Birnbaum–Saunders"),
    "mixture": _("Mixture"),
}


def summarise_life(result: LifeResult | TrendResult) -> Summary:
    if isinstance(result, TrendResult):
        return _trend(result)
    unit = term(result.time_unit or "")
    sure = percent(result.confidence)
    fits = result.fits
    units = ngettext("{n:,} life", "{n:,} lives", result.units)
    seen = ngettext(
        "{n:,} failure among {units} {observation_plan}",
        "{n:,} failures among {units} {observation_plan}",
        result.failures,
        units=units,
        observation_plan=result.observation_plan,
    )
    curve = result.kaplan_meier
    rows = [[number(p.time), *map(probability, (p.survival, p.lower, p.upper))] for p in curve]
    steps = [
        Sheet(
            _("Kaplan–Meier"),
            [_("Age"), _("Survival"), _("Lower"), _("Upper")],
            [rows[i] for i in spread(len(rows), 12)],
            True,
        )
    ]
    declined = Sheet(
        _("Not fitted"), [_("Law"), _("Why")], [[TITLES[k], why] for k, why in result.declined.items()], True
    )
    if bound := result.at_least:
        figures = [(_("{name}, at least", name=name), quantity(value, unit)) for name, value, _unused in _lives(bound)]
        verdict = _(
            "{seen}. With {sure} confidence, the {bound} is at least {figures}.",
            seen=seen,
            sure=sure,
            bound=_lives(bound)[0][0],
            figures=figures[0][1],
        )
        return Summary(verdict, figures, [*steps, declined], result.notes)
    best_name, best = next(iter(fits.items()))
    notes = list(result.notes)
    gamma = next(iter(best.gamma_life))
    if result.close:
        least = min(_gamma_bounds(fits[name], gamma)[0] or 0 for name in (best_name, *result.close))
        others = ", ".join(TITLES[name] for name in result.close)
        notes.insert(
            0,
            _(
                "These fit about as well: {others}. The lowest of all their bounds on the {gamma} % life is {least}.",
                others=others,
                gamma=gamma,
                least=quantity(least, unit),
            ),
        )
    lives = [[name, number(value), span(bounds)] for name, value, bounds in _lives(best)]
    ranking = [
        [
            TITLES[name],
            ", ".join(
                f"{term(key.replace('_', ' '))} {number(getattr(fit, key), 4)}" for key in parameter_names(LAWS[name])
            ),
            f"{fit.bic - best.bic:.1f}",
            _chi_square(fit.chi_square),
            f"{number(fit.gamma_life[gamma])} ({span(_gamma_bounds(fit, gamma))})",
            number(fit.mean_life),
        ]
        for name, fit in fits.items()
    ]
    sheets = [
        Sheet(
            _("By the best law, in {unit}", unit=unit or _("the unit of the file")),
            [_("Life"), _("Estimate"), _("{sure} bounds", sure=sure)],
            lives,
        ),
        Sheet(
            _("The laws, best first"),
            [
                _("Law"),
                _("Parameters"),
                _("BIC over best"),
                _("χ² test"),
                _("{gamma} % life", gamma=gamma),
                _("Mean life"),
            ],
            ranking,
        ),
    ]
    chosen = _("Best law") if len(fits) > 1 else _("Law")
    verdict = f"{seen}. {chosen}: {TITLES[best_name]}. {_ageing(fits)}"
    figures = [(name, quantity(value, unit)) for name, value, _unused in _lives(best)]
    return Summary(verdict.strip(), figures, [*sheets, *steps, declined], notes)


def summarise_sample(result: SampleSize) -> Summary:
    sure = percent(result.confidence)
    sentences = []
    if units := result.units_to_show:
        if result.failures:
            allowed = ngettext("at most {n:,} failure", "at most {n:,} failures", result.failures)
        else:
            allowed = _("no failure")
        sentences.append(
            ngettext(
                "Test {n:,} unit with {allowed} to show a reliability of {reliability:g} with {sure} confidence.",
                "Test {n:,} units with {allowed} to show a reliability of {reliability:g} with {sure} confidence.",
                units,
                allowed=allowed,
                reliability=result.reliability,
                sure=sure,
            )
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
            ngettext(
                "Run {n:,} unit to failure to know the mean life within ±{error} with {sure} confidence, if the "
                "coefficient of variation is {variation:g}.",
                "Run {n:,} units to failure to know the mean life within ±{error} with {sure} confidence, if the "
                "coefficient of variation is {variation:g}.",
                units,
                error=percent(result.error),
                sure=sure,
                variation=result.variation,
            )
        )
    if result.sizing:
        costed = summarise_sizing(result.sizing)
        return replace(costed, verdict=" ".join([costed.verdict, *sentences]))
    return Summary(" ".join(sentences))


def _lives(found: Lives, what: str = _LIFE) -> list[tuple[str, float | None, Bounds]]:
    """The name, the estimate and the bounds of each life."""
    lives = [(f"{gamma} % {what}", life, _gamma_bounds(found, gamma)) for gamma, life in found.gamma_life.items()]
    lives.append((_("Mean {what}", what=what), found.mean_life, found.mean_life_bounds or []))
    residual = getattr(found, "residual", None)
    return lives + (_lives(residual, _("residual life at age {age}", age=number(residual.age))) if residual else [])


def _gamma_bounds(found: Lives, gamma: str) -> Bounds:
    return found.gamma_life_bounds[gamma] if found.gamma_life_bounds else []


def _chi_square(test: ChiSquareTest | None) -> str:
    if not test or test.p_value is None:
        return _("too few failures")
    chance = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
    return _(
        "{chance} ({statistic} on {freedom} df)", chance=chance, statistic=number(test.statistic), freedom=test.freedom
    )


def _ageing(fits: dict[str, FittedLaw]) -> str:
    weibull = fits.get("weibull")
    best = next(iter(fits.values()))
    if not (weibull and weibull.shape_bounds) or weibull.bic > best.bic + 6:
        return ""  # The shape says little if the law fits badly.
    low, high = weibull.shape_bounds
    if low is not None and low > 1:
        meaning = _("Failures grow more likely with age")
    else:
        meaning = (
            _("Failures come early in life") if high is not None and high < 1 else _("The data do not show wear-out")
        )
    return _("{meaning} (Weibull shape {shape_bounds}).", meaning=meaning, shape_bounds=span(weibull.shape_bounds))


def _trend(result: TrendResult) -> Summary:
    unit = term(result.time_unit or "")
    sure = percent(result.confidence)
    units = ngettext("{n:,} repairable unit", "{n:,} repairable units", result.units)
    seen = ngettext(
        "{n:,} failure of {units} {observation_plan}.",
        "{n:,} failures of {units} {observation_plan}.",
        result.failures,
        units=units,
        observation_plan=result.observation_plan,
    )
    figures = [
        (_("MTBF over all"), quantity(result.mtbf, unit)),
        (_("At least, with {sure} confidence", sure=sure), quantity(result.mtbf_at_least, unit)),
    ]
    law = result.power_law
    ahead = result.next_failure
    if not (result.trend and law and ahead):
        return Summary(seen, figures, [], result.notes)
    meaning = {
        "worsening": _("They fail more often as they age"),
        "improving": _("They fail less often as they age"),
        "steady": _("No trend is shown"),
    }[result.trend]
    rows = [
        [_("Shape (above 1: worsening)"), f"{number(law.shape)} ({span(law.shape_bounds)})"],
        [_("Scale"), number(law.scale)],
    ]
    rows += [[name, quantity(value, unit)] for name, value, _unused in _lives(ahead, _("time to the next failure"))]
    figures.append((_("MTBF at age {age}", age=number(ahead.age)), quantity(ahead.mtbf, unit)))
    verdict = _(
        "{seen} {meaning} (Laplace {laplace:.2f}, p = {p_value:.2g}).",
        seen=seen,
        meaning=meaning,
        laplace=result.laplace,
        p_value=result.p_value,
    )
    return Summary(verdict, figures, [Sheet(_("The power-law process"), [_("Figure"), _("Value")], rows)], result.notes)
