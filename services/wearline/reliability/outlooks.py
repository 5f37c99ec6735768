"""The list of kept systems: each with its residual life today, or with the reason why it has none."""

from typing import Any

from wearline.core.backend import Backend
from wearline.core.errors import InputError
from wearline.reliability.assembly import assemble
from wearline.reliability.system_file import read_system
from wearline.reliability.systems import system_outlook
from wearline_models.errors import ModelError


def outlook_of(backend: Backend, name: str, model: str) -> dict[str, Any]:
    try:
        outlook = system_outlook(assemble(read_system(model.encode(), name), backend), [90, 50])
    except (InputError, ModelError) as error:  # such as an asset that has since been removed
        return {"name": name, "problem": str(error)}
    return {"name": name, **outlook.model_dump()}
