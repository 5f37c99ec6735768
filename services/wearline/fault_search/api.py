"""Fault models, and guided searches."""

from dataclasses import asdict

from fastapi import APIRouter

from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.fault_search import searches
from wearline.fault_search.fault_file import FaultFile
from wearline.fault_search.knowledge import fault_file, learnt_model, recorded_failures
from wearline.fault_search.report import SERVER_BUDGET_S, describe, solve_within
from wearline.fault_search.schemas import (
    FinishRequest,
    KindFaults,
    SearchDetails,
    SearchRequest,
    SearchSummary,
    SolvedModel,
    StepRequest,
)
from wearline.web.inputs import Number
from wearline.web.paging import Page, Paging
from wearline.web.roles import Stores, Technician, Viewer

router = APIRouter(tags=["Fault search"])


@router.post("/locate")
def locate(_: Viewer, faults: FaultFile) -> SolvedModel:
    """The best tree for a fault model, as `wearline locate --json` gives it."""
    model = faults.model()
    return describe(faults, model, solve_within(model, SERVER_BUDGET_S))


@router.get("/kinds/{kind}/faults")
def read_fault_model(backend: Stores, _: Viewer, kind: str) -> KindFaults:
    """A kind's fault model, and its probabilities once the fleet's recorded failures are counted."""
    faults = fault_file(backend.kinds, kind)
    with backend.state.read() as session:
        failures = recorded_failures(session, kind, faults)
    chances = learnt_model(faults, failures).probabilities()
    return KindFaults(model=faults.model_dump(exclude_unset=True), failures=failures, probabilities=chances)


@router.get("/searches")
def list_searches(backend: Stores, paging: Paging, _: Viewer, asset: str = "") -> Page[SearchSummary]:
    """Open ones first, then the newest."""
    with backend.state.read() as session:
        return paging.of_query(session, searches.searches_query(asset), SearchSummary.model_validate)


@router.post("/searches", status_code=201)
def start_search(backend: Stores, user: Technician, request: SearchRequest) -> SearchDetails:
    """If the asset has an open search, the answer is that one."""
    return _details(backend, searches.start(backend, request.asset, request.alert, user.name))


@router.get("/searches/{number}")
def read_search(backend: Stores, _: Viewer, number: Number) -> SearchDetails:
    return _details(backend, number)


@router.delete("/searches/{number}", status_code=204)
def abandon_search(backend: Stores, _: Technician, number: Number) -> None:
    """Removes an open search. Nothing is recorded."""
    searches.abandon(backend, number)


@router.post("/searches/{number}/steps")
def record_step(backend: Stores, _: Technician, number: Number, step: StepRequest) -> SearchDetails:
    """The result of any test, not only the next. A second result for a test replaces the first."""
    searches.record_step(backend, number, step.test, step.result, from_reading=step.from_reading)
    return _details(backend, number)


@router.delete("/searches/{number}/steps/{test}")
def undo_step(backend: Stores, _: Technician, number: Number, test: str) -> SearchDetails:
    searches.undo_step(backend, number, test)
    return _details(backend, number)


@router.post("/searches/{number}/finish")
def finish_search(backend: Stores, user: Technician, number: Number, end: FinishRequest) -> SearchDetails:
    """Records the failure, which updates the probabilities of the asset's kind."""
    searches.finish(backend, number, list(filter(None, [end.element, end.second_element])), end.note, user.name)
    return _details(backend, number)


def _details(backend: Backend, number: int) -> SearchDetails:
    now = searches.standing(backend, number)
    details = dict(SearchSummary.model_validate(now.search)) | asdict(now.guidance) | {"hints": now.search.hints}
    if now.search.finished:
        details |= {
            "state": "finished",
            "summary": _("Found: {search}.", search=searches.found_labels(now.search)),
            "next": None,
        }
    elif following := now.guidance.next:
        details["next"] |= now.faults.tests[following.test].model_dump(include={"label", "instruction", "safety"})
    return SearchDetails(**details, cost_unit=now.faults.cost_unit)
