"""A transformer's gas, oil, bushings, tap changer, hot spot, health and nameplate."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from wearline.core.errors import InputError, NotFound
from wearline.core.texts import _
from wearline.transformers import inspections, tap_service
from wearline.transformers.bushing_method import stored_bushings
from wearline.transformers.facts import ServiceFacts, TransformerFacts
from wearline.transformers.health_live import asset_health, fleet_health
from wearline.transformers.lookup import get_transformer, save_facts
from wearline.transformers.oil_method import stored_oil
from wearline.transformers.paper import thermal_summary
from wearline.transformers.schemas.gas import GasResult
from wearline.transformers.schemas.health import FleetHealth, InspectionAnswer, NewInspection, UnitHealth
from wearline.transformers.schemas.oil import BushingResult, OilResult, TapService
from wearline.transformers.schemas.thermal import FittedConstants, Loading, LoadingQuestion, SavedFacts, ThermalSummary
from wearline.transformers.standards import health_tables, thermal_tables
from wearline.transformers.stored import Stored
from wearline.transformers.thermal_live import allowed_load, fit_stored
from wearline.transformers.thermal_report import fitted_facts
from wearline.web.inputs import Number
from wearline.web.paging import Format, Page, Paging
from wearline.web.roles import Engineer, Stores, Technician, Viewer
from wearline.web.sheets import send_workbook
from wearline_models.transformer.gas_history import LONGEST_DAYS

router = APIRouter(tags=["Transformers"])

Point = Annotated[str, Query(description="A measuring point, such as `tap changer`. Default: the main tank.")]


@router.get("/assets/{asset_id}/gas")
def read_gas(backend: Stores, _unused: Viewer, asset_id: str, point: Point = "") -> GasResult:
    """The newest sample, as `wearline gas` gives it."""
    record = Stored(backend, get_transformer(backend, asset_id, "gas.toml")).gas(point, LONGEST_DAYS)
    if record is None:
        raise NotFound(
            _("{asset_id} has no gas readings at {point!r} yet.", asset_id=asset_id, point=point)
            if point
            else _("{asset_id} has no gas readings yet.", asset_id=asset_id)
        )
    return record.results([len(record.times) - 1])[0]


@router.get("/assets/{asset_id}/oil")
def read_oil(backend: Stores, _unused: Viewer, asset_id: str, point: Point = "") -> OilResult:
    """The newest result of each oil test, graded, and the work that the oil needs."""
    found = stored_oil(Stored(backend, get_transformer(backend, asset_id, "oil.toml")))
    if point not in found:
        raise NotFound(
            _("{asset_id} has no oil tests at {point!r} yet.", asset_id=asset_id, point=point)
            if point
            else _("{asset_id} has no oil tests yet.", asset_id=asset_id)
        )
    return found[point]


@router.get("/assets/{asset_id}/bushings")
def list_bushings(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[BushingResult]:
    """Each bushing's newest test against its first."""
    return paging.of(stored_bushings(Stored(backend, get_transformer(backend, asset_id, "oil.toml"))))


@router.get("/assets/{asset_id}/tap-changer")
def read_tap_service(backend: Stores, _: Viewer, asset_id: str) -> TapService:
    """When the service falls due. A service is recorded as a repair of `tap_operations`."""
    return tap_service.tap_service(Stored(backend, get_transformer(backend, asset_id, "oil.toml")))


@router.get("/assets/{asset_id}/thermal")
def read_thermal(backend: Stores, _: Viewer, asset_id: str) -> ThermalSummary:
    """The newest hot spot and the loss of life so far. `reason` says what is missing, if anything is."""
    return thermal_summary(backend, get_transformer(backend, asset_id, "thermal.toml"))


@router.get("/assets/{asset_id}/loading")
def read_loading(backend: Stores, _: Viewer, asset_id: str, question: Annotated[LoadingQuestion, Query()]) -> Loading:
    """How much load the transformer may carry, and for how long."""
    return allowed_load(backend, get_transformer(backend, asset_id, "thermal.toml"), question)


