"""A solved fault model, as JSON and as numbered steps."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

from wearline.core import words
from wearline.core.templates import new_environment
from wearline.core.texts import _
from wearline.fault_search.fault_file import NO_FAULT, FaultFile
from wearline.fault_search.schemas import Baseline, IdleTest, SolvedModel, TreeEnd, TreeStep
from wearline_models.search.model import Branch, FaultModel, Leaf, Tree
from wearline_models.search.solver import Solution, solve

SERVER_BUDGET_S = 2.0
RULE_TITLES = {
    "classroom": _("Least cost ÷ probability of failing"),
    "one_at_a_time": _("One element at a time"),
    "information_per_cost": _("Most information for the cost"),
}


def solve_within(model: FaultModel, seconds: float) -> Solution:
    """The budget is processor time, so that a busy machine gives the same answer as a quiet one."""
    start = time.thread_time()
    return solve(model, lambda: (time.thread_time() - start) / seconds)


def percent(share: float) -> str:
    """Never rounds a chance to a certainty."""
    if 0 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return "< 1 %" if share < 0.5 else "> 99 %"
    return f"{100 * share:.0f} %"


def describe(faults: FaultFile, model: FaultModel, solution: Solution) -> SolvedModel:
    chances = model.probabilities()

    def node(tree: Tree, paid: frozenset[str]) -> TreeStep | TreeEnd:
        if isinstance(tree, Leaf):
            return TreeEnd(elements=list(tree.elements), probability=sum(chances[name] for name in tree.elements))
        needs = model.tests[tree.test].setups
        failed = node(tree.failed, paid | needs)
        passed = node(tree.passed, paid | needs)
        return TreeStep(
            test=tree.test,
            cost=model.price(tree.test, paid),
            setups=[name for name in faults.tests[tree.test].setups if name not in paid],
            probability=failed.probability + passed.probability,
            failed=failed,
            passed=passed,
        )

    return SolvedModel(
        expected_cost=solution.expected_cost,
        optimal=solution.optimal,
        lower_bound=solution.lower_bound,
        gap=solution.gap,
        cost_unit=faults.cost_unit,
        baselines={
            rule: Baseline(expected_cost=cost, saving=_saving(solution, cost))
            for rule, cost in solution.rule_costs.items()
        },
        probabilities=chances,
        groups=[list(group) for group in model.groups() if len(group) > 1],
        uncovered=[name for name in model.uncovered() if name != NO_FAULT],
        idle_tests=[IdleTest(test=test, same_as=other) for test, other in model.idle_tests().items()],
        tree=node(solution.tree, frozenset()),
    )


def headline(faults: FaultFile, solution: Solution) -> str:
    cost = _(
        "Expected cost: {expected_cost} {cost_unit}",
        expected_cost=words.number(solution.expected_cost, 4),
        cost_unit=faults.cost_unit,
    ).strip()
    if solution.optimal:
        return _("{cost}. No order of tests costs less.", cost=cost)
    bound = f"{words.number(solution.lower_bound, 4)} {faults.cost_unit}".strip()
    gap = f"{100 * solution.gap:.1f} %"
    return _(
        "{cost}, the best found in the time allowed. No order costs less than {bound}: a gap of {gap}.",
        cost=cost,
        bound=bound,
        gap=gap,
    )


def comparison(solution: Solution) -> list[tuple[str, str, str]]:
    """Each rule of thumb, its expected cost, and what the solution saves over it."""
    costs = {title: solution.rule_costs[rule] for rule, title in RULE_TITLES.items()}
    return [(title, words.number(cost, 4), f"{100 * _saving(solution, cost):.1f} %") for title, cost in costs.items()]


def remarks(faults: FaultFile, model: FaultModel) -> list[str]:
    """What the model's author should know about it."""
    said = [
        _("No test tells these apart: {elements}.", elements=labels(faults, group))
        for group in model.groups()
        if len(group) > 1
    ]
    if uncovered := [name for name in model.uncovered() if name != NO_FAULT]:
        said.append(
            _(
                "Covered by no test, so reached only by ruling out the rest: {elements}.",
                elements=labels(faults, uncovered),
            )
        )
    for test, other in model.idle_tests().items():
        if other:
            why = _("{other} tells the same for no more", other=faults.test_label(other))
        else:
            why = _("its result is always the same")
        said.append(_("{test} adds nothing: {why}.", test=faults.test_label(test), why=why))
    return said


def labels(faults: FaultFile, elements: Iterable[str], between: str = "; ") -> str:
    return between.join(map(faults.element_label, elements))


@dataclass(frozen=True)
class NumberedStep:
    number: int
    test: str
    cost: float  # with the set-ups that it is the first to need
    paid: frozenset[str]  # set-ups that earlier steps have made
    failed: int | Leaf  # the step to go to, or the end
    passed: int | Leaf


def numbered_steps(model: FaultModel, tree: Tree) -> list[NumberedStep]:
    """In the order of a walk that takes each "pass" first, so that a pass mostly leads to the next line."""
    steps: list[NumberedStep] = []

    def walk(node: Tree, number: int, paid: frozenset[str]) -> int | Leaf:
        if not isinstance(node, Branch):
            return node
        before = len(steps)
        now_paid = paid | model.tests[node.test].setups
        passed = walk(node.passed, number + 1, now_paid)
        failed = walk(node.failed, number + 1 + len(steps) - before, now_paid)
        steps.append(NumberedStep(number, node.test, model.price(node.test, paid), paid, failed, passed))
        return number

    walk(tree, 1, frozenset())
    return sorted(steps, key=lambda step: step.number)


def printable(faults: FaultFile, model: FaultModel, solution: Solution, title: str, *, whole_page: bool = True) -> str:
    """The instruction tree as HTML that needs no other file."""
    templates = new_environment()
    templates.filters["quantity"] = words.quantity
    return templates.get_template("fault_search/printable.html").render(
        title=title,
        whole_page=whole_page,
        faults=faults,
        steps=numbered_steps(model, solution.tree),
        headline=headline(faults, solution),
        comparison=comparison(solution),
        remarks=remarks(faults, model),
    )


def _saving(solution: Solution, cost: float) -> float:
    return max(0.0, round(1 - solution.expected_cost / cost, 12)) if cost else 0.0
