"""What an asset, a measuring point or a parameter may be called."""

import unicodedata
from collections.abc import Callable
from typing import Annotated
from urllib.parse import quote

from pydantic import AfterValidator

from wearline.core.texts import _, plural

LONGEST = 100


def tag_problem(tag: object) -> str | None:
    """Why this cannot be the tag of an asset or the name of a point, or None. `ТП-1/Т2` is an ordinary tag.

    Tags go into addresses and into InfluxDB's line protocol.
    """
    if not isinstance(tag, str) or not tag:
        return _("must be some text")
    if len(tag) > LONGEST:
        return plural("must be at most {n} characters long", LONGEST)
    if not tag.isprintable() or "\\" in tag:
        return _("must not hold a backslash, a line break or another control character")
    if tag != tag.strip() or not tag.strip("./"):
        return _("must not begin or end with a space, or be only dots and slashes")
    return None


def name_problem(name: object) -> str | None:
    """Why this cannot be the name of a parameter, a kind or the like, or None. A name is a tag without a slash."""
    if isinstance(name, str) and "/" in name:
        return _("must not hold a slash")
    return tag_problem(name)


def series_problem(name: object) -> str | None:
    """Why this cannot be the name of a series, or None. See `series_name`."""
    if not isinstance(name, str) or "/" not in name:
        return name_problem(name)
    point, parameter = split_series(name)
    return tag_problem(point) or name_problem(parameter)


def _checked_by(problem_of: Callable[[object], str | None]) -> AfterValidator:
    def check(name: str) -> str:
        if problem := problem_of(name):
            raise ValueError(_("a name {problem}", problem=problem))
        return name

    return AfterValidator(check)


Name = Annotated[str, _checked_by(name_problem)]
Tag = Annotated[str, _checked_by(tag_problem)]  # of an asset or a point
SeriesName = Annotated[str, _checked_by(series_problem)]  # a parameter, with or without a point


def asset_path(asset_id: str) -> str:
    """The address of an asset's page. Put `/api/v1` before it for the API. In a template, use `id | segment`.

    >>> asset_path("TP-1/T2")
    '/assets/TP-1%2FT2'
    """
    return f"/assets/{quote(asset_id, safe='')}"


def folded(text: str) -> str:
    """Text for comparing without regard to case, in any alphabet.

    >>> folded("Котельня") == folded("КОТЕЛЬНЯ"), folded("Straße") == folded("STRASSE")
    (True, True)
    """
    return unicodedata.normalize("NFKC", text).casefold()


def series_name(point: str, parameter: str) -> str:
    """The name under which an asset keeps a parameter of one measuring point. Its own parameters have no point.

    >>> series_name("DE H", "vibration_mm_s"), series_name("", "current_a")
    ('DE H/vibration_mm_s', 'current_a')
    """
    return f"{point}/{parameter}" if point else parameter


def split_series(name: str) -> tuple[str, str]:
    """The point and the parameter. A parameter's name holds no slash, so the last slash parts them.

    >>> split_series("DE H/vibration_mm_s"), split_series("current_a")
    (('DE H', 'vibration_mm_s'), ('', 'current_a'))
    """
    point, _, parameter = name.rpartition("/")
    return point, parameter
