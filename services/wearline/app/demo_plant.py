"""Puts the stories together: their records in the server, and their signals in an agent's config."""

import json
from datetime import datetime, timedelta
from typing import Any

from wearline.app.features import offered
from wearline.assets.register import get_asset, put_asset
from wearline.assets.repairs import record_repair
from wearline.core.backend import Backend
from wearline.core.story import FITTER, HISTORY_DAYS, TECHNICIAN, Story
from wearline_edge.sources.simulator import SimulatorOptions

AGENT = "simulated-plant"


def set_up_plant(backend: Backend, origin: datetime) -> SimulatorOptions:
    """Records the machines and their past, and returns what the simulator is to send. `origin` is day 0."""
    told: list[Story] = [story() for story in offered("demo", "story")]
    signals = [signal for story in told for signal in story.signals]
    with backend.state.write() as session:
        for story in told:
            for asset_id, spec in story.assets.items():
                put_asset(session, backend.kinds, asset_id, spec)
        for signal in signals:
            asset = get_asset(session, backend.kinds, signal.asset)
            by = FITTER if asset.spec.site == "Pump house" else TECHNICIAN
            for life in signal.lives[1:]:
                time = origin + timedelta(days=life.from_day)
                record_repair(session, asset, signal.parameter, time, found="worn_out", by=by)
    for story in told:
        if story.prepare:
            story.prepare(backend, origin)
    return SimulatorOptions(origin=origin, history_days=HISTORY_DAYS, live_step_s=10, signals=signals)


def agent_config(broker: str, simulator: SimulatorOptions) -> str:
    source = {"type": "simulator"} | simulator.model_dump(mode="json", exclude_defaults=True)
    return f"name = {_toml(AGENT)}\nbroker = {_toml(broker)}\nsources = [{_toml(source)}]\n"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_toml(item) for item in value) + "]"
    return json.dumps(value)
