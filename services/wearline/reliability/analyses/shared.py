"""What reliability's functions in the Python API have in common."""

from typing import TYPE_CHECKING, TypeVar

from pydantic import BaseModel

from wearline.core.calls import PathLike, as_path, check_share
from wearline.core.flags import open_backend
from wearline.core.texts import _
from wearline.core.tomlfile import check
from wearline.forecasts import GammaLike, gammas_of
from wearline.reliability.result_rows import Tables
from wearline.reliability.summaries import Summary

if TYPE_CHECKING:
    from wearline.core.backend import Backend
    from wearline.core.results import Row

Model = TypeVar("Model", bound=BaseModel)

_SHARES = ("confidence", "reliability", "target", "require")
_FIGURES_SHOWN = 3


def checked(options: type[Model], **given: object) -> Model:
    for name in _SHARES:
        value = given.get(name)
        check_share(f"--{name}", value if isinstance(value, int | float) else None)
    return check(given, options, _("The options"))


def gamma_text(gamma: GammaLike) -> str:
    return ",".join(map(repr, gammas_of(gamma)))


def own_records(data: PathLike | None) -> "Backend":
    return open_backend(as_path(data, "data"))


def first_table(tables: Tables) -> "list[Row]":
    return next(iter(tables.values()))


def in_short(summary: Summary) -> str:
    """For a `repr`: the verdict, and the first figures."""
    figures = [f"{name}: {value}" for name, value in summary.figures[:_FIGURES_SHOWN]]
    return "\n  ".join([summary.verdict, *figures])
