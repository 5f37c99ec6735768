"""The learnt model: a few small neural networks that turn inputs into quantiles of a life, and one probability.

Every life here is log(residual life ÷ age). A network does not invent its median. It weighs a few guesses that have
a plain meaning, such as the power law's, and moves the result. `training/` fits the weights to simulated wear.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from wearline_models.arrays import Floats

# The failure probabilities whose quantiles the network gives. Between them, the life is linear in the normal score.
KNOTS = np.array([0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.98, 0.995])
KNOT_SCORES = ndtri(KNOTS)
LOWER_QUARTILE = 4
MEDIAN = 5
UPPER_QUARTILE = 6
# Row i says how far the gap between knots i and i + 1 moves each knot away from the median.
_GAPS = np.arange(len(KNOTS) - 1)[:, None]
GAP_TO_KNOTS = np.diff(KNOT_SCORES)[:, None] * ((np.arange(len(KNOTS)) > _GAPS) * 1.0 - (_GAPS < MEDIAN))

# The columns of the last layer.
LOG_ODDS = 0
SHIFT = 1
LOG_SPREAD = 2
LOG_GAPS = slice(3, 3 + len(_GAPS))
GUESS_SCORES = slice(LOG_GAPS.stop, None)
_LARGEST_LOG = 6.0  # of a spread or a gap, so that no input can make the answer overflow
_DECIMALS = 7  # the last digits of a matrix product depend on the size of the batch, and the answer must not


class Inputs(NamedTuple):
    """One row for each forecast."""

    features: Floats
    guesses: Floats


class Quantiles(NamedTuple):
    """The quantiles at `KNOTS`, and the terms of which they are made. Training needs those."""

    log_lives: Floats
    guess_weights: Floats
    spread: Floats
    gaps: Floats


@dataclass(frozen=True)
class Network:
    """Several members, each trained from its own random start. They differ most on wear that none of them has seen,
    and so their mean carries over better than any one (Lakshminarayanan, Pritzel and Blundell 2017).
    """

    lowest: Floats  # each feature is held to the range that was seen in training
    highest: Floats
    weights: tuple[Floats, ...]  # for each layer; the first axis is the member
    biases: tuple[Floats, ...]

    def predict(self, inputs: Inputs) -> tuple[Floats, Floats]:
        """The log lives at `KNOTS`, and the log odds of the network's one question."""
        values = inputs.features.clip(self.lowest, self.highest)
        for weight, bias in zip(self.weights[:-1], self.biases, strict=False):
            values = values @ weight + bias[:, None]
            values *= logistic(values)  # SiLU (Elfwing, Uchibe and Doya 2018)
        outputs = values @ self.weights[-1] + self.biases[-1][:, None]
        members = len(outputs)
        log_lives = quantiles_of(outputs, inputs.guesses).log_lives.sum(axis=0) / members
        log_odds = outputs[:, :, LOG_ODDS].sum(axis=0) / members
        return log_lives.round(_DECIMALS), log_odds.round(_DECIMALS)

    def to_arrays(self) -> dict[str, Floats]:
        arrays = {"lowest": self.lowest, "highest": self.highest}
        for layer, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            arrays |= {f"weight_{layer}": weight, f"bias_{layer}": bias}
        return {name: array.astype(np.float32) for name, array in arrays.items()}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Floats]) -> "Network":
        arrays = {name: array.astype(float) for name, array in arrays.items()}
        layers = range(sum(name.startswith("weight_") for name in arrays))
        weights = tuple(arrays[f"weight_{layer}"] for layer in layers)
        biases = tuple(arrays[f"bias_{layer}"] for layer in layers)
        return cls(arrays["lowest"], arrays["highest"], weights, biases)


@cache
def shipped_network(name: str) -> Network:
    """`alone` or `fleet`. The file holds plain arrays, and NumPy is told to refuse a pickle."""
    with (files("wearline_models.wear") / "weights" / f"{name}.npz").open("rb") as file:
        return Network.from_arrays(dict(np.load(file, allow_pickle=False)))


def quantiles_of(outputs: Floats, guesses: Floats) -> Quantiles:
    """From the last layer. Each gap is positive, so the quantiles cannot cross."""
    scores = outputs[..., GUESS_SCORES]
    guess_weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    guess_weights /= guess_weights.sum(axis=-1, keepdims=True)
    spread = np.exp(outputs[..., LOG_SPREAD, None].clip(-_LARGEST_LOG, _LARGEST_LOG))
    gaps = np.exp(outputs[..., LOG_GAPS].clip(-_LARGEST_LOG, _LARGEST_LOG))
    centre = (guess_weights * guesses).sum(axis=-1, keepdims=True)
    log_lives = centre + spread * (outputs[..., SHIFT, None] + gaps @ GAP_TO_KNOTS)
    return Quantiles(log_lives, guess_weights, spread, gaps)


def logistic(values: Floats) -> Floats:
    """NumPy's tanh is several times faster than SciPy's expit."""
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * values))


def at_scores(log_lives: Floats, scores: Floats) -> Floats:
    """The quantiles at other normal scores than the knots'. Past the outer knots, the outer lines go on."""
    before = (KNOT_SCORES.searchsorted(scores) - 1).clip(0, len(KNOTS) - 2)
    within = (scores - KNOT_SCORES[before]) / (KNOT_SCORES[before + 1] - KNOT_SCORES[before])
    return np.asarray(log_lives[:, before] * (1 - within) + log_lives[:, before + 1] * within)
