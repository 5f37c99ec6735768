"""The agent's TOML file."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from wearline_edge.broker import Broker
from wearline_edge.errors import InputError
from wearline_edge.tomlfile import Strict
from wearline_edge.wire import AGENT_NAME


class AgentConfig(Strict):
    name: str = Field(pattern=AGENT_NAME)
    broker: str = "mqtt://127.0.0.1:1883"
    password_env: str | None = None  # the variable that holds the password, to keep it out of the file
    outbox: Path = Path("outbox.db")
    outbox_limit_mb: float = Field(default=500, gt=0)
    batch_size: int = Field(default=500, ge=1, le=5000)
    resend_after_s: float = Field(default=10, gt=0)
    sources: list[dict[str, Any]] = Field(min_length=1)

    def address(self) -> Broker:
        broker = Broker.from_url(self.broker)
        if self.password_env is None:
            return broker
        if self.password_env not in os.environ:
            raise InputError(f"password_env names {self.password_env}, which is not set. Set it first.")
        return replace(broker, username=broker.username or self.name, password=os.environ[self.password_env])
