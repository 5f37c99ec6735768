"""A result in words and tables. The command line and the console show the same ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from wearline.core import words
from wearline.core.texts import _


@dataclass(frozen=True)
class Sheet:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    detail: bool = False  # a page keeps it folded


@dataclass(frozen=True)
class Summary:
    verdict: str
    figures: list[tuple[str, str]] = field(default_factory=list)  # name, value
    sheets: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def percent(share: float | None, digits: int = 3) -> str:
    return "–" if share is None else f"{round(100 * share, 9) + 0.0:.{digits}g} %".replace("1e+02", "100")


def probability(value: float | None) -> str:
    """With enough nines to show how far it is from 1.

    >>> probability(0.826443), probability(0.99999871)
    ('0.8264', '0.99999871')
    """
    if value is None:
        return "–"
    return f"{value:.{max(4, min(int(-math.log10(1 - value)) + 3, 12)) if value < 1 else 4}g}"


def span(bounds: Sequence[float | None]) -> str:
    low, high = bounds
    if high is None:
        return _("{low} or more", low=words.number(low))
    return _("{low} to {high}", low=words.number(low), high=words.number(high))


def rounded_up(exposure: float) -> str:
    """Rounded up, so that whoever tests to the printed figure has passed the border."""
    step = min(10.0 ** (math.floor(math.log10(max(exposure, 1e-12))) - 2), 1)
    return words.number(math.ceil(exposure / step - 1e-9) * step)
