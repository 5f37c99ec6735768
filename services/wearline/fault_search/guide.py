"""Where a search stands, and what to do next. The terminal, the console and the API all show this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from wearline.core import words
from wearline.core.texts import _, either, ngettext
from wearline.fault_search.fault_file import NO_FAULT, FaultFile
from wearline.fault_search.report import SERVER_BUDGET_S, labels, percent, solve_within
from wearline.fault_search.schemas import Result
from wearline_models.search import evidence
from wearline_models.search.model import Branch, Check, FaultModel, spent
from wearline_models.search.solver import Solution


@dataclass(frozen=True)
class Step:
    test: str
    result: Result
    reading: str | None = None  # The reading that answered the test, if nobody had to do it.


@dataclass(frozen=True)
class NextTest:
    test: str
    cost: float  # with its set-ups; nothing if a reading answers it
    setups: list[str]  # still to be made
    fail_probability: float
    why: str
    answer: Step | None  # what a fresh reading says


@dataclass(frozen=True)
class Guidance:
    state: Literal["testing", "found", "group", "contradiction"]
    summary: str
    spent: float
    suspects: dict[str, float] = field(default_factory=dict)  # the likeliest first
    next: NextTest | None = None
    expected_cost: float = 0.0  # from here on
    optimal: bool = True
    doubtful_tests: list[str] = field(default_factory=list)  # one wrong result would explain a contradiction
    double_faults: list[tuple[str, str]] = field(default_factory=list)  # and so would these


def with_step(steps: Sequence[Step], step: Step) -> list[Step]:
    """A test that is done again replaces its earlier result."""
    return [*(earlier for earlier in steps if earlier.test != step.test), step]


def guide(faults: FaultFile, model: FaultModel, steps: Sequence[Step], answers: Mapping[str, Step]) -> Guidance:
    results = {step.test: step.result == "fail" for step in steps if step.result != "skip"}
    by_hand = [step.test for step in steps if step.result != "skip" and not step.reading]
    cost = spent(model, by_hand)
    suspects = evidence.suspects(model, results)
    if not suspects:
        return _contradiction(faults, model, results, cost)

    tests = _remaining_tests(model, steps, by_hand, answers)
    rest = replace(model.among(suspects), tests=tests)
    solution = _solved(tuple(rest.weights.items()), tuple(tests.items()), tuple(rest.setups.items()))
    chances = rest.probabilities()
    if not isinstance(solution.tree, Branch):
        summary = _conclusion(faults, model, list(chances), steps)
        return Guidance("found" if len(chances) == 1 else "group", summary, cost, chances)

    test = solution.tree.test
    covered = [name for name in chances if name in tests[test].covers]
    failing = sum(chances[name] for name in covered)
    setups = [name for name in faults.tests[test].setups if name in tests[test].setups]
    why = _why(faults, solution, covered, [name for name in chances if name not in covered], failing, answers.get(test))
    following = NextTest(test, rest.price(test), setups, failing, why, answers.get(test))
    summary = ngettext("{n:,} suspect remain.", "{n:,} suspects remain.", len(chances))
    return Guidance("testing", summary, cost, chances, following, solution.expected_cost, solution.optimal)


def _remaining_tests(
    model: FaultModel, steps: Sequence[Step], by_hand: Sequence[str], answers: Mapping[str, Step]
) -> dict[str, Check]:
    """A set-up is paid for once, and a test that a fresh reading answers costs nothing."""
    paid = {name for test in by_hand for name in model.tests[test].setups}
    done = {step.test for step in steps}
    return {
        name: Check(0.0, check.covers) if name in answers else replace(check, setups=check.setups - paid)
        for name, check in model.tests.items()
        if name not in done
    }


@lru_cache(maxsize=64)
def _solved(
    weights: tuple[tuple[str, float], ...], tests: tuple[tuple[str, Check], ...], setups: tuple[tuple[str, float], ...]
) -> Solution:
    """Remembered, because a page shows the same point of a search many times."""
    return solve_within(FaultModel(dict(weights), dict(tests), dict(setups)), SERVER_BUDGET_S)


def _why(
    faults: FaultFile, solution: Solution, covered: list[str], others: list[str], failing: float, answer: Step | None
) -> str:
    def side(names: list[str]) -> str:
        if len(names) <= 2:
            return either(_quoted(faults, names))
        return ngettext("{n:,} suspect", "{n:,} suspects", len(names))

    total = words.quantity(solution.expected_cost, faults.cost_unit)
    if answer:
        left = side(covered if answer.result == "fail" else others)
        return _("A fresh reading answers it, so it costs nothing. Its result leaves {left}.", left=left)
    if solution.optimal:
        reason = _("No other order finds the fault for less: {total} on average from here.", total=total)
    else:
        reason = _(
            "It starts the cheapest order found: {total} on average, within {gap} of the best.",
            total=total,
            gap=percent(solution.gap),
        )
    return _(
        "A fail ({failing} likely) leaves {covered}. A pass leaves {others}. {reason}",
        failing=percent(failing),
        covered=side(covered),
        others=side(others),
        reason=reason,
    )


def _conclusion(faults: FaultFile, model: FaultModel, suspects: list[str], steps: Sequence[Step]) -> str:
    if len(suspects) > 1:
        passed_over = replace(model.among(suspects), tests={s.test: model.tests[s.test] for s in steps})
        helpful = [faults.test_label(test) for test in passed_over.tests if _splits(passed_over, test)]
        if helpful:
            advice = _("A test that you passed over would help: {helpful}.", helpful="; ".join(helpful))
        else:
            advice = _("Inspect each.")
        return _(
            "No test that is left tells these apart: {suspects}. {advice}",
            suspects=labels(faults, suspects),
            advice=advice,
        )
    if suspects == [NO_FAULT]:
        return _("No fault found: the tests have cleared every element of the model.")
    if any(step.result == "fail" for step in steps):
        return _("The results point at: {suspects}. Confirm it before you repair.", suspects=labels(faults, suspects))
    return _(
        "Only this is left: {suspects}. No test has failed, so confirm it before you repair.",
        suspects=labels(faults, suspects),
    )


def _quoted(faults: FaultFile, elements: Sequence[str]) -> list[str]:
    return [_("“{name}”", name=faults.element_label(name)) for name in elements]


def _splits(model: FaultModel, test: str) -> bool:
    return 0 < len(model.tests[test].covers & set(model.weights)) < len(model.weights)


def _contradiction(faults: FaultFile, model: FaultModel, results: evidence.Results, cost: float) -> Guidance:
    doubtful = evidence.doubtful_results(model, results)
    pairs = evidence.double_faults(model, results)[:3]
    said = [_("These results contradict a single fault.")]
    if doubtful:
        said.append(
            _(
                "One of these may be wrong, so do it again: {test_label}.",
                test_label="; ".join(map(faults.test_label, doubtful)),
            )
        )
    if pairs:
        quoted = (_quoted(faults, pair) for pair in pairs)
        together = [_("{one} with {other}", one=one, other=other) for one, other in quoted]
        said.append(_("Two faults would explain them: {pairs}.", pairs=_("; or ").join(together)))
    said.append(_("The fault may also come and go, or lie outside the model."))
    return Guidance("contradiction", " ".join(said), cost, doubtful_tests=doubtful, double_faults=pairs)
