"""A waveform file's channels, whatever its format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from wearline_edge.texts import _
from wearline_edge.waveforms import SignalError
from wearline_edge.waveforms.spectrum import Floats

MOST_SAMPLES = 2**21  # of each channel; what a longer record holds beyond them adds time and memory, not insight

_TIME = re.compile(r"(t|time|times|seconds|zeit|tiempo|час|x_value)([ _]*[(\[]?(s|sec|ms|us|µs|μs)[)\]]?)?")
_SECONDS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6}
_COUNT_COLUMNS = ("sample", "index", "n", "")
_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]\s*$|[_ ](m?g|mm?[/_]?s[2²]?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Recording:
    source: str
    channels: dict[str, Floats]  # by heading, or by number from "1" where there is none
    rate: float | None  # where the file tells it
    units: dict[str, str] = field(default_factory=dict)  # of the channels, where they stand apart from the headings
    rpm: float | None = None  # where the file tells it

    @classmethod
    def of_columns(cls, source: str, columns: dict[str, Floats], units: dict[str, str] | None = None) -> "Recording":
        """A column of times gives the rate. It and a column that counts the samples are no channels."""
        units = units or {}
        clocks = {name: match for name in columns if (match := _TIME.fullmatch(name.casefold()))}
        channels = {
            name: values
            for name, values in columns.items()
            if name not in clocks and name.casefold() not in _COUNT_COLUMNS
        }
        if any(np.any(np.diff(values) < 0) for name, values in columns.items() if name.casefold() == "sample"):
            raise SignalError(
                _(
                    "{source} holds several records, for its samples count from the start again. Split it.",
                    source=source,
                )
            )
        for name, match in clocks.items():
            unit = match[3] or units.get(name, "").lower()
            return cls(source, channels, rate_of_times(columns[name] * _SECONDS.get(unit, 1), source), units)
        return cls(source, channels, None, units)

    def rate_or(self, stated: float | None) -> float:
        rate = stated if stated is not None else self.rate
        if rate is None:
            raise SignalError(
                _("{source} does not say how many samples a second it has. Give its rate.", source=self.source)
            )
        if not 1 <= rate <= 1e8:
            raise SignalError(
                _(
                    "{source}: {rate:g} cannot be the number of samples a second. Give its rate.",
                    source=self.source,
                    rate=rate,
                )
            )
        return rate

    def unit_of(self, channel: str) -> str:
        """As the file writes it; empty if it does not."""
        name = next((name for name in self.channels if name.casefold() == channel.casefold()), channel)
        in_heading = _UNIT.search(name)
        return self.units.get(name) or (in_heading[1] or in_heading[2] if in_heading else "")

    def pick(self, names: Sequence[str], most: int = 1) -> list[Floats]:
        """The named channels; without names all of them, if they are no more than `most`."""
        known = {name.casefold(): values[:MOST_SAMPLES] for name, values in self.channels.items()}
        listed = ", ".join(list(self.channels)[:20])
        if not known:
            raise SignalError(_("{source} has no column of samples.", source=self.source))
        if len(names or known) > most:
            if most == 1:
                raise SignalError(
                    _("{source} has the channels {listed}. Name one of them.", source=self.source, listed=listed)
                )
            raise SignalError(
                _(
                    "{source} has the channels {listed}. Name up to {most} of them.",
                    source=self.source,
                    listed=listed,
                    most=most,
                )
            )
        if missing := [name for name in names if name.casefold() not in known]:
            raise SignalError(
                _(
                    "{source} has no channel {missing!r}. It has: {listed}.",
                    source=self.source,
                    missing=missing[0],
                    listed=listed,
                )
            )
        return [known[name.casefold()] for name in names or known]


def rate_of_times(seconds: Floats, source: str) -> float | None:
    if len(seconds) < 2 or not seconds[-1] > seconds[0]:
        return None
    even = np.linspace(seconds[0], seconds[-1], len(seconds))
    steps = np.diff(seconds)
    # Times are often rounded, to less than one step or to several.
    rounding = steps[steps > 0].min() if np.any(steps == 0) else even[1] - even[0]
    if not np.all(np.abs(seconds - even) <= 1.01 * rounding):
        raise SignalError(_("{source}: the times are not evenly spaced. Export one unbroken record.", source=source))
    return float(1 / (even[1] - even[0]))
