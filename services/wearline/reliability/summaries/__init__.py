"""A result in words and tables. The command line and the console show the same ones."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from wearline.core import words
from wearline.core.glossary import label
from wearline.core.texts import _

_FIGURE = re.compile(r"[-–<>\d .,e+%]+")


@dataclass(frozen=True)
class Sheet:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    detail: bool = False  # a page keeps it folded

    @property
    def numeric_columns(self) -> list[int]:
        """A page sets these flush right. The first column names the row, even if it does so with a number."""
        columns = range(1, len(self.headers))
        return [column for column in columns if self._figures_in(column) > len(self.rows) / 2]

    def _figures_in(self, column: int) -> int:
        return sum(bool(_FIGURE.fullmatch(str(row[column]))) for row in self.rows)


@dataclass(frozen=True)
class Summary:
    verdict: str
    figures: list[tuple[str, str]] = field(default_factory=list)  # name, value
    sheets: list[Sheet] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def element_title(element: str) -> str:
    """A fault search records its elements by their codes. What a person wrote stays as it is.

    >>> element_title("control_supply"), element_title("DE bearing"), element_title("")
    ('Control supply', 'DE bearing', 'Not known')
    """
    if not element:
        return _("Not known")
    return label(element) if element.islower() else element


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
