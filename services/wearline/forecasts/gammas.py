"""The γ values of the γ-percent lives that a user asks for."""

from collections.abc import Iterable
from typing import TypeAlias

from wearline.core.calls import doubt
from wearline.core.errors import InputError
from wearline.core.texts import _

GammaLike: TypeAlias = float | Iterable[float] | str


def parse_gammas(text: str) -> list[float]:
    try:
        gammas = [float(part) for part in text.split(",")]
    except ValueError:
        gammas = []
    if not gammas or len(gammas) > 100 or not all(0 < gamma < 100 for gamma in gammas):
        raise InputError(
            _("gamma takes percentages between 0 and 100, such as 90,50. {text!r} is not that.", text=text)
        )
    return gammas


def gammas_of(gamma: GammaLike) -> list[float]:
    """The option `gamma` of an analysis: a number, several, or the flag's text."""
    several = gamma if isinstance(gamma, Iterable) and not isinstance(gamma, str) else [gamma]
    gammas = parse_gammas(",".join(map(str, several)))
    if (least := min(gammas)) < 1:
        doubt(
            _(
                "gamma is a percentage: write {percent:g} for {percent:g} %, not {given:g}.",
                percent=100 * least,
                given=least,
            )
        )
    return gammas
