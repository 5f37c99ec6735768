"""The case for a longer life, in words."""

from wearline.core import glossary
from wearline.core.glossary import term
from wearline.core.texts import _, ngettext
from wearline.core.words import number, quantity
from wearline.reliability.extending import NAMES
from wearline.reliability.schemas.extensions import ExactRisks, ExtensionResult, IndicatorTest, Risks, SimulatedRisks
from wearline.reliability.schemas.sizing import Indicator
from wearline.reliability.summaries import Sheet, Summary, percent, probability, rounded_up
from wearline.reliability.summaries.sizing import summarise_sizing

PLANS = {"sequential": _("Sequential"), "two_stage": _("Two-stage"), "single_stage": _("Single-stage")}


def summarise_extension(result: ExtensionResult) -> Summary:
    unit = term(result.age_unit)
    new = result.new_assigned_life
    if new:
        outcome = _("The assigned life may be extended to {new}.", new=quantity(new, unit))
    elif result.decision == "continue":
        outcome = _("An extension is not justified yet.")
    else:
        outcome = _("An extension is not justified.")
    figures = [
        (_("Decision"), glossary.label(result.decision)),
        (_("Assigned life"), quantity(result.assigned_life, unit)),
        (_("Age now"), quantity(result.age, unit)),
        (_("New assigned life"), quantity(new, unit) if new else _("None")),
    ]
    return Summary(f"{outcome} {result.reason}", figures, [], result.notes)


def summarise_test(result: ExtensionResult, indicator: Indicator) -> Summary:
    found = result.indicators[indicator]
    by_starts = indicator == "start"
    unit = _("starts") if by_starts else term(result.time_unit)

    def level(value: float | None) -> str:
        return probability(value) if by_starts else quantity(value, unit)

    seen = ngettext(
        "{tested} and {n:,} failure",
        "{tested} and {n:,} failures",
        len(found.failures_at),
        tested=quantity(found.tested, unit),
    )
    if found.to_accept is not None:
        verdict = _(
            "Continue. After {seen}, another {to_accept} {unit} without a failure accepts.",
            seen=seen,
            to_accept=rounded_up(found.to_accept),
            unit=unit,
        )
    else:
        when = _("after {seen}", seen=seen) if found.tested else _("on the record of service alone")
        verdict = f"{glossary.label(found.decision)}, {when}."
    figures = [
        (_("Required {indicator}", indicator=NAMES[indicator]), level(found.required)),
        (_("Level that should pass"), level(found.good)),
        (_("Chance that it meets the requirement"), percent(found.chance_of_required)),
    ]
    sheets = []
    notes = []
    if borders := found.borders:
        rows = [[b.failures, rounded_up(b.accept_from), number(b.reject_until)] for b in borders]
        headers = [
            _("Failures"),
            _("Accept on reaching, {unit}", unit=unit),
            _("Reject if it comes by, {unit}", unit=unit),
        ]
        sheets.append(
            Sheet(
                _("{plan} plan", plan=PLANS.get(found.plan, PLANS["single_stage"])),
                headers,
                [*rows, [len(rows), "–", _("Whenever it comes")]],
                True,
            )
        )
    if sizing := found.sizing:
        costed = summarise_sizing(sizing, result.time_unit)
        sheets += costed.sheets
        if sizing.chosen.plan == found.plan:
            if sizing.chosen.action == "test":
                notes.append(_("The plan: {advice}", advice=costed.verdict))
            else:
                verdict = costed.verdict
            figures += costed.figures[:2]
            notes += costed.notes
        else:
            notes.append(_("By the costs, the plan would be another. {advice}", advice=costed.verdict))
    if found.borders or found.plans:
        sheets += _risks(found, unit)
    if prior := found.prior:
        notes.append(
            ngettext(
                "The prior is {n:,} failure in {exposure} of service. The risks hold if the equipment is still as "
                "it was then. If it has since fallen to the required level, it passes with probability "
                "{consumer_risk}; where that may be so, test without the prior.",
                "The prior is {n:,} failures in {exposure} of service. The risks hold if the equipment is still as "
                "it was then. If it has since fallen to the required level, it passes with probability "
                "{consumer_risk}; where that may be so, test without the prior.",
                prior.failures,
                exposure=quantity(prior.exposure, unit),
                consumer_risk=percent(prior.consumer_risk),
            )
        )
    if trend := found.trend:
        for name, left in ((_("Mean"), trend.mean_residual_life), (f"{result.gamma:g} %", trend.gamma_residual_life)):
            figures.append(
                (
                    _("{name} residual life", name=name),
                    _("Not reached") if left is None else quantity(left, result.age_unit),
                )
            )
        rows = [
            [
                number(i.age),
                number(i.exposure),
                i.failures,
                level(i.level),
                f"{number(i.rate)} ± {number(i.rate_variance**0.5, 2)}",
            ]
            for i in trend.intervals
        ]
        headers = [
            _("Age, {age_unit}", age_unit=term(result.age_unit)),
            _("Exposure, {unit}", unit=unit),
            _("Failures"),
            _("Estimate"),
            _("Failure rate ± its error"),
        ]
        sheets.append(Sheet(_("Service, and the test"), headers, rows, True))
    return Summary(verdict, figures, sheets, notes)


def _risks(found: IndicatorTest, unit: str) -> list[Sheet]:
    def cells(figures: Risks) -> list[str]:
        risks = [f"{figures.consumer_risk:.4f}", f"{figures.producer_risk:.4f}"]
        if isinstance(figures, ExactRisks | SimulatedRisks):
            return [*risks, number(figures.mean_length.required), number(figures.mean_length.good)]
        return [*risks, "–", "–"]

    headers = [
        _("Consumer's risk"),
        _("Producer's risk"),
        _("Mean {unit} if as required", unit=unit),
        _("Mean {unit} if good", unit=unit),
    ]
    ways = {
        _("Planned"): found.planned,
        _("Exact"): found.exact,
        _("{runs:,} simulated tests", runs=found.simulated.runs): found.simulated,
    }
    plans = [
        [
            PLANS[p.plan] + (", " + _("with the prior") if p.with_prior else ""),
            *cells(p),
            number(p.longest),
            percent(p.shorter_by, 2),
        ]
        for p in found.plans
    ]
    return [
        Sheet(
            _("Risks of this plan"),
            [_("Found by"), *headers],
            [[title, *cells(risks)] for title, risks in ways.items()],
        ),
        Sheet(_("The plans compared"), [_("Plan"), *headers, _("Longest"), _("Shorter by")], plans),
    ]
