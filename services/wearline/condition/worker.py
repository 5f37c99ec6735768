"""Decides each asset's condition anew when its evidence has changed, or when time alone may have changed it."""

from dataclasses import replace

from wearline.assets import known_assets
from wearline.condition.direction import readings_fall, set_falling
from wearline.condition.evidence import Evidence
from wearline.condition.gathering import gather_evidence
from wearline.condition.stored import QUEUE, decide_and_store, due_for_review
from wearline.core import changes
from wearline.core.worker import Worker

_ASSETS_PER_STEP = 10  # Ingest and alerts wait while these are saved.


class Conditions(Worker):
    role = "forecasting"

    def step(self) -> bool:
        backend = self.backend
        now = backend.clock()
        with backend.state.read() as session:
            pending = changes.pending(session, QUEUE, _ASSETS_PER_STEP)
            ids = sorted({*(change.asset for change in pending), *due_for_review(session, now, _ASSETS_PER_STEP)})
            assets = known_assets(session, backend.kinds, ids).values() if ids else ()
            gathered = [gather_evidence(session, backend.kinds, asset) for asset in assets]
        if not ids:
            return False
        falling = [
            (evidence.asset.id, name)
            for evidence in gathered
            for name in evidence.series
            if name in evidence.asset.parameters and readings_fall(backend, evidence.asset, name)
        ]
        with backend.state.write() as session:
            for evidence in gathered:
                turned = [name for asset_id, name in falling if asset_id == evidence.asset.id]
                for name in turned:
                    set_falling(session, backend.kinds, evidence.asset.id, name)
                decide_and_store(session, _without(evidence, turned), now)
            changes.done(session, QUEUE, pending)
        return True


def _without(evidence: Evidence, names: list[str]) -> Evidence:
    """These series were judged in the wrong direction. They count as unread until they have been judged again."""
    return replace(
        evidence,
        series=dict(evidence.series) | {name: replace(evidence.series[name], value=None) for name in names},
        forecasts={name: forecast for name, forecast in evidence.forecasts.items() if name not in names},
    )


WORKERS = [Conditions]
