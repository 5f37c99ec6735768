"""The case for a longer life, in words."""

from wearline.core.texts import _
from wearline.core.words import count, number, quantity
from wearline.reliability.extending import NAMES
from wearline.reliability.schemas.extensions import ExactRisks, ExtensionResult, IndicatorTest, Risks, SimulatedRisks
from wearline.reliability.schemas.sizing import Indicator
from wearline.reliability.summaries import Sheet, Summary, percent, probability, rounded_up
from wearline.reliability.summaries.sizing import summarise_sizing

PLANS = {"sequential": "Sequential", "two_stage": "Two-stage", "single_stage": "Single-stage"}


def summarise_extension(result: ExtensionResult) -> Summary:
    unit = result.age_unit
    new = result.new_assigned_life
    outcome = f"The assigned life may be extended to {quantity(new, unit)}." if new else "An extension is not justified"
    if not new:
        outcome += " yet." if result.decision == "continue" else "."
    figures = [
        ("Decision", result.decision.capitalize()),
        ("Assigned life", quantity(result.assigned_life, unit)),
        ("Age now", quantity(result.age, unit)),
        ("New assigned life", quantity(new, unit) if new else "None"),
    ]
    return Summary(f"{outcome} {result.reason}", figures, [], result.notes)


def summarise_test(result: ExtensionResult, indicator: Indicator) -> Summary:
    found = result.indicators[indicator]
    by_starts = indicator == "start"
    unit = "starts" if by_starts else result.time_unit

    def level(value: float | None) -> str:
        return probability(value) if by_starts else quantity(value, unit)

    seen = f"{quantity(found.tested, unit)} and {count(len(found.failures_at), 'failure')}"
    if found.to_accept is not None:
        verdict = f"Continue. After {seen}, another {rounded_up(found.to_accept)} {unit} without a failure accepts."
    else:
        when = f"after {seen}" if found.tested else "on the record of service alone"
        verdict = f"{found.decision.capitalize()}, {when}."
    figures = [
        (f"Required {NAMES[indicator]}", level(found.required)),
        ("Level that should pass", level(found.good)),
        ("Chance that it meets the requirement", percent(found.chance_of_required)),
    ]
    sheets = []
    notes = []
    if borders := found.borders:
        rows = [[b.failures, rounded_up(b.accept_from), number(b.reject_until)] for b in borders]
        headers = ["Failures", f"Accept on reaching, {unit}", f"Reject if it comes by, {unit}"]
        sheets.append(
            Sheet(
                _("{plan} plan", plan=PLANS.get(found.plan, PLANS["single_stage"])),
                headers,
                [*rows, [len(rows), "–", "Whenever it comes"]],
                True,
            )
        )
    if sizing := found.sizing:
        costed = summarise_sizing(sizing, result.time_unit)
        sheets += costed.sheets
        if sizing.chosen.plan == found.plan:
            verdict = f"{verdict} {_('The plan: {advice}', advice=costed.verdict)}"
            figures += costed.figures[:2]
            notes += costed.notes
        else:
            notes.append(_("By the costs, the plan would be another. {advice}", advice=costed.verdict))
    if found.borders or found.plans:
        sheets += _risks(found, unit)
    if prior := found.prior:
        notes.append(
            f"The prior is {count(prior.failures, 'failure')} in {quantity(prior.exposure, unit)} of service. "
            "The risks hold if the equipment is still as it was then. If it has since fallen to the required level, it "
            f"passes with probability {percent(prior.consumer_risk)}; where that may be so, test without the prior."
        )
    if trend := found.trend:
        for name, left in (("Mean", trend.mean_residual_life), (f"{result.gamma:g} %", trend.gamma_residual_life)):
            figures.append(
                (f"{name} residual life", "Not reached" if left is None else quantity(left, result.age_unit))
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
            f"Age, {result.age_unit}",
            f"Exposure, {unit}",
            "Failures",
            "Estimate",
            "Failure rate ± its error",
        ]
        sheets.append(Sheet("Service, and the test", headers, rows, True))
    return Summary(verdict, figures, sheets, notes)


def _risks(found: IndicatorTest, unit: str) -> list[Sheet]:
    def cells(figures: Risks) -> list[str]:
        risks = [f"{figures.consumer_risk:.4f}", f"{figures.producer_risk:.4f}"]
        if isinstance(figures, ExactRisks | SimulatedRisks):
            return [*risks, number(figures.mean_length.required), number(figures.mean_length.good)]
        return [*risks, "–", "–"]

    headers = ["Consumer's risk", "Producer's risk", f"Mean {unit} if as required", f"Mean {unit} if good"]
    ways = {
        "Planned": found.planned,
        "Exact": found.exact,
        f"{found.simulated.runs:,} simulated tests": found.simulated,
    }
    plans = [
        [
            PLANS[p.plan] + (", with the prior" if p.with_prior else ""),
            *cells(p),
            number(p.longest),
            percent(p.shorter_by, 2),
        ]
        for p in found.plans
    ]
    return [
        Sheet("Risks of this plan", ["Found by", *headers], [[title, *cells(risks)] for title, risks in ways.items()]),
        Sheet("The plans compared", ["Plan", *headers, "Longest", "Shorter by"], plans),
    ]
