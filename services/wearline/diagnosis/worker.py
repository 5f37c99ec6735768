"""Runs each diagnosis method on the assets whose inputs have changed."""

import logging
from collections import defaultdict
from time import monotonic

from wearline.diagnosis import methods
from wearline.discovery import modules_of
from wearline.errors import Unavailable
from wearline.store import changes
from wearline.store.assets import Asset, find_asset
from wearline.store.series import series_of
from wearline.worker import Worker

log = logging.getLogger(__name__)

_SERVICE = "diagnosis"
_STEP_S = 0.25  # only between steps does a worker give way to ingest
_METHODS = modules_of(methods)


class Diagnosis(Worker):
    def step(self) -> bool:
        changed: dict[str, dict[str, int]] = defaultdict(dict)
        with self.backend.state.read() as session:
            pending = changes.pending(session, _SERVICE)
        if not pending:
            return False
        for change in pending:
            changed[change.asset][change.parameter] = change.since
        seen, deadline = set(), monotonic() + _STEP_S
        for name, since in changed.items():
            with self.backend.state.read() as session:
                asset, measured = find_asset(session, self.backend.kinds, name), set(series_of(session, name))
            if asset:
                self._diagnose(asset, since, measured)
            seen.add(name)
            if monotonic() > deadline:
                break
        with self.backend.state.write() as session:
            changes.done(session, _SERVICE, [change for change in pending if change.asset in seen])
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
