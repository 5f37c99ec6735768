"""Fits a network by gradient descent, in single precision."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from wearline_models.arrays import Floats
from wearline_models.wear import network as net
from wearline_models.wear.network import KNOT_SCORES, KNOTS, Network

_BATCH = 512
# AdamW (Loshchilov and Hutter 2019), with a short warm-up and then a rate that falls in a straight line to zero.
_LEARNING_RATE = 3e-3
_WARM_UP = 0.03  # of the steps
_MEAN_MEMORY = 0.9
_SQUARE_MEMORY = 0.99
_WEIGHT_DECAY = 0.3
_WHITENING_FLOOR = 0.05  # directions of the inputs with less variance than this are not scaled up further
_NARROWEST = 0.03  # between the quartiles of the log life; a sharper forecast gets no more weight
# Each quantile's loss is divided by its expected size under a normal law, so that the tails are learnt as well.
_KNOT_WEIGHTS = np.exp(KNOT_SCORES**2 / 4) / np.exp(KNOT_SCORES**2 / 4).sum() * 4


class Examples(NamedTuple):
    """One row for each simulated forecast."""

    features: Floats
    guesses: Floats
    log_life: Floats  # the truth; NaN for a part that never reaches its limit
    answer: Floats  # to the network's question: 1 or 0

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        columns: list[Any] = [np.concatenate(column, dtype=np.float32) for column in zip(*parts, strict=True)]
        return cls(*columns)

    def rows(self, chosen: slice | np.ndarray) -> "Examples":
        return Examples(*(column[chosen] for column in self))


class Layout(NamedTuple):
    members: int
    hidden: tuple[int, ...]
    epochs: int


def fit_network(examples: Examples, layout: Layout, draw: Generator, report: Callable[[str], None]) -> Network:
    lowest = examples.features.min(axis=0)
    highest = examples.features.max(axis=0)
    mean, whitening = _whitening(examples.features)
    examples = examples._replace(features=(examples.features - mean) @ whitening)
    members = []
    for member in range(1, layout.members + 1):
        report(f"fitting member {member} of {layout.members}")
        members.append(_fit_member(examples, layout, draw))
    weights, biases = ([np.stack(layer) for layer in zip(*each, strict=True)] for each in zip(*members, strict=True))

    # The first layer takes over the whitening.
    weights[0] = whitening @ weights[0]
    biases[0] = biases[0] - mean @ weights[0]
    return Network.from_arrays(Network(lowest, highest, tuple(weights), tuple(biases)).to_arrays())


def _fit_member(examples: Examples, layout: Layout, draw: Generator) -> tuple[list[Floats], list[Floats]]:
    sizes = [examples.features.shape[1], *layout.hidden, net.GUESS_SCORES.start + examples.guesses.shape[1]]
    weights = [draw.normal(0, rows**-0.5, (rows, columns)) for rows, columns in pairwise(sizes)]
    weights[-1] *= 0.1  # so that the first forecasts are the plain mean of the guesses
    weights = [weight.astype(np.float32) for weight in weights]
    biases: list[Floats] = [np.zeros(size, np.float32) for size in sizes[1:]]
    optimiser = _AdamW([*weights, *biases], steps=layout.epochs * math.ceil(len(examples.answer) / _BATCH))
    for _ in range(layout.epochs):
        for batch in _batches(examples, draw):
            optimiser.step(gradients(weights, biases, batch))
    return weights, biases


def gradients(weights: Sequence[Floats], biases: Sequence[Floats], batch: Examples) -> list[Floats]:
    """Of the mean loss, for the weights and then the biases, by back-propagation."""
    values = [batch.features]
    slopes = []
    for weight, bias in zip(weights[:-1], biases, strict=False):
        summed = values[-1] @ weight + bias
        gate = net.logistic(summed)
        values.append(summed * gate)
        slopes.append(gate + values[-1] * (1 - gate))
    outputs = values[-1] @ weights[-1] + biases[-1]
    gradient = (_output_gradient(outputs, batch) / len(outputs)).astype(outputs.dtype)
    of_weights: list[Floats] = []
    of_biases: list[Floats] = []
    for layer in reversed(range(len(weights))):
        of_weights.insert(0, values[layer].T @ gradient)
        of_biases.insert(0, gradient.sum(axis=0))
        if layer:
            gradient = gradient @ weights[layer].T * slopes[layer - 1]
    return [*of_weights, *of_biases]


def pinball_loss(log_lives: Floats, truth: Floats) -> Floats:
    """For each example and knot. It is least at the true quantile (Koenker and Bassett 1978)."""
    miss = truth[:, None] - log_lives
    return np.asarray(np.maximum(KNOTS * miss, (KNOTS - 1) * miss))


def loss_weights(log_lives: Floats) -> Floats:
    """A loss counts against the forecast's own width, so that sharp and wide forecasts improve by the same share."""
    width = log_lives[:, net.UPPER_QUARTILE, None] - log_lives[:, net.LOWER_QUARTILE, None]
    return np.asarray(_KNOT_WEIGHTS / (width + _NARROWEST))


