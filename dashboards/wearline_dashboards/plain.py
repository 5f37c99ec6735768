"""The SDK's models as plain JSON data."""

import json
from typing import Any

from grafana_foundation_sdk.cog.encoder import JSONEncoder


def plain(model: object) -> dict[str, Any]:
    return dict(json.loads(JSONEncoder().encode(model)))
