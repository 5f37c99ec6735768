"""A test that is chosen by its costs, in words."""

from wearline.core.texts import _, ngettext
from wearline.core.words import number, quantity
from wearline.reliability.schemas.sizing import NamedTest, PlanName, Sizing
from wearline.reliability.summaries import Sheet, Summary, percent

PLAN_TITLES: dict[PlanName, str] = {
    "least_cost": _("Least total cost"),
    "information_per_cost": _("Most information for its cost"),
    "most_information": _("Most information in the budget"),
    "no_test": _("No test"),
    "usual": _("Usual test, from its risks"),
}


def exposure_unit(sizing: Sizing, time_unit: str) -> str:
    return _("starts") if sizing.indicator == "start" else time_unit


def summarise_sizing(sizing: Sizing, time_unit: str = "h") -> Summary:
    unit = exposure_unit(sizing, time_unit)
    chosen = sizing.chosen
    figures = [(_("Cost of the test"), number(chosen.test_cost))]
    if chosen.total_cost is not None:
        figures.append((_("Expected total cost"), number(chosen.total_cost)))
    figures += [
        (_("Chance of a wrong acceptance"), chance(chosen.wrong_accept)),
        (_("Chance of a wrong rejection"), chance(chosen.wrong_reject)),
        (_("Information gained"), _("{bits} bits", bits=f"{chosen.information_bits:.2f}")),
    ]
    prior = sizing.prior
    basis = ngettext(
        "The prior is {n:g} failure in {exposure}. By it, the equipment meets the requirement with a chance of "
        "{chance}. The costs and the chances of a wrong decision hold only if the equipment is still as it was then.",
        "The prior is {n:g} failures in {exposure}. By it, the equipment meets the requirement with a chance of "
        "{chance}. The costs and the chances of a wrong decision hold only if the equipment is still as it was then.",
        prior.failures,
        exposure=quantity(prior.exposure, unit),
        chance=chance(prior.chance_of_required),
    )
    return Summary(sizing_verdict(sizing, time_unit), figures, sizing_sheets(sizing, time_unit), [basis, *sizing.notes])


def sizing_verdict(sizing: Sizing, time_unit: str) -> str:
    chosen = sizing.chosen
    advice = _advice(chosen, quantity(chosen.exposure, exposure_unit(sizing, time_unit)))
    if chosen.plan == "least_cost":
        return f"{advice} " + _("This has the least total cost.")
    if chosen.action != "test":
        return advice
    if chosen.plan == "most_information":
        return f"{advice} " + _("This gains the most information within the budget.")
    return f"{advice} " + _("This gains the most information for each unit of cost.")


def sizing_sheets(sizing: Sizing, time_unit: str) -> list[Sheet]:
    unit = exposure_unit(sizing, time_unit)
    plans = sizing.plans
    titles = [PLAN_TITLES[plan.plan] for plan in plans]
    costs = {
        _("Plan"): titles,
        _("Length, {unit}", unit=unit): [number(plan.exposure) for plan in plans],
        _("Failures allowed"): [_allowed(plan) for plan in plans],
        _("Cost of the test"): [number(plan.test_cost) for plan in plans],
    }
    if sizing.costs.accept_loss:
        costs[_("Expected loss")] = [number(plan.expected_loss) for plan in plans]
        costs[_("Total cost")] = [number(plan.total_cost) for plan in plans]
    costs[_("Information, bits")] = [f"{plan.information_bits:.2f}" for plan in plans]
    costs[_("Cost of a bit")] = [number(1 / plan.bits_per_cost if plan.bits_per_cost else None) for plan in plans]
    risks = {
        _("Plan"): titles,
        _("Accepted"): [chance(plan.chance_accepted) for plan in plans],
        _("Wrongly accepted"): [chance(plan.wrong_accept) for plan in plans],
        _("Wrongly rejected"): [chance(plan.wrong_reject) for plan in plans],
        _("Consumer's risk, at the required level"): [chance(plan.consumer_risk) for plan in plans],
    }
    if sizing.good:
        risks[_("Producer's risk, at the good level")] = [chance(plan.producer_risk) for plan in plans]
    return [
        Sheet(title, list(columns), list(zip(*columns.values(), strict=True)))
        for title, columns in ((_("What each plan costs and gains"), costs), (_("What each plan risks"), risks))
    ]


def chance(share: float | None) -> str:
    """Never rounds a small doubt to none.

    >>> chance(0.0312), chance(0.00002), chance(0.99998), chance(0), chance(1)
    ('3.1 %', '< 0.1 %', '> 99.9 %', '0 %', '100 %')
    """
    if share is not None and 0 < share < 0.001:
        return "< 0.1 %"
    if share is not None and 0.999 < share < 1:
        return "> 99.9 %"
    return percent(share and round(share, 3))


def _advice(chosen: NamedTest, length: str) -> str:
    if chosen.action == "accept":
        return _("Do not test: accept the equipment on its record.")
    if chosen.action == "reject":
        return _("Do not test: the record is not good enough to accept the equipment.")
    if chosen.allowed_failures is None:
        return _("Run a test of {length}.", length=length)
    if chosen.allowed_failures == 0:
        return _("Run a test of {length}, and accept only if there is no failure.", length=length)
    return ngettext(
        "Run a test of {length}, and accept with at most {n:,} failure.",
        "Run a test of {length}, and accept with at most {n:,} failures.",
        chosen.allowed_failures,
        length=length,
    )


def _allowed(plan: NamedTest) -> str:
    if plan.action != "test":
        return _("Accept now") if plan.action == "accept" else _("Reject now")
    return _("Cannot accept") if plan.allowed_failures is None else str(plan.allowed_failures)
