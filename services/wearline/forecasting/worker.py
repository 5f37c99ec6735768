"""Refits the series that have changed."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import defaultdict
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor

from sqlalchemy import delete

from wearline.forecasting.job import fit, gather
from wearline.forecasting.outlook import outlook_of
from wearline.store import changes
from wearline.store.assets import Asset, find_asset
from wearline.store.backend import Backend
from wearline.store.findings import open_findings
from wearline.store.forecasts import Forecast, forecasts_of, save_forecast
from wearline.store.series import series_of
from wearline.store.tables.results import ForecastRow
from wearline.worker import Worker

log = logging.getLogger(__name__)

_SERVICE = "forecasting"


class Forecasting(Worker):
    idle_s = 0.5

    def __init__(self, backend: Backend, executor: Executor | None = None) -> None:
        super().__init__(backend)
        self._executor = executor or _process_pool()

    def step(self) -> bool:
        backend = self.backend
        with backend.state.read() as session:
            pending = changes.pending(session, _SERVICE, 100)
            changed = defaultdict(set)
            for change in pending:
                changed[change.asset].add(change.parameter)
            assets = [asset for name in changed if (asset := find_asset(session, backend.kinds, name))]
            series = {asset.id: series_of(session, asset.id) for asset in assets}
        if not pending:
            return False
        jobs = [
            gather(backend, asset, series[asset.id][name])
            for asset in assets
            for name in _forecast_parameters(asset)
            if name in series[asset.id]
            and changed[asset.id] & {changes.WHOLE_ASSET, name, asset.parameters[name].clock}
        ]
        forecasts = []
        try:
            for job, future in [(job, self._executor.submit(fit, job)) for job in jobs]:
                try:
                    forecasts.append(future.result())
                except (ArithmeticError, ValueError):
                    log.exception("Could not forecast %s of %s.", job.name, job.asset)
        except BrokenExecutor:
            self._executor = _process_pool()
            raise
        self._save(assets, forecasts, pending)
        return True

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)

    def _save(self, assets: list[Asset], forecasts: list[Forecast], pending: list[changes.Change]) -> None:
        with self.backend.state.write() as session:
            for forecast in forecasts:
                save_forecast(session, forecast)
            for asset in assets:
                gone = ForecastRow.parameter.not_in(_forecast_parameters(asset))
                session.execute(delete(ForecastRow).where(ForecastRow.asset_id == asset.id, gone))
                series, findings = series_of(session, asset.id), open_findings(session, asset.id)
                session.merge(outlook_of(asset, series, forecasts_of(session, asset.id), findings))
                changes.mark_asset(session, changes.RESULTS, asset.id)
            changes.done(session, _SERVICE, pending)


def _forecast_parameters(asset: Asset) -> list[str]:
    return [name for name, p in asset.parameters.items() if p.forecast and p.limit is not None]


def _process_pool() -> Executor:
    """Fitting runs in processes of its own, so that it never holds up ingest or the API."""
    workers = min(max((os.cpu_count() or 2) - 1, 1), 4)
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)


def _follow_parent() -> None:
    """Leaves Ctrl-C to the server, and ends with it even if it is killed."""

    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


WORKERS = [Forecasting]
