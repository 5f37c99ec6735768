"""Refits the series that have changed."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress

from wearline.assets import Asset, known_assets, record_detected
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.changes import Change
from wearline.core.reading_store import BEGINNING
from wearline.core.worker import Worker
from wearline.forecasts.detection import time_of
from wearline.forecasts.executor import open_executor
from wearline.forecasts.fitting import Fitted, fit, fit_all
from wearline.forecasts.fleets import AgeGroups, Member, fleet_key, members_of
from wearline.forecasts.job import Job, gather
from wearline.forecasts.refits import due_for_refit
from wearline.forecasts.saving import QUEUE, past_rows, save_fits
from wearline.forecasts.stored import keep_past
from wearline.readings import SeriesRow

log = logging.getLogger(__name__)

_CHANGES_PER_STEP = 25  # Ingest and alerts wait while a step's results are saved, so a step is small.


class Forecasting(Worker):
    role = "forecasting"
    idle_s = 0.5

    def __init__(self, backend: Backend, executor: Executor | None = None) -> None:
        super().__init__(backend)
        self._executor = executor or open_executor(backend.settings)
        self._age_groups = AgeGroups(backend.clock)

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
            due = [each for asset in assets.values() for each in due_for_refit(session, asset, changed[asset.id])]
            keys = {fleet_key(asset, row.parameter) for asset, row, _ in due}
            fleets = {key: members_of(session, key, self._age_groups) for key in keys}
        fitted = self._fit(due, fleets)
        detected = [
            (job.asset, job.name, time_of(backend, assets[job.asset], job.name, fall))
            for job, result in fitted
            for fall in result.falls
        ]
        touched = {asset.id for asset, *_ in due} | {change.asset for change in pending if not change.routine}
        as_before = {(name, changes.WHOLE_ASSET): BEGINNING for name in assets.keys() - touched}
        past = past_rows(fitted)
        with backend.state.write() as session:
            changes.done(session, QUEUE, pending)  # This comes first, so that the marks below start afresh.
            for repair in detected:
                record_detected(session, *repair)
            save_fits(session, [asset for asset in assets.values() if asset.id in touched], fitted)
            keep_past(session, past)
            changes.mark(session, ["condition"], as_before, routine=True)  # It shows the newest readings.
        return True

    def _fit(
        self, due: list[tuple[Asset, SeriesRow, int]], fleets: dict[str, list[Member]]
    ) -> list[tuple[Job, Fitted]]:
        """Like parts are fitted together, which is several times faster."""
        batches: dict[str, list[Job]] = defaultdict(list)
        for asset, row, since in due:
            with _log_and_skip_errors(asset.id, row.parameter):
                job = gather(self.backend, asset, row, since, fleets[fleet_key(asset, row.parameter)])
                batches[job.fleet].append(job)
        try:
            futures = [(jobs, self._executor.submit(fit_all, jobs)) for jobs in batches.values()]
            return [pair for jobs, future in futures for pair in self._results(jobs, future)]
        except BrokenExecutor:
            self._executor = open_executor(self.backend.settings)
            raise

    def _results(self, jobs: list[Job], future: Future[list[Fitted]]) -> list[tuple[Job, Fitted]]:
        """If the batch has failed, its series are fitted one by one, so that only the odd one is left out."""
        with suppress(ArithmeticError, ValueError):
            return list(zip(jobs, future.result(), strict=True))
        fitted = []
        for job in jobs:
            with _log_and_skip_errors(job.asset, job.name):
                fitted.append((job, self._executor.submit(fit, job).result()))
        return fitted

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


@contextmanager
def _log_and_skip_errors(asset_id: str, name: str) -> Iterator[None]:
    """One series that cannot be fitted must not hold up the rest."""
    try:
        yield
    except (ArithmeticError, ValueError):
        log.exception("Could not forecast %s of %s.", name, asset_id)


WORKERS = [Forecasting]
