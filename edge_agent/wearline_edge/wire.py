"""What travels between an agent and the server: topics and messages."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

PREFIX = "wearline/v1"
AGENT_NAME = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$"  # safe as a topic level on every broker


@dataclass(frozen=True)
class Sample:
    """An asset's values at one moment. A text value is passed on, for the server to reject visibly."""

    asset: str
    time: datetime
    values: Mapping[str, float | str]


def readings_topic(agent: str) -> str:
    return f"{PREFIX}/{agent}/readings"


def ack_topic(agent: str) -> str:
    return f"{PREFIX}/{agent}/ack"


def status_topic(agent: str) -> str:
    return f"{PREFIX}/{agent}/status"


def encode_batch(batch: str, samples: Sequence[Sample]) -> bytes:
    readings = [{"asset": s.asset, "time": s.time.isoformat(), "values": dict(s.values)} for s in samples]
    return json.dumps({"batch": batch, "readings": readings}, separators=(",", ":")).encode()
