"""Sections of the asset page. Each module has `ORDER` and `panel(backend, asset) -> Panel | None`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Panel:
    template: str
    values: dict[str, Any]  # the template sees these as `panel`, beside `asset` and `user`
