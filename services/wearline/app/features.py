"""The one list of features, and the files through which each of them joins the application."""

import importlib
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Lowest first. A feature may import those before it, and reaches those after it through the change queue.
FEATURES = (
    "mail",
    "access",
    "assets",
    "readings",
    "agents",
    "screening",
    "imports",
    "rounds",
    "diagnosis",
    "forecasts",
    "normal_behaviour",
    "transformers",
    "motors",
    "condition",
    "reliability",
    "planning",
    "alerts",
    "fault_search",
    "register",
    "reports",
    "today",
    "storage",
    "grafana",
    "backup",
)


def offered(file: str, name: str) -> list[Any]:
    """The object called `name` in that file of each feature, such as `router` in `api`. A feature may lack the file."""
    return [getattr(module, name) for module in load(file)]


def load(file: str) -> list[ModuleType]:
    names = (f"wearline.{feature}.{file}" for feature in FEATURES)
    return [importlib.import_module(name) for name in names if find_spec(name)]
