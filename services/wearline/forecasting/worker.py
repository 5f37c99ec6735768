"""Refits the series that have changed."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

from sqlalchemy import delete
from sqlalchemy.orm import Session

from wearline.forecasting.detection import time_of
from wearline.forecasting.executor import open_executor
from wearline.forecasting.fitting import Fitted, fit
from wearline.forecasting.job import Job, gather
from wearline.forecasting.outlook import outlook_of
from wearline.store import changes
from wearline.store.assets import Asset, find_asset
from wearline.store.backend import Backend
from wearline.store.episodes import record_detected, withdraw_detected
from wearline.store.findings import open_findings
from wearline.store.forecasts import forecasts_of, keep_forecasts, save_forecast
from wearline.store.paths import drop_paths, fleet_key, members_of, refit_fleet, save_paths
from wearline.store.readings import END
from wearline.store.series import series_of
from wearline.store.tables.results import ForecastRow
from wearline.worker import Worker

log = logging.getLogger(__name__)

_SERVICE = "forecasting"
_CHANGES_PER_STEP = 25  # few, because ingest and alerts wait while their results are saved


class Forecasting(Worker):
    idle_s = 0.5

    def __init__(self, backend: Backend, executor: Executor | None = None) -> None:
        super().__init__(backend)
        self._executor = executor or open_executor(backend.settings)

    def step(self) -> bool:
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, _SERVICE, _CHANGES_PER_STEP)
            changed: dict[str, dict[str, int]] = defaultdict(dict)
            for change in pending:
                # A change of settings or repairs rewrites no readings: the paths' stamps show what it touches.
                changed[change.asset][change.parameter] = change.since if change.parameter else END
            assets = {name: asset for name in changed if (asset := find_asset(session, backend.kinds, name))}
            due = [
                (asset, row, since)
                for asset in assets.values()
                for row in series_of(session, asset.id).values()
                if (since := _changed_since(asset, row.parameter, changed[asset.id])) is not None
            ]
            keys = {fleet_key(asset, row.parameter) for asset, row, _ in due}
            fleets = {key: members_of(session, key) for key in keys}
        if not pending:
            return False
        futures, fitted = [], []
        try:
            for asset, row, since in due:
                with _passed_over_on_error(asset.id, row.parameter):
                    job = gather(backend, asset, row, since, fleets[fleet_key(asset, row.parameter)])
                    futures.append((job, self._executor.submit(fit, job)))
            for job, future in futures:
                with _passed_over_on_error(job.asset, job.name):
                    fitted.append((job, future.result()))
        except BrokenExecutor:
            self._executor = open_executor(backend.settings)
            raise
        detected = [
            (job.asset, job.name, time_of(backend, assets[job.asset], job.name, fall))
            for job, result in fitted
            for fall in result.falls
        ]
        with backend.state.write() as session:
            for repair in detected:
                record_detected(session, *repair)
            _save(session, list(assets.values()), fitted)
            changes.done(session, _SERVICE, pending)
        return True

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


def _changed_since(asset: Asset, name: str, changed: dict[str, int]) -> int | None:
    """The earliest time of measurement that has changed for this parameter; None if it needs no refit."""
    if name not in _forecast_parameters(asset):
        return None
    parameter = asset.parameters[name]
    inputs = (changes.WHOLE_ASSET, name, parameter.clock, "running" if parameter.while_running else None)
    return min((since for series, since in changed.items() if series in inputs), default=None)


@contextmanager
def _passed_over_on_error(asset_id: str, name: str) -> Iterator[None]:
    """One series that cannot be fitted must not hold up the rest."""
    try:
        yield
    except (ArithmeticError, ValueError):
        log.exception("Could not forecast %s of %s.", name, asset_id)


def _save(session: Session, assets: list[Asset], fitted: list[tuple[Job, Fitted]]) -> None:
    fleets: dict[str, bool] = defaultdict(bool)  # those that have changed, and whether by a finished life
    for job, result in fitted:
        if result.disproved:
            withdraw_detected(session, job.asset, job.name, job.current.episode.start)
        if result.forecast:
            save_forecast(session, result.forecast)
        else:
            changes.mark(session, [_SERVICE], {(job.asset, job.name): job.since})
        if result.paths:
            for fleet, finished in save_paths(session, (job.asset, job.name), job.fleet, result.paths).items():
                fleets[fleet] |= finished
    keep_forecasts(session, (past for _, result in fitted for past in result.replayed), replayed=True)
    keep_forecasts(session, (result.forecast for _, result in fitted if result.forecast))
    for asset in assets:
        wanted = _forecast_parameters(asset)
        session.execute(delete(ForecastRow).filter_by(asset_id=asset.id).where(ForecastRow.parameter.not_in(wanted)))
        fleets |= dict.fromkeys(drop_paths(session, asset.id, wanted), True)
        series, findings = series_of(session, asset.id), open_findings(session, asset.id)
        session.merge(outlook_of(asset, series, forecasts_of(session, asset.id), findings))
        changes.mark_asset(session, changes.RESULTS, asset.id)
    for fleet, finished in fleets.items():
        refit_fleet(session, fleet, finished)


def _forecast_parameters(asset: Asset) -> list[str]:
    return [name for name, p in asset.parameters.items() if p.forecast and p.limit is not None]


WORKERS = [Forecasting]
