"""The plan and its rules, each part's costs, spares, risk and the calculators."""

from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import AfterValidator

from wearline.assets import get_asset
from wearline.core.names import name_problem
from wearline.core.texts import _
from wearline.planning import calculators
from wearline.planning.costs import PartSpec, reset_part, set_part
from wearline.planning.inputs import Horizon
from wearline.planning.live import replan
from wearline.planning.parts import PartAnswer, describe_part, parts_of
from wearline.planning.plan_file import PlanFile
from wearline.planning.report import solve_and_describe
from wearline.planning.risk import fleet_risk
from wearline.planning.rules import Rules, plan_row, plant_time, rules_of, set_rules
from wearline.planning.schemas import (
    AgeAnswer,
    AlternativesAnswer,
    AssetRisk,
    IntervalAnswer,
    LivePlan,
    OverhaulAnswer,
    PlanAnswer,
    PlanSummary,
    SpareAnswer,
    StockAnswer,
)
from wearline.planning.spares import Stock, remove_stock, set_stock, spares_outlook
from wearline.planning.surveys import forget_survey
from wearline.web.paging import Page, Paging
from wearline.web.roles import ALL_SITES, Engineer, Stores, Technician, Viewer

router = APIRouter(tags=["Planning"])


def _label(text: str) -> str:
    """Like a name, but a part's number may hold a slash."""
    if problem := name_problem(text.replace("/", "-")):
        raise ValueError(_("a name {problem}", problem=problem))
    return text


Label = Annotated[str, Path(), AfterValidator(_label)]


@router.get("/plan", dependencies=[ALL_SITES])
def read_plan(backend: Stores, _: Viewer) -> PlanSummary:
    """What the last run found. Its jobs are the open work orders."""
    with backend.state.read() as session:
        plan = plan_row(session)
    return PlanSummary(**plan.summary, made=plan.made)


@router.post("/plan", dependencies=[ALL_SITES])
def plan_now(backend: Stores, _: Engineer) -> LivePlan:
    """Plans the fleet without waiting for the next run."""
    return replan(backend)


@router.post("/plan/solve")
def solve_plan(_: Viewer, plan: PlanFile) -> PlanAnswer:
    """Plans the jobs of a plan file, sent as JSON. Nothing is stored."""
    return solve_and_describe(plan.problem())


@router.get("/plan/rules", dependencies=[ALL_SITES])
def read_rules(backend: Stores, _: Viewer) -> Rules:
    with backend.state.read() as session:
        return rules_of(session)


@router.put("/plan/rules", dependencies=[ALL_SITES])
def replace_rules(backend: Stores, _: Engineer, rules: Rules) -> Rules:
    with backend.state.write() as session:
        set_rules(session, rules)
    return rules


@router.get("/assets/{asset_id}/parts")
def list_parts(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[PartAnswer]:
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of([describe_part(p) for p in parts_of(session, backend.kinds, plant_time(backend), [asset_id])])


@router.put("/assets/{asset_id}/parts/{part:path}", status_code=204)
def replace_part(backend: Stores, _: Engineer, asset_id: str, part: Label, spec: PartSpec) -> None:
    """Sets a part's costs, or adds a part that has no sensor. What is left out comes from the asset's kind."""
    with backend.state.write() as session:
        set_part(session, get_asset(session, backend.kinds, asset_id), part, spec)
        forget_survey(session, asset_id)


@router.delete("/assets/{asset_id}/parts/{part:path}", status_code=204)
def remove_part(backend: Stores, _: Engineer, asset_id: str, part: Label) -> None:
    """Goes back to the kind's defaults."""
    with backend.state.write() as session:
        reset_part(session, get_asset(session, backend.kinds, asset_id), part)
        forget_survey(session, asset_id)


@router.get("/spares")
def list_spares(backend: Stores, paging: Paging, _: Viewer) -> Page[SpareAnswer]:
    with backend.state.read() as session:
        return paging.of(spares_outlook(session, backend.kinds, plant_time(backend)))


@router.put("/spares/{name:path}")
def replace_stock(backend: Stores, _: Technician, name: Label, stock: Stock) -> Stock:
    with backend.state.write() as session:
        set_stock(session, name, stock)
    return stock


@router.delete("/spares/{name:path}", status_code=204, dependencies=[ALL_SITES])
def forget_stock(backend: Stores, _: Engineer, name: Label) -> None:
    with backend.state.write() as session:
        remove_stock(session, name)


@router.get("/risk")
def list_risks(backend: Stores, paging: Paging, _: Viewer, days: Horizon = 90) -> Page[AssetRisk]:
    """The fleet by probability × consequence."""
    with backend.state.read() as session:
        fleet = fleet_risk(session, backend.kinds, plant_time(backend), days, paging.places)
    return paging.page(fleet.ranked, fleet.machines)


@router.post("/maintenance/interval")
def fixed_interval(_: Viewer, question: calculators.FixedInterval) -> IntervalAnswer:
    return question.answer()


@router.post("/maintenance/age")
def age_replacement(_: Viewer, question: calculators.AgeReplacement) -> AgeAnswer:
    return question.answer()


@router.post("/maintenance/overhaul")
def overhaul_interval(_: Viewer, question: calculators.Overhaul) -> OverhaulAnswer:
    return question.answer()


@router.post("/maintenance/stock")
def stock_level(_: Viewer, question: calculators.StockLevel) -> StockAnswer:
    return question.answer()


@router.post("/maintenance/alternatives")
def compare_alternatives(_: Viewer, question: calculators.Alternatives) -> AlternativesAnswer:
    return question.answer()
