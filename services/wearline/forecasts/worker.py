"""Refits the series that have changed."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

from sqlalchemy.orm import Session

from wearline.assets import Asset, known_assets, record_detected
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.changes import Change
from wearline.core.reading_store import BEGINNING, END
from wearline.core.worker import Worker
from wearline.forecasts.detection import time_of
from wearline.forecasts.executor import open_executor
from wearline.forecasts.fitting import Fitted, fit
from wearline.forecasts.fleets import Member, fleet_key, members_of
from wearline.forecasts.job import Job, gather
from wearline.forecasts.refits import still_holds
from wearline.forecasts.saving import QUEUE, forecast_parameters, save_fits
from wearline.forecasts.stored import forecasts_of
from wearline.readings import SeriesRow, series_of
from wearline.screening import statuses_of

log = logging.getLogger(__name__)

_CHANGES_PER_STEP = 25  # Ingest and alerts wait while a step's results are saved, so a step is small.


class Forecasting(Worker):
    role = "forecasting"
    idle_s = 0.5

    def __init__(self, backend: Backend, executor: Executor | None = None) -> None:
        super().__init__(backend)
        self._executor = executor or open_executor(backend.settings)

    def step(self) -> bool:
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, QUEUE, _CHANGES_PER_STEP)
            if not pending:
                return False
            changed: dict[str, list[Change]] = defaultdict(list)
            for change in pending:
                changed[change.asset].append(change)
            assets = known_assets(session, backend.kinds, changed)
            due = [each for asset in assets.values() for each in _due(session, asset, changed[asset.id])]
            keys = {fleet_key(asset, row.parameter) for asset, row, _ in due}
            fleets = {key: members_of(session, key) for key in keys}
        fitted = self._fit(due, fleets)
        detected = [
            (job.asset, job.name, time_of(backend, assets[job.asset], job.name, fall))
            for job, result in fitted
            for fall in result.falls
        ]
        touched = {asset.id for asset, *_ in due} | {change.asset for change in pending if not change.routine}
        as_before = {(name, changes.WHOLE_ASSET): BEGINNING for name in assets.keys() - touched}
        with backend.state.write() as session:
            changes.done(session, QUEUE, pending)  # This comes first, so that the marks below start afresh.
            for repair in detected:
                record_detected(session, *repair)
            save_fits(session, [asset for asset in assets.values() if asset.id in touched], fitted)
            changes.mark(session, ["condition"], as_before, routine=True)  # It shows the newest readings.
        return True

    def _fit(
        self, due: list[tuple[Asset, SeriesRow, int]], fleets: dict[str, list[Member]]
    ) -> list[tuple[Job, Fitted]]:
        futures = []
        fitted = []
        try:
            for asset, row, since in due:
                with _log_and_skip_errors(asset.id, row.parameter):
                    job = gather(self.backend, asset, row, since, fleets[fleet_key(asset, row.parameter)])
                    futures.append((job, self._executor.submit(fit, job)))
            for job, future in futures:
                with _log_and_skip_errors(job.asset, job.name):
                    fitted.append((job, future.result()))
        except BrokenExecutor:
            self._executor = open_executor(self.backend.settings)
            raise
        return fitted

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


def _due(session: Session, asset: Asset, changed: list[Change]) -> Iterator[tuple[Asset, SeriesRow, int]]:
    """The series that need a refit, each with the earliest time of measurement that has changed for it."""
    inputs = {name: own for name in forecast_parameters(asset) if (own := _inputs_of(asset, name, changed))}
    if not inputs:
        return
    statuses = statuses_of(session, asset.id)
    forecasts = forecasts_of(session, asset.id) if any(change.routine for change in changed) else {}
    names = {}
    for name in inputs.keys() & statuses.keys():
        # A change of settings or repairs rewrites no readings: the paths' stamps show what it touches.
        since = min(change.since if change.parameter else END for change in inputs[name])
        if name in forecasts and all(change.routine and change.parameter in statuses for change in inputs[name]):
            newest = max(statuses[change.parameter].screened_to for change in inputs[name])
            if still_holds(asset, forecasts[name], statuses[name], since, newest):
                continue
        names[name] = since
    for name, row in series_of(session, asset.id).items() if names else ():
        if name in names:
            yield asset, row, names[name]


def _inputs_of(asset: Asset, name: str, changed: list[Change]) -> list[Change]:
    inputs = (changes.WHOLE_ASSET, name, asset.parameters[name].clock or changes.STOPS)
    return [change for change in changed if change.parameter in inputs]


@contextmanager
def _log_and_skip_errors(asset_id: str, name: str) -> Iterator[None]:
    """One series that cannot be fitted must not hold up the rest."""
    try:
        yield
    except (ArithmeticError, ValueError):
        log.exception("Could not forecast %s of %s.", name, asset_id)


WORKERS = [Forecasting]