@router.get("/assets/{asset_id}/thermal/fit")
def read_fit(backend: Stores, _: Viewer, asset_id: str) -> FittedConstants:
    """The oil's constants that fit the measured top oil best. Nothing is stored."""
    return fit_stored(backend, get_transformer(backend, asset_id, "thermal.toml"))


@router.post("/assets/{asset_id}/thermal/fit")
def adopt_fit(backend: Stores, _: Engineer, asset_id: str) -> FittedConstants:
    """Fits the constants and puts them on the nameplate. A fit that cannot be trusted is refused."""
    fit = fit_stored(backend, get_transformer(backend, asset_id, "thermal.toml"))
    if not fit.trusted:
        raise InputError(fit.notes[0])
    save_facts(backend, asset_id, fitted_facts(fit), ())
    return fit


@router.put("/assets/{asset_id}/transformer")
def set_facts(backend: Stores, _: Engineer, asset_id: str, facts: TransformerFacts) -> SavedFacts:
    """Replaces these entries of the nameplate and leaves its others. The hot spot's history is calculated anew."""
    kind = get_transformer(backend, asset_id, "thermal.toml").spec.kind
    if facts.cooling is not None:
        facts.constants(thermal_tables(backend.kinds, kind))
    return save_facts(backend, asset_id, facts.model_dump(exclude_none=True), TransformerFacts.model_fields)


@router.put("/assets/{asset_id}/transformer/service")
def set_service_facts(backend: Stores, _: Engineer, asset_id: str, facts: ServiceFacts) -> SavedFacts:
    """Replaces these entries of the nameplate and leaves its others."""
    get_transformer(backend, asset_id, "oil.toml")
    saved = save_facts(backend, asset_id, facts.model_dump(exclude_none=True), ServiceFacts.model_fields)
    tap_service.diagnose(
        backend, get_transformer(backend, asset_id, "oil.toml")
    )  # It may have no counter to set it off.
    return saved


@router.get("/transformers/health")
def read_fleet_health(
    request: Request, backend: Stores, _: Viewer, site: str = "", format: Format = "json"
) -> FleetHealth:
    """Every transformer in service, the worst first, and the ten-year replacement outlook."""
    fleet = fleet_health(backend, site)
    if format == "xlsx":
        send_workbook(request, "transformer-health", fleet.units)
    return fleet


@router.get("/assets/{asset_id}/health")
def read_health(backend: Stores, _: Viewer, asset_id: str) -> UnitHealth:
    """The health index after CNAIM 2.1, as `wearline health` gives it."""
    return asset_health(backend, get_transformer(backend, asset_id, "health.toml"))


@router.get("/assets/{asset_id}/inspections")
def list_inspections(backend: Stores, paging: Paging, _: Viewer, asset_id: str) -> Page[InspectionAnswer]:
    """Newest first."""
    get_transformer(backend, asset_id, "health.toml")
    with backend.state.read() as session:
        return paging.of(
            [InspectionAnswer.model_validate(own) for own in inspections.inspections_of(session, asset_id)]
        )


@router.post("/assets/{asset_id}/inspections", status_code=201)
def record_inspection(backend: Stores, user: Technician, asset_id: str, new: NewInspection) -> InspectionAnswer:
    """The grades feed the health index. An item that is left out keeps its last grade."""
    tables = health_tables(backend.kinds, get_transformer(backend, asset_id, "health.toml").spec.kind)
    with backend.state.write() as session:
        inspection = inspections.record_inspection(session, asset_id, new, tables, backend.clock().date(), user.name)
        return InspectionAnswer.model_validate(inspection)


@router.delete("/assets/{asset_id}/inspections/{number}", status_code=204)
def remove_inspection(backend: Stores, _: Engineer, asset_id: str, number: Number) -> None:
    """For one that was entered by mistake."""
    with backend.state.write() as session:
        inspections.remove_inspection(session, asset_id, number)
