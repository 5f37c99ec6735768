"""Forecasts."""

from typing import Any

from fastapi import APIRouter

from wearline.api.access import Stores, Viewer
from wearline.api.inputs import Gammas
from wearline.api.lists import Paging
from wearline.forecasting.report import describe_asset_life, describe_forecast
from wearline.store.assets import get_asset
from wearline.store.forecasts import forecasts_of

router = APIRouter(tags=["Forecasts"])


@router.get("/assets/{asset_id}/forecasts")
def list_forecasts(backend: Stores, paging: Paging, _: Viewer, asset_id: str, gammas: Gammas) -> dict[str, Any]:
    """One item for each parameter, and under `asset` the machine as a whole. Null means "never"."""
    with backend.state.read() as session:
        asset, forecasts = get_asset(session, backend.kinds, asset_id), forecasts_of(session, asset_id)
    page = paging.of([describe_forecast(forecast, gammas) for forecast in forecasts.values()])
    return page | {"asset": describe_asset_life(asset, forecasts, gammas)}
