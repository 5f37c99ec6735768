"""Errors whose message is meant for the user. The command line and the API show them without a traceback."""

from collections.abc import Iterable, Mapping
from typing import Any

from wearline.core.texts import _


class InputError(Exception):
    """Bad input. The message says where it is and what to do."""


class NotFound(InputError):
    """No such asset, or other named thing."""


class Forbidden(InputError):
    """The caller's sites do not allow it."""


class WearlineError(ValueError):
    """The one error of the Python API: bad input, or a server that refuses or does not answer.

    Its message says what is wrong and what to do.
    """

    __module__ = "wearline"


class Unavailable(Exception):
    """A part that Wearline depends on does not answer. Trying again later may work."""


def explain(problems: Iterable[Mapping[str, Any]]) -> str:
    """pydantic's findings as plain text, each with its place."""
    sentences = []
    for problem in problems:
        place = ".".join(str(step + 1 if isinstance(step, int) else step) for step in problem["loc"])
        if problem["type"] == "missing":
            what = _("is missing; add it")
        elif problem["type"] == "extra_forbidden":
            what = _("is not a known setting; check its spelling")
        else:
            what = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
        sentences.append(f"{place}: {what}." if place else f"{what}.")
    return " ".join(sentences[:5])
