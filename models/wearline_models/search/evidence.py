"""What a set of test results says about the suspects."""

from collections.abc import Mapping
from itertools import combinations

from wearline_models.search.model import FaultModel

Results = Mapping[str, bool]  # test → whether it failed


def suspects(model: FaultModel, results: Results) -> list[str]:
    """The elements that explain every result by themselves. None do if the results contradict a single fault."""
    return [
        name
        for name in model.weights
        if all((name in model.tests[test].covers) == failed for test, failed in results.items())
    ]


def double_faults(model: FaultModel, results: Results) -> list[tuple[str, str]]:
    """The pairs of elements that explain every result together, the likeliest first."""
    failed = [model.tests[test].covers for test, has_failed in results.items() if has_failed]
    not_cleared = suspects(model, {test: False for test, has_failed in results.items() if not has_failed})
    involved = [name for name in not_cleared if any(name in covers for covers in failed)]
    pairs = [(a, b) for a, b in combinations(involved, 2) if all(a in covers or b in covers for covers in failed)]
    return sorted(pairs, key=lambda pair: -model.weights[pair[0]] * model.weights[pair[1]])


def doubtful_results(model: FaultModel, results: Results) -> list[str]:
    """The tests whose result alone stands in the way of a single fault."""
    return [test for test, failed in results.items() if suspects(model, {**results, test: not failed})]
