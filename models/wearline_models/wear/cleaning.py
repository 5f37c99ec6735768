"""Sets aside a file's dropouts and spikes. The server's readings do not come here: screening is their only judge."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from wearline_models.arrays import Floats
from wearline_models.screening.noise import median, noise_of, running_median

Mask = NDArray[np.bool_]

_SPIKE = 5.0  # in standard deviations of the noise, which passes it less than once in a million readings
_LONGEST_FINAL_DROPOUT = 5  # readings, or a tenth of them; zeros that go on for longer are believed
_FEWEST_AROUND_A_DROPOUT = 3  # readings: with fewer, their noise is not known
_FEWEST_AROUND_A_SPIKE = 5  # the length of the running median
_AT_AN_END = 6  # readings: the outermost, and the five by which it is judged
_LEEWAY_WHEN_FASTER = 2.0  # usual moves. Wear may well speed up, but it hardly turns round


def believable(ages: Floats, values: Floats) -> Mask:
    """False for dropouts and spikes. A jump that two readings in a row agree on is believed."""
    kept = values != 0 if values.all() else ~_dropouts(ages, values)
    if np.count_nonzero(kept) >= _FEWEST_AROUND_A_SPIKE:
        kept[kept] = ~_spikes(ages[kept], values[kept])
    return kept


def _dropouts(ages: Floats, values: Floats) -> Mask:
    """Exact zeros where the readings around them are nowhere near zero."""
    zero = values == 0
    real = np.flatnonzero(~zero)
    if len(real) < max(_FEWEST_AROUND_A_DROPOUT, len(values) / 2):
        return np.zeros(len(values), dtype=bool)
    others = values[real]
    usual_move = median(np.abs(np.diff(others))) + noise_of(others)
    readings_away = np.maximum(real[0] - np.arange(len(values)), 1)  # a new part may well start from zero
    dropped: Mask = zero & (np.abs(np.interp(ages, ages[real], others)) > _SPIKE * usual_move * readings_away)
    if ages[0] == 0 and real[0] == 1 and abs(others[0]) < np.ptp(others):
        dropped[0] = False
    if len(values) - 1 - real[-1] > max(_LONGEST_FINAL_DROPOUT, len(values) / 10):
        dropped[real[-1] :] = False
    return dropped


def _spikes(ages: Floats, values: Floats) -> Mask:
    noise = noise_of(values)
    smooth = running_median(values)
    # On a slope, a spike also shifts its neighbours' medians by a step.
    step = np.abs(smooth[2:] - smooth[:-2])
    spikes = np.zeros(len(values), dtype=bool)
    spikes[1:-1] = np.abs(values - smooth)[1:-1] > _SPIKE * noise + np.minimum(step, 2 * median(step))
    inner = ~spikes
    for end in (slice(None, None, 1), slice(None, None, -1)):
        near = inner[end].nonzero()[0][-_AT_AN_END:]
        spikes[end][-1] = len(near) >= _FEWEST_AROUND_A_SPIKE and _ends_in_a_spike(
            ages[end][near].tolist(), values[end][near].tolist(), noise
        )
    return spikes


def _ends_in_a_spike(ages: list[float], values: list[float], noise: float) -> bool:
    """The end has neighbours on one side only, so it is judged by how they were moving."""
    *moves, last = (after - before for before, after in pairwise(values))
    stretch = (ages[-1] - ages[-2]) / (ages[-2] - ages[0])
    expected = sum(moves) * stretch
    usual = sum(map(abs, moves)) * max(stretch, 1 / len(moves))
    leeway = _LEEWAY_WHEN_FASTER if (last - expected) * expected > 0 else 1.0
    return abs(last - expected) > _SPIKE * noise + leeway * usual