def _output_gradient(outputs: Floats, batch: Examples) -> Floats:
    """Of the weighted pinball loss, with the weights held fixed, plus the log loss of the probability."""
    log_lives, guess_weights, spread, gaps = net.quantiles_of(outputs, batch.guesses)
    truth = batch.log_life[:, None]
    of_lives = ((log_lives > truth) - KNOTS) * loss_weights(log_lives) * np.isfinite(truth)
    of_centre = of_lives.sum(axis=1, keepdims=True)
    centre = (guess_weights * batch.guesses).sum(axis=1, keepdims=True)
    gradient = np.empty(outputs.shape)
    gradient[:, net.LOG_ODDS] = net.logistic(outputs[:, net.LOG_ODDS]) - batch.answer
    gradient[:, net.SHIFT] = (of_centre * spread)[:, 0]
    gradient[:, net.LOG_SPREAD] = (of_lives * (log_lives - centre)).sum(axis=1)
    gradient[:, net.LOG_GAPS] = of_lives @ net.GAP_TO_KNOTS.T * spread * gaps
    gradient[:, net.GUESS_SCORES] = of_centre * guess_weights * (batch.guesses - centre)
    return gradient


def _whitening(features: Floats) -> tuple[Floats, Floats]:
    """The mean, and a matrix that makes the features nearly uncorrelated. Descent is slow on a path's raw points."""
    sample = features[:: len(features) // 50_000 + 1].astype(float)
    mean = sample.mean(axis=0)
    std = np.maximum(sample.std(axis=0), 1e-3)
    variances, directions = np.linalg.eigh(np.cov(((sample - mean) / std).T))
    matrix = directions / np.sqrt(variances + _WHITENING_FLOOR) @ directions.T / std[:, None]
    return mean.astype(np.float32), matrix.astype(np.float32)


def _batches(examples: Examples, draw: Generator) -> Iterator[Examples]:
    order = draw.permutation(len(examples.answer))
    return (examples.rows(order[first : first + _BATCH]) for first in range(0, len(order), _BATCH))


class _AdamW:
    """Changes the arrays in place."""

    def __init__(self, arrays: list[Floats], steps: int) -> None:
        self._arrays = arrays
        self._means = [np.zeros_like(array) for array in arrays]
        self._squares = [np.zeros_like(array) for array in arrays]
        self._steps = steps
        self._done = 0

    def step(self, gradients: list[Floats]) -> None:
        self._done += 1
        progress = self._done / self._steps
        rate = _LEARNING_RATE * min(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
        unbiased = math.sqrt(1 - _SQUARE_MEMORY**self._done) / (1 - _MEAN_MEMORY**self._done)
        for array, gradient, mean, square in zip(self._arrays, gradients, self._means, self._squares, strict=True):
            mean += (1 - _MEAN_MEMORY) * (gradient - mean)
            square += (1 - _SQUARE_MEMORY) * (gradient * gradient - square)
            if array.ndim > 1:
                array *= 1 - rate * _WEIGHT_DECAY
            array -= rate * unbiased * mean / (np.sqrt(square) + 1e-8)
