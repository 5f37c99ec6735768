"""Runs each diagnosis method on the assets whose inputs have changed."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from time import monotonic

from wearline.assets import Asset, known_assets
from wearline.core import changes
from wearline.core.backend import Backend
from wearline.core.errors import Unavailable
from wearline.core.names import split_series
from wearline.core.reading_store import END
from wearline.core.worker import Worker
from wearline.diagnosis.findings import methods_without_readings, report_findings, report_status
from wearline.diagnosis.method import Method
from wearline.readings import last_times

log = logging.getLogger(__name__)

_SERVICE = "diagnosis"
_STEP_S = 0.25  # A step is short, because a worker gives way to ingest only between steps.


class Diagnosis(Worker):
    role = "diagnosis"

    def __init__(self, backend: Backend, methods: Sequence[Method]) -> None:
        super().__init__(backend)
        self._methods = methods

    def step(self) -> bool:
        changed: dict[str, dict[str, int]] = defaultdict(dict)
        with self.backend.state.read() as session:
            pending = changes.pending(session, _SERVICE)
        if not pending:
            return False
        for change in pending:
            changed[change.asset][change.parameter] = change.since
        seen = set()
        deadline = monotonic() + _STEP_S
        for name, since in changed.items():
            with self.backend.state.read() as session:
                asset = known_assets(session, self.backend.kinds, [name]).get(name)
                measured = last_times(session, name)
            if asset:
                self._diagnose(asset, since, measured)
            seen.add(name)
            if monotonic() > deadline:
                break
        with self.backend.state.write() as session:
            changes.done(session, _SERVICE, [change for change in pending if change.asset in seen])
        return True

    def _diagnose(self, asset: Asset, changed: dict[str, int], measured: dict[str, int]) -> None:
        """`measured` gives the time of each series' newest reading."""
        may_have_lost_readings = changes.WHOLE_ASSET in changed
        if changed.keys() - measured.keys() - {changes.WHOLE_ASSET, changes.NO_SERIES}:  # A series is gone.
            self._clear_baseless_findings(asset.id, set(measured))
        for method in self._methods:
            inputs = {name for name in measured if method.inputs is None or split_series(name)[1] in method.inputs}
            since = [time for name, time in changed.items() if name in inputs or name == changes.WHOLE_ASSET]
            try:
                if may_have_lost_readings and method.drop_orphans and measured:
                    method.drop_orphans(self.backend, asset)
                if inputs and since:
                    method.diagnose(self.backend, asset, min(since))
                    self._note_new_readings(asset.id, changed, measured)
            except Unavailable:
                raise
            except Exception:  # One asset's odd data must not hold up the queue.
                log.exception("%s failed on %s.", method.name, asset.id)

    def _note_new_readings(self, asset_id: str, changed: dict[str, int], measured: dict[str, int]) -> None:
        """What one method has added to a series, the next one judges in the same pass. It might wait long otherwise."""
        with self.backend.state.read() as session:
            reached = last_times(session, asset_id)
        for name, before in measured.items():
            if reached.get(name, before) > before:
                changed[name] = min(changed.get(name, END), before + 1)

    def _clear_baseless_findings(self, asset_id: str, measured: set[str]) -> None:
        with self.backend.state.read() as session:
            methods = methods_without_readings(session, asset_id, measured)
        for method in methods:
            with self.backend.state.write() as session:
                report_findings(session, asset_id, method, [], self.backend.clock())
                report_status(session, asset_id, method, self.backend.clock(), [])


WORKERS = [Diagnosis]
