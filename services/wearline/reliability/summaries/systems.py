"""A system's analysis in words."""

from wearline.core.glossary import term
from wearline.core.texts import _, plural
from wearline.core.words import date, number, quantity
from wearline.reliability.schemas.systems import (
    Allocation,
    DesignStep,
    ImprovementAdvice,
    LeadingPart,
    MinimalSets,
    PartImportance,
    RedundancyAdvice,
    ReliabilityLevel,
    SectionAdvice,
    SystemResult,
)
from wearline.reliability.summaries import Sheet, Summary, percent, probability

_ROWS = 20  # of a long table; the JSON has more


def summarise_system(result: SystemResult) -> Summary:
    at = quantity(result.time, result.time_unit)
    figures = [(f"{gamma} % {_life_name(result)}", _life(result, life)) for gamma, life in result.gamma_life.items()]
    figures.append((_("Mean {life_name}", life_name=_life_name(result)), _life(result, result.mean_life)))
    figures.append((_("No failure in {at}", at=at), probability(result.reliability)))
    if result.availability:
        figures.append((_("Availability"), probability(result.availability.long_run)))
    advice = _advice(result, at)
    verdict = " ".join([part.verdict for part in advice] or _findings(result)) or _(
        "No failure is expected in {at}.", at=at
    )
    sheets = [sheet for part in advice for sheet in part.sheets] + _sheets(result, at)
    return Summary(verdict, figures, sheets, result.notes)


def _life_name(result: SystemResult) -> str:
    return _("residual life") if result.as_of else _("life")


def _life(result: SystemResult, value: float | None) -> str:
    return _("Not reached") if value is None else quantity(value, result.time_unit)


def _advice(result: SystemResult, at: str) -> list[Summary]:
    """The answer to each design question that was asked."""
    advice = [_improvement(result.improve, result.time_unit)] if result.improve else []
    advice += [_redundancy(result.redundancy, at)] if result.redundancy else []
    advice += [_sections(result.sections, at)] if result.sections else []
    advice += [_allocation(result.allocation, result.time_unit, at)] if result.allocation else []
    return advice


def _findings(result: SystemResult) -> list[str]:
    gamma = next(iter(result.gamma_life))
    leader = result.importance[0]
    sentences = []
    if result.gamma_date and (until := result.gamma_date[gamma]):
        sure = _("With {gamma} % probability it runs until {date}.", gamma=gamma, date=date(until))
        sentences.append(sure if result.gamma_life[gamma] else _("Its {gamma} % life has run out.", gamma=gamma))
    if isinstance(leader, LeadingPart) and (leader.criticality > 0 or result.reliability == 0):
        life = leader.gamma_life_if_perfect
        name = _("the {gamma} % {life_name}", gamma=gamma, life_name=_life_name(result))
        if life is None:
            outcome = _("there would be no end to {name}", name=name)
        else:
            outcome = _("{name} would be {life}", name=name, life=_life(result, life))
        sentences.append(
            _("The weak point is {leader}: if it could not fail, {outcome}.", leader=part_name(leader), outcome=outcome)
        )
    return sentences


def _sheets(result: SystemResult, at: str) -> list[Sheet]:
    rows = [
        [part_name(p), probability(p.reliability), number(p.birnbaum), percent(p.criticality), number(p.gain)]
        for p in result.importance[:_ROWS]
    ]
    headers = [_("Part"), _("Its reliability"), _("Birnbaum"), _("Criticality"), _("Gain if perfect")]
    sheets = [Sheet(_("What matters most, at {at}", at=at), headers, rows)]
    if found := result.availability:
        rows = [
            [_("In the long run"), probability(found.long_run)],
            [_("At {at}", at=at), probability(found.at_time)],
            ["MTBF", quantity(found.mtbf, result.time_unit)],
            [_("Mean time down"), quantity(found.mean_down_time, result.time_unit)],
        ]
        sheets.append(Sheet(_("Availability, with repair"), [_("Figure"), _("Value")], rows))
    for name, states in (result.states or {}).items():
        rows = [[state, probability(share)] for state, share in states.items()]
        sheets.append(
            Sheet(_("States of {name}", name=name), [_("State"), _("Share of the time, in the long run")], rows, True)
        )
    sheets += [_sets("cuts", result.minimal_cuts)] if result.minimal_cuts else []
    sheets += [_sets("paths", result.minimal_paths)] if result.minimal_paths else []
    if result.bounds:
        rows = [list(map(probability, result.bounds))]
        sheets.append(Sheet(_("Bounds at {at}", at=at), [_("From the cuts"), _("From the paths")], rows, True))
    return sheets


