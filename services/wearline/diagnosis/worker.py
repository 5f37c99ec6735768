"""Runs each diagnosis method on the assets whose inputs have changed."""

import logging
from collections import defaultdict

from wearline.diagnosis import methods
from wearline.discovery import modules_of
from wearline.errors import Unavailable
from wearline.store import changes
from wearline.store.assets import Asset, find_asset
from wearline.store.series import series_of
from wearline.worker import Worker

log = logging.getLogger(__name__)

_SERVICE = "diagnosis"
_METHODS = modules_of(methods)


class Diagnosis(Worker):
    def step(self) -> bool:
        changed: dict[str, dict[str, int]] = defaultdict(dict)
        with self.backend.state.read() as session:
            pending = changes.pending(session, _SERVICE)
            for change in pending:
                changed[change.asset][change.parameter] = change.since
            assets = [asset for name in changed if (asset := find_asset(session, self.backend.kinds, name))]
            measured = {asset.id: set(series_of(session, asset.id)) for asset in assets}
        if not pending:
            return False
        for asset in assets:
            self._diagnose(asset, changed[asset.id], measured[asset.id])
        with self.backend.state.write() as session:
            changes.done(session, _SERVICE, pending)
        return True

    def _diagnose(self, asset: Asset, changed: dict[str, int], measured: set[str]) -> None:
        for method in _METHODS:
            inputs = measured if method.INPUTS is None else measured & set(method.INPUTS)
            since = [time for name, time in changed.items() if name in inputs or name == changes.WHOLE_ASSET]
            if not inputs or not since:
                continue
            try:
                method.diagnose(self.backend, asset, min(since))
            except Unavailable:
                raise
            except Exception:  # one asset's odd data must not hold up the queue
                log.exception("%s failed on %s.", method.__name__, asset.id)


WORKERS = [Diagnosis]
