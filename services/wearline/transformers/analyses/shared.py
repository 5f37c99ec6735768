"""What several of the transformer's analyses need."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

from wearline.core.errors import InputError

_URGENCY = ("critical", "warning", "info", None)


class _Verdict(Protocol):
    @property
    def severity(self) -> str | None: ...


class _OfCompartment(Protocol):
    unit: str | None
    compartment: str


Verdict = TypeVar("Verdict", bound=_Verdict)


def most_urgent_first(verdicts: Iterable[Verdict]) -> list[Verdict]:
    return sorted(verdicts, key=lambda verdict: _URGENCY.index(verdict.severity))


def place_of(result: _OfCompartment) -> str:
    """The unit, and the compartment unless it is the main tank."""
    return ", ".join(filter(None, (result.unit, "" if result.compartment == "main" else result.compartment)))


def check_kv(kv: float | None) -> None:
    if kv is not None and not 0 < kv <= 1200:
        raise InputError("--kv is the rated voltage in kV, above 0 and at most 1200.")
