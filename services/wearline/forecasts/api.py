"""Forecasts, their past and their back-tests, and the repairs that they detect."""

from typing import Annotated

from fastapi import APIRouter, Path

from wearline.assets import Found, confirm_repair, get_asset
from wearline.core.fields import Line
from wearline.core.tomlfile import Strict
from wearline.forecasts.backtests import backtest_fleet, part_kinds
from wearline.forecasts.inputs import Gammas
from wearline.forecasts.report import describe_backtest
from wearline.forecasts.schemas import (
    AssetLife,
    EarlierForecast,
    FleetForecast,
    ParameterForecast,
    PartKind,
    PartKindBacktest,
)
from wearline.forecasts.stored import forecast_in, forecasts_of, forecasts_query, past_forecasts
from wearline.forecasts.stored_report import describe_asset_life, describe_earlier_forecast, describe_forecast
from wearline.forecasts.tables import ForecastRow
from wearline.web.paging import Page, Paging
from wearline.web.roles import Stores, Technician, Viewer

router = APIRouter(tags=["Forecasts"])


class Confirmation(Strict):
    found: Found | None = None


class AssetForecasts(Page[ParameterForecast]):
    asset: AssetLife | None
    """The machine as a whole. It is null while no parameter is heading for its limit."""


@router.get("/forecasts")
def list_fleet_forecasts(
    backend: Stores, paging: Paging, _: Viewer, gammas: Gammas, asset: Line = "", site: Line = ""
) -> Page[FleetForecast]:
    """The forecast of each parameter of each machine in service, by tag. Null means "never"."""

    def present(row: ForecastRow) -> FleetForecast:
        return FleetForecast(asset=row.asset_id, **dict(describe_forecast(forecast_in(row), gammas)))

    with backend.state.read() as session:
        return paging.of_query(session, forecasts_query(asset, site), present)


@router.get("/assets/{asset_id}/forecasts")
def list_forecasts(backend: Stores, paging: Paging, _: Viewer, asset_id: str, gammas: Gammas) -> AssetForecasts:
    """One item for each parameter, and under `asset` the machine as a whole. Null means "never"."""
    with backend.state.read() as session:
        asset = get_asset(session, backend.kinds, asset_id)
        forecasts = forecasts_of(session, asset_id)
    page = paging.of([describe_forecast(forecast, gammas) for forecast in forecasts.values()])
    return AssetForecasts(**dict(page), asset=describe_asset_life(asset, forecasts, gammas))


@router.get("/assets/{asset_id}/forecasts/{parameter}/history")
def list_past_forecasts(
    backend: Stores, paging: Paging, _: Viewer, asset_id: str, parameter: str
) -> Page[EarlierForecast]:
    """How the dates have moved, oldest first. `replayed` ones were worked out afterwards, from imported history."""
    with backend.state.read() as session:
        get_asset(session, backend.kinds, asset_id)
        return paging.of_query(session, past_forecasts(asset_id, parameter), describe_earlier_forecast)


@router.post("/assets/{asset_id}/repairs/{repair_id}/confirm", status_code=204)
def confirm_detected_repair(
    backend: Stores,
    user: Technician,
    asset_id: str,
    repair_id: Annotated[int, Path(ge=1, lt=2**31)],
    confirmation: Confirmation | None = None,
) -> None:
    """Says that a repair detected in the readings did happen. To say that it did not, delete it."""
    with backend.state.write() as session:
        confirm_repair(session, asset_id, repair_id, found=confirmation.found if confirmation else None, by=user.name)


@router.get("/backtests")
def list_backtests(backend: Stores, paging: Paging, _: Viewer) -> Page[PartKind]:
    """The kinds of part. Each is one fleet, whose episodes learn from each other."""
    with backend.state.read() as session:
        return paging.of(part_kinds(session, backend.kinds))


@router.get("/backtests/{part_kind}")
def read_backtest(backend: Stores, _: Viewer, part_kind: str, gammas: Gammas) -> PartKindBacktest:
    """Replays the latest ended episodes of one kind of part, given by its `id` in the list."""
    kind, replays = backtest_fleet(backend, part_kind)
    return PartKindBacktest(**dict(kind), **dict(describe_backtest(replays, gammas)))