def part_name(part: PartImportance) -> str:
    return f"{part.name} ({part.asset})" if part.asset not in (None, part.name) else part.name


def _sets(kind: str, found: MinimalSets) -> Sheet:
    shown = found.smallest[: 10 if kind == "cuts" else 5]
    total = found.total
    amount = f"{total:,}" if total < 1e12 else f"{float(total):.3g}"
    title = (
        _("Minimal cuts: {amount}", amount=amount) if kind == "cuts" else _("Minimal paths: {amount}", amount=amount)
    )
    if len(shown) < total:
        title += ", " + plural("the {n} smallest", len(shown))
    meaning = _("The system fails if these do") if kind == "cuts" else _("The system works if these do")
    return Sheet(title, [_("Size"), meaning], [[len(names), ", ".join(names)] for names in shown], True)


def _improvement(found: ImprovementAdvice, unit: str) -> Summary:
    def design(step: DesignStep) -> str:
        if step.like is None:
            return _("{of} × {block} in parallel", of=step.of, block=step.block)
        return _(
            "{block} as {need} of {of} (adding ones like {like})",
            block=step.block,
            need=step.need,
            of=step.of,
            like=step.like,
        )

    weakest = found.weakest
    better = found.better_elements
    more = found.more_elements
    goal = _(
        "To take the {gamma:g} % life from {life} to {new_life}",
        gamma=found.gamma,
        life=number(found.life),
        new_life=quantity(found.new_life, unit),
    )
    why = _("the weakest blocks, as one is not enough") if len(weakest) > 1 else _("the weakest block")
    sentences = [_("{goal}, improve {weakest}: {why}.", goal=goal, weakest=", ".join(weakest), why=why)]
    if better:
        rates = set(better.failure_rates.values())
        to = ", " + _("to {rate} per {unit}", rate=number(rates.pop(), 6), unit=term(unit)) if len(rates) == 1 else ""
        sentences.append(
            _(
                "Better elements: multiply the failure rates by {rate_factor:.4g}{to}.",
                rate_factor=better.rate_factor,
                to=to,
            )
        )
    else:
        sentences.append(_("Longer-lived elements cannot do it."))
    last = {step.block: design(step) for step in more.steps}
    sentences.append(
        _("More elements: {values}.", values=_(" and ").join(last.values()))
        if more.enough
        else _("More of the same elements cannot do it.")
    )
    blocks = [[name, probability(value)] for name, value in found.blocks.items()][:_ROWS]
    steps = [[design(step), probability(step.reliability)] for step in more.steps]
    sheets = [
        Sheet(_("Blocks at the new life, weakest first"), [_("Block"), _("Reliability")], blocks),
        Sheet(_("More elements"), [_("Design"), _("The system's reliability at the new life")], steps),
    ]
    return Summary(" ".join(sentences), sheets=sheets)


def _redundancy(found: RedundancyAdvice, at: str) -> Summary:
    verdict = _(
        "Spares that cost {cost} give a reliability of {reliability} over {at}.",
        cost=number(found.cost),
        reliability=probability(found.reliability),
        at=at,
    )
    if not found.optimal:
        verdict += " " + _("They were chosen one by one, as there are too many designs to try: a better one may exist.")
    return Summary(
        verdict, sheets=[Sheet(_("Spares to add"), [_("Beside"), _("How many")], list(found.spares.items()))]
    )


def _sections(found: SectionAdvice, at: str) -> Summary:
    return Summary(
        _(
            "Cut the system into {best} equal sections (k·Q/q = {by_rule}), each with {spares} spare. It then fails "
            "within {at} with probability {failure_probability}, against {in_one_piece} if spared as a whole.",
            best=found.best,
            by_rule=number(found.by_rule),
            spares=found.spares,
            at=at,
            failure_probability=number(found.failure_probability),
            in_one_piece=number(found.in_one_piece),
        )
    )


def _allocation(found: Allocation, unit: str, at: str) -> Summary:
    def level(value: ReliabilityLevel) -> str:
        return f"{probability(value.reliability)} ({number(value.failure_rate)})"

    rows = [[part.name, level(part.now), level(part.equal), level(part.proportional)] for part in found.parts]
    title = _("Reliability asked of each part (and its failure rate per {unit})", unit=unit)
    verdict = _("A reliability of {required:g} over {at} is shared out below.", required=found.required, at=at)
    return Summary(verdict, sheets=[Sheet(title, [_("Part"), _("Now"), _("Equally"), _("In proportion")], rows)])
