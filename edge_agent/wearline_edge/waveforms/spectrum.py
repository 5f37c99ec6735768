"""What the analyses share: checked samples, and a spectrum whose lines can be measured."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline_edge.texts import _, plural
from wearline_edge.waveforms import SignalError

Floats = NDArray[np.float64]

LOBE = 4  # bins to either side over which the window spreads a line
_FEWEST_SAMPLES = 128
_LARGEST = 1e15
_BLACKMAN_HARRIS = (0.35875, -0.48829, 0.14128, -0.01168)  # leaks under −92 dB, far below any sideband sought
_WINDOW_POLYNOMIAL = np.polynomial.chebyshev.cheb2poly(_BLACKMAN_HARRIS)[::-1]


def centred(samples: Floats) -> Floats:
    """The samples less the sensor's offset."""
    if len(samples) < _FEWEST_SAMPLES:
        raise SignalError(
            plural("A waveform needs at least {n} samples; this one has {count}.", _FEWEST_SAMPLES, count=len(samples))
        )
    if not np.all(np.abs(samples) < _LARGEST):
        raise SignalError(_("The waveform has missing or impossible samples. Record it again."))
    return samples - float(samples.mean())


def window(length: int) -> Floats:
    """Blackman and Harris's four terms. As a Chebyshev series they need one cosine, not three."""
    return np.asarray(np.polyval(_WINDOW_POLYNOMIAL, np.cos(2 * np.pi * np.arange(length) / length)))


@dataclass(frozen=True)
class Spectrum:
    step: float  # Hz from one bin to the next
    power: Floats  # sums to the mean square

    @classmethod
    def of(cls, samples: Floats, rate: float) -> "Spectrum":
        taper = window(len(samples))
        power = 2 * np.abs(np.fft.rfft(samples * taper)) ** 2 / (len(samples) * np.sum(taper**2))
        return cls(rate / len(samples), power)

    @property
    def hertz(self) -> Floats:
        return self.step * np.arange(len(self.power), dtype=float)

    def bins(self, low: float, high: float) -> slice:
        return slice(max(round(low / self.step), 0), round(high / self.step) + 1)

    def peak(self, low: float, high: float) -> float | None:
        """The frequency of the highest line in a range, to a fraction of a bin. A slope is not a line."""
        inside = np.arange(1, len(self.power) - 1)[self.bins(low - self.step, high - self.step)]
        tops = inside[(self.power[inside] > self.power[inside - 1]) & (self.power[inside] >= self.power[inside + 1])]
        if not len(tops):
            return None
        top = tops[np.argmax(self.power[tops])]
        before, at, after = np.log(np.maximum(self.power[top - 1 : top + 2] / self.power[top], 1e-30))
        return float(self.step * (top + 0.5 * (before - after) / min(before - 2 * at + after, -1e-12)))

    def rms_at(self, hertz: float) -> float:
        return float(np.sqrt(self.power[self.bins(hertz - 3 * self.step, hertz + 3 * self.step)].sum()))

    def stands_out(self, hertz: float, width: float) -> bool:
        """Whether the bin is 13 dB above the median around it, which noise is once in a million times."""
        width = max(width, 5 * LOBE * self.step)
        around = self.power[self.bins(hertz - width, hertz + width)]
        return bool(self.power[round(hertz / self.step)] > 20 * np.median(around))


def local_median(values: NDArray[np.floating], span: int) -> Floats:
    """Along the last axis: the medians of blocks of about `span` values, joined by straight lines."""
    length = values.shape[-1]
    blocks = max(length // span, 1)
    span = length // blocks
    medians = np.sort(values[..., : blocks * span].reshape(-1, blocks, span), axis=2)[:, :, span // 2]
    centres = span * (np.arange(blocks) + 0.5)
    return np.reshape([np.interp(np.arange(length), centres, row) for row in medians], values.shape)


def peaks_of(heights: Floats, step: float, least: float) -> tuple[Floats, Floats]:
    """The frequency, to a fraction of a step, and the height of each line that is at least `least` high."""
    middle = heights[1:-1]
    tops = 1 + np.flatnonzero((middle > heights[:-2]) & (middle >= heights[2:]) & (middle >= least))
    before, at, after = np.log(np.maximum([heights[tops - 1], heights[tops], heights[tops + 1]], 1e-30))
    shift = 0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-12)
    return step * (tops + shift), heights[tops]
