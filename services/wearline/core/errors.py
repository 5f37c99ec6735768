"""Errors whose message is meant for the user. The command line and the API show them without a traceback."""

from collections.abc import Iterable, Mapping
from typing import Any

from wearline.core.texts import LANGUAGE, _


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


# pydantic words its findings in English only. These are the usual ones, for other languages.
_FINDINGS = {
    "greater_than": _("should be greater than {gt}"),
    "greater_than_equal": _("should be greater than or equal to {ge}"),
    "less_than": _("should be less than {lt}"),
    "less_than_equal": _("should be less than or equal to {le}"),
    "string_too_short": _("is too short; the fewest characters are {min_length}"),
    "string_too_long": _("is too long; the most characters are {max_length}"),
    "literal_error": _("should be {expected}"),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), _("should be a number")),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), _("should be a whole number")),
    **dict.fromkeys(("date_from_datetime_parsing", "datetime_from_date_parsing"), _("should be a date")),
}


def explain(problems: Iterable[Mapping[str, Any]]) -> str:
    """pydantic's findings as plain text, each with its place."""
    sentences = []
    for problem in problems:
        place = ".".join(str(step + 1 if isinstance(step, int) else step) for step in problem["loc"])
        if problem["type"] == "missing":
            what = _("is missing; add it")
        elif problem["type"] == "extra_forbidden":
            what = _("is not a known setting; check its spelling")
        elif LANGUAGE != "en" and problem["type"] in _FINDINGS:
            what = _FINDINGS[problem["type"]].format_map(problem.get("ctx", {}))
        else:
            what = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
        sentences.append(f"{place}: {what}." if place else f"{what}.")
    return " ".join(sentences[:5])
