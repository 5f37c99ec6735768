"""Saves the results of a batch of fits, and tells those who follow them."""

from collections import defaultdict
from typing import Any

from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from wearline.assets import Asset, withdraw_detected
from wearline.core import changes
from wearline.core.reading_store import END
from wearline.core.times import from_micros
from wearline.forecasts.fitting import Fitted
from wearline.forecasts.fleets import drop_paths, refit_fleet, save_paths
from wearline.forecasts.job import Job
from wearline.forecasts.stored import as_past, save_forecast
from wearline.forecasts.tables import ForecastRow, PathRow
from wearline.readings import series_of

QUEUE = "forecasting"


def save_fits(session: Session, assets: list[Asset], fitted: list[tuple[Job, Fitted]]) -> None:
    fleets: dict[str, bool] = defaultdict(bool)  # The fleets that have changed. True if a life has ended.
    for job, result in fitted:
        for time in result.disproved:
            withdraw_detected(session, job.asset, job.name, time)
        if result.forecast:
            save_forecast(session, result.forecast)
        else:
            # The next pass is told of no changed readings, so that it withdraws no repair: see detection.py.
            _outdate_paths(session, job)
            changes.mark(session, [QUEUE], {(job.asset, job.name): END})
        if result.paths:
            for fleet, finished in save_paths(session, (job.asset, job.name), job.fleet, result.paths).items():
                fleets[fleet] |= finished
    for asset in assets:
        wanted = series_of(session, asset.id).keys() & forecast_parameters(asset)
        dated = [name for name in wanted if asset.parameters[name].dates]
        session.execute(delete(ForecastRow).filter_by(asset_id=asset.id).where(ForecastRow.parameter.not_in(wanted)))
        fleets |= dict.fromkeys(drop_paths(session, asset.id, dated), True)
        changes.mark_asset(session, changes.RESULTS, asset.id)
    for fleet, finished in fleets.items():
        refit_fleet(session, fleet, finished)


def past_rows(fitted: list[tuple[Job, Fitted]]) -> list[dict[str, Any]]:
    """Their dates take a while to find, so this is done before the database is locked."""
    replayed = as_past((past for _, result in fitted for past in result.replayed), replayed=True)
    return replayed + as_past(result.forecast for _, result in fitted if result.forecast)


def forecast_parameters(asset: Asset) -> list[str]:
    return [name for name, p in asset.parameters.items() if p.forecast and p.limit is not None]


def _outdate_paths(session: Session, job: Job) -> None:
    """The paths that rest on changed readings are traced again at the next refit."""
    if job.since < END:
        rows = update(PathRow).filter_by(asset_id=job.asset, parameter=job.name)
        session.execute(rows.where(PathRow.read_until >= from_micros(job.since)).values(stamp=""))
