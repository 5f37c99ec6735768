"""A section of the asset page. A feature's `panels.py` lists the functions that make its sections, by place."""

from dataclasses import dataclass
from typing import Any

from wearline.core.texts import _

TABS = {
    "overview": _("Overview"),
    "trends": _("Trends"),
    "diagnosis": _("Diagnosis"),
    "work": _("Work"),
    "history": _("History"),
    "setup": _("Set-up"),
}
# The first place of each stretch, and where its panels go. "actions" are the buttons beside the page's title.
_STRETCHES = (
    (0, "actions"),
    (3, "overview"),
    (15, "work"),
    (20, "diagnosis"),
    (50, "trends"),
    (55, "diagnosis"),
    (70, "history"),
    (80, "setup"),
)
# The function at this place also takes the start of the time range that the user has chosen, or None.
TIMED_PLACE = 50


@dataclass(frozen=True)
class Panel:
    template: str
    values: dict[str, Any]  # The template sees these as `panel`, beside `asset` and `user`.


def tab_of(place: int) -> str:
    return next(tab for first, tab in reversed(_STRETCHES) if place >= first)
