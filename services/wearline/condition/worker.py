"""Decides each asset's condition anew when its evidence has changed, or when time alone may have changed it."""

from dataclasses import replace

from wearline.assets import known_assets
from wearline.condition.direction import readings_fall, set_falling
from wearline.condition.evidence import Evidence
from wearline.condition.gathering import gather_evidence
from wearline.condition.stored import QUEUE, decide, due_for_review, store_decision
from wearline.core import changes
from wearline.core.worker import Worker

_ASSETS_PER_STEP = 6  # Ingest and alerts wait while these are saved.


class Conditions(Worker):
    role = "forecasting"

    def step(self) -> bool:
        backend = self.backend
        now = backend.clock()
        with backend.state.read() as session:
            pending = changes.pending(session, QUEUE, _ASSETS_PER_STEP)
            ids = sorted({*(change.asset for change in pending), *due_for_review(session, now, _ASSETS_PER_STEP)})
            assets = known_assets(session, backend.kinds, ids).values()
            gathered = [gather_evidence(session, backend.kinds, asset) for asset in assets]
        if not ids:
            return False
        falling = [
            (evidence.asset.id, name)
            for evidence in gathered
            for name in evidence.series
            if name in evidence.asset.parameters and readings_fall(backend, evidence.asset, name)
        ]
        with backend.state.read() as session:
            decisions = [decide(session, _without(evidence, falling), now) for evidence in gathered]
        with backend.state.write() as session:
            for asset_id, name in falling:
                set_falling(session, backend.kinds, asset_id, name)
            for decision in decisions:
                store_decision(session, decision, now)
            changes.done(session, QUEUE, pending)
        return True


def _without(evidence: Evidence, falling: list[tuple[str, str]]) -> Evidence:
    """These series were judged in the wrong direction. They count as unread until they have been judged again."""
    names = [name for asset_id, name in falling if asset_id == evidence.asset.id]
    return replace(
        evidence,
        series=dict(evidence.series) | {name: replace(evidence.series[name], value=None) for name in names},
        forecasts={name: forecast for name, forecast in evidence.forecasts.items() if name not in names},
    )


WORKERS = [Conditions]
