"""A fault model as a user writes it: elements, tests and shared set-ups."""

import math
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Annotated, Self

from pydantic import Field, model_validator

from wearline.core.glossary import term
from wearline.core.names import Name
from wearline.core.texts import _
from wearline.core.tomlfile import Strict
from wearline_models.search.model import Check, FaultModel

NO_FAULT = "no_fault"
OTHER = "something_else"  # what a search ends in when the fault is not in the model
_RESERVED = {NO_FAULT: _("No fault"), OTHER: _("Something else")}
MOST = 1000  # elements, and tests

Cost = Annotated[float, Field(ge=0, le=1e12)]
Text = Annotated[str, Field(max_length=2000)]
Label = Annotated[str, Field(max_length=200)]


class Element(Strict):
    label: Label = ""
    failure_probability: float | None = Field(default=None, gt=0, lt=1)
    failure_rate: float | None = Field(default=None, gt=0, le=1e12)
    feeds: list[Name] = []  # the block diagram: the elements that do not work without this one
    remedy: Text = ""
    findings: list[Name] = []  # that point at it, as "method" or "method.code"
    parameters: list[Name] = []  # whose level or forecast points at it

    @model_validator(mode="after")
    def _has_one_chance(self) -> Self:
        if (self.failure_probability is None) == (self.failure_rate is None):
            raise ValueError(_("give either failure_probability or failure_rate"))
        return self


class Setup(Strict):
    label: Label = ""
    cost: Cost
    instruction: Text = ""


class AnsweringReading(Strict):
    """Without a threshold, the test fails at the asset's own warning level, or its limit if it has none."""

    parameter: Name
    fresh_hours: float = Field(default=1, gt=0, le=1e5)
    fails_above: float | None = None
    fails_below: float | None = None
    only_fails: bool = False  # a good reading clears nothing: a motor that stands still does not vibrate


class FaultTest(Strict):
    label: Label = ""
    cost: Cost
    covers: list[Name] = []
    measures: Name | None = None  # the output of this element: covers it and all that feeds it
    setups: list[Name] = []
    instruction: Text = ""
    safety: Text = ""
    reading: AnsweringReading | None = None

    @model_validator(mode="after")
    def _says_what_it_covers(self) -> Self:
        if not {"covers", "measures"} & self.model_fields_set:
            raise ValueError(_("say what this test covers, or which element's output it measures"))
        return self


class FaultFile(Strict):
    title: Label = ""
    note: Text = ""
    safety: Text = ""
    cost_unit: str = Field(default="", max_length=40)
    period: float | None = Field(default=None, gt=0, le=1e12)  # turns a rate into a probability
    no_fault: bool = False  # it is not known that anything has failed
    no_fault_probability: float | None = Field(default=None, ge=1e-9, lt=1)  # the same, with its share given
    worth_failures: float = Field(default=20, ge=0.1, le=1e12)  # how many recorded failures weigh as much as this file
    elements: dict[Name, Element] = Field(min_length=1, max_length=MOST)
    setups: dict[Name, Setup] = Field(default={}, max_length=50)
    tests: dict[Name, FaultTest] = Field(max_length=MOST)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name, element in self.elements.items():
            if name in _RESERVED:
                raise ValueError(_("elements.{name}: Wearline uses this name itself. Choose another", name=name))
            _check_names(f"elements.{name}.feeds", element.feeds, self.elements, "element")
        for name, test in self.tests.items():
            _check_names(f"tests.{name}.covers", test.covers, self.elements, "element")
            _check_names(f"tests.{name}.measures", filter(None, [test.measures]), self.elements, "element")
            _check_names(f"tests.{name}.setups", test.setups, self.setups, "set-up")
        rated = [name for name, element in self.elements.items() if element.failure_rate]
        needs_odds = len(rated) < len(self.elements) or (self.no_fault and not self.no_fault_probability)
        if rated and needs_odds and not self.period:
            raise ValueError(
                _(
                    "elements.{rated}.failure_rate: beside a probability or no_fault, a rate needs a period. Add "
                    "`period`, the time since all was known to work, in the rate's unit",
                    rated=rated[0],
                )
            )
        odds = self.odds()
        if min(odds.values()) < 1e-15 * max(*odds.values(), float(self.no_fault)) or min(odds.values()) < 1e-100:
            raise ValueError(
                _("elements.{odds}: its chance is too small to count; raise it", odds=min(odds, key=odds.__getitem__))
            )
        return self

    def odds(self) -> dict[str, float]:
        """Given that exactly one element has failed, the chance of each is in proportion to q ÷ (1 − q)."""

        def of(element: Element) -> float:
            if element.failure_probability:
                return element.failure_probability / (1 - element.failure_probability)
            rate = element.failure_rate or 0.0
            return math.expm1(min(rate * self.period, 100)) if self.period else rate

        return {name: of(element) for name, element in self.elements.items()}

    def model(self) -> FaultModel:
        weights = self.odds()
        if share := self.no_fault_probability:
            weights[NO_FAULT] = sum(weights.values()) * share / (1 - share)
        elif self.no_fault:
            weights[NO_FAULT] = 1.0
        fed_by: dict[str, list[str]] = {name: [] for name in self.elements}
        for name, element in self.elements.items():
            for fed in element.feeds:
                fed_by[fed].append(name)
        tests = {
            name: Check(test.cost, frozenset(test.covers) | _upstream(test.measures, fed_by), frozenset(test.setups))
            for name, test in self.tests.items()
        }
        return FaultModel(weights, tests, {name: setup.cost for name, setup in self.setups.items()})

    def element_label(self, name: str) -> str:
        return _RESERVED.get(name) or self.elements[name].label or name

    def test_label(self, name: str) -> str:
        return self.tests[name].label or name

    def setup_label(self, name: str) -> str:
        return self.setups[name].label or name


def unknown(name: str, known: Collection[str], what: str) -> str:
    """What to tell someone who has named something that is not there."""
    if close := get_close_matches(name, list(known), 1):
        advice = _("Write {close!r} if you mean that", close=close[0])
    elif known:
        advice = _("The {what}s are: {names}", what=term(what), names=", ".join(list(known)[:30]))
    else:
        advice = _("Add it first")
    return _("there is no {what} {name!r}. {advice}", what=term(what), name=name, advice=advice)


def _check_names(place: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{place}: {unknown(name, known, what)}")


def _upstream(element: str | None, fed_by: dict[str, list[str]]) -> set[str]:
    found: set[str] = set()
    waiting = [element] if element else []
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += fed_by[name]
    return found
