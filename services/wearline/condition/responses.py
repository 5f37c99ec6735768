"""What to do about each finding: a kind's responses.toml. docs/reference/kinds.md describes the format."""

import functools
from pathlib import Path
from typing import Literal

from pydantic import Field

from wearline.core import words
from wearline.core.errors import InputError
from wearline.core.kinds import Kinds, load_kind_file
from wearline.core.texts import _, ngettext
from wearline.core.tomlfile import Strict

Action = Literal["renew", "inspect"]

WHOLE_MACHINE = "machine"  # the part, where no other is named


class Step(Strict):
    """The work for one severity."""

    action: Action = "inspect"  # "renew" takes the part's spare and starts a new life
    work: str = Field(default="", max_length=200)  # the order's title; by default, the action and the part
    within_days: float = Field(gt=0, le=3650)
    failure_chance: float = Field(default=0.1, gt=0, lt=1)  # within those days; Risk states it as an assumption

    @property
    def period(self) -> str:
        """`within_days` in words."""
        if self.within_days >= 1:
            return ngettext("{n:,} day", "{n:,} days", round(self.within_days))
        return words.duration(self.within_days)


class Check(Strict):
    """The measurement that shows whether the work has helped."""

    work: str = Field(default=_("Measure again to confirm the work"), min_length=1, max_length=200)
    within_days: float = Field(default=14, gt=0, le=3650)


class Response(Strict):
    method: str
    codes: list[str] = []  # empty means every code of the method
    part: str = Field(default=WHOLE_MACHINE, min_length=1, max_length=200)
    explains: list[str] = []  # parameters, without their point, whose alerts and work belong to the same fault
    warning: Step = Step(within_days=90)
    critical: Step = Step(within_days=7)
    stages: dict[int, Step] = {}  # for a finding that has stages; a stage's step comes before its severity's
    confirm: Check = Check()

    def step(self, severity: str, stage: int | None = None) -> Step:
        if stage in self.stages:
            return self.stages[stage]
        return self.critical if severity == "critical" else self.warning


class Responses(Strict):
    response: list[Response] = []

    def to(self, method: str, code: str) -> Response:
        """The first that matches. A finding with none gets an inspection of the machine."""
        matching = (r for r in self.response if r.method == method and (not r.codes or code in r.codes))
        return next(matching, None) or Response(method=method)


def kind_responses(kinds: Kinds, kind: str) -> Responses:
    path = kinds.file(kind, "responses.toml")
    return _load(path, path.stat().st_mtime_ns) if path else Responses()


def usable_responses(kinds: Kinds, kind: str) -> Responses:
    """A mistake in a user's file must not stop conditions and alerts. The plan reports it."""
    try:
        return kind_responses(kinds, kind)
    except InputError:
        return Responses()


@functools.lru_cache(maxsize=64)
def _load(path: Path, _modified: int) -> Responses:
    return load_kind_file(path, Responses)
