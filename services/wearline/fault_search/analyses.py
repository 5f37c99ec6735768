"""`wearline.locate`. The command of the same name calls it."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Unpack

from wearline.core import tomlfile
from wearline.core.calls import analysis
from wearline.core.errors import InputError
from wearline.core.results import OneResult, Row
from wearline.fault_search.fault_file import FaultFile
from wearline.fault_search.fault_table import read_fault_table
from wearline.fault_search.report import describe, headline, labels, numbered_steps, solve_within
from wearline.fault_search.schemas import SolvedModel
from wearline.fault_search.tree_chart import search_charts
from wearline.tabular.given import Column, Reading, TableLike, path_of, renames_only, table_of
from wearline.tabular.options import ReadOptions
from wearline_models.search.model import FaultModel, Leaf
from wearline_models.search.solver import Solution


class FaultSearch(OneResult, SolvedModel):
    """The cheapest order of tests. The frame has a row for each step, with where to go if it passes or fails."""

    _faults: FaultFile
    _model: FaultModel
    _solution: Solution

    def _rows(self) -> Iterable[Row]:
        for step in numbered_steps(self._model, self._solution.tree):
            yield {
                "step": step.number,
                "test": self._faults.test_label(step.test),
                "cost": step.cost,
                "if_passed": self._outcome(step.passed),
                "if_failed": self._outcome(step.failed),
            }

    def _outcome(self, following: int | Leaf) -> str:
        if isinstance(following, int):
            return f"step {following}"
        return f"→ {labels(self._faults, following.elements, ' or ')}"

    def _summary(self) -> str:
        first = [f"Begin with: {step['test']}." for step in list(self._rows())[:1]]
        return "\n  ".join([headline(self._faults, self._solution), *first])


@analysis
def locate(model: TableLike, *, budget: float = 5, column: Column = None, **reading: Unpack[Reading]) -> FaultSearch:
    """Find the order of tests that locates a fault at the least expected cost.

    - `model`: a table of elements by tests, with a mark where a test covers an element; a TOML file, or a dictionary
      with its keys; or "motor" or "transformer", for the models that come with Wearline.
    - `budget`: seconds of processor time, after which the best order found so far is given.

    >>> import wearline
    >>> result = wearline.locate(wearline.example("locate_six_elements.csv"))
    >>> result.optimal, list(result.to_frame().columns)
    (True, ['step', 'test', 'cost', 'if_passed', 'if_failed'])
    """
    if not budget > 0:
        raise InputError("--budget is a number of seconds above 0.")
    faults = read_faults(model, renames_only(reading, column))
    searched = faults.model()
    solution = solve_within(searched, budget)
    answer = describe(faults, searched, solution)
    result = FaultSearch._of(answer, partial(search_charts, faults, answer))
    result._faults = faults
    result._model = searched
    result._solution = solution
    return result


def read_faults(given: TableLike, options: ReadOptions) -> FaultFile:
    if isinstance(given, Mapping) and "tests" in given and "elements" in given:
        return tomlfile.given(given, FaultFile, "the model")
    path = path_of(given)
    if path and not path.suffix and not path.is_file():
        from wearline.core.kinds import Kinds
        from wearline.core.settings import load_settings

        path = Kinds(load_settings().data / "kinds").file(str(path), "faults.toml") or path
    if path and path.suffix.lower() == ".toml":
        return tomlfile.load(path, FaultFile)
    return read_fault_table(table_of(path or given, options))
