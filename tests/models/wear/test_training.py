import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest

from wearline_models.wear import network as net
from wearline_models.wear.network import KNOTS, Inputs, shipped_network
from wearline_models.wear.training.descent import Examples, gradients, loss_weights, pinball_loss
from wearline_models.wear.training.examples import alone_examples, fleet_examples
from wearline_models.wear.training.shapes import SHAPES, Traits
from wearline_models.wear.training.simulator import Kind


@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
def test_each_shape_rises_from_new_to_the_limit_in_one_life(shape):
    for scores in np.random.default_rng(0).normal(size=(20, Traits.COUNT)).clip(-2, 2):
        wear = shape(np.linspace(0, 1, 200), Traits(scores))
        assert wear[[0, -1]] == pytest.approx([0, 1], abs=0.025)
        assert (np.diff(wear) >= 0).all()


@pytest.mark.parametrize(("peak_length", "life"), [(0.05, 1.0), (0.15, 0.5)])
def test_a_peak_of_load_ends_a_life_only_if_it_lasts_to_the_next_reading(peak_length, life):
    kind = Kind(np.random.default_rng(0))
    kind.online = False
    kind.interval = 0.1
    times = np.linspace(0, 1.6, 1601)
    level = times + ((times > 0.5) & (times < 0.5 + peak_length))
    assert kind._end_of_life(times, level) == pytest.approx(life, abs=0.002)


def test_back_propagation_agrees_with_finite_differences():
    draw = np.random.default_rng(0)
    truth = np.append(draw.normal(size=7), np.nan)
    batch = Examples(draw.normal(size=(8, 4)), draw.normal(size=(8, 3)), truth, np.arange(8.0) % 2)
    weights = [draw.normal(0, 0.3, shape) for shape in [(4, 5), (5, 5), (5, net.GUESS_SCORES.start + 3)]]
    biases = [draw.normal(0, 0.3, weight.shape[1]) for weight in weights]

    def predicted():
        values = batch.features
        for weight, bias in zip(weights[:-1], biases, strict=False):
            values = (values @ weight + bias) / (1 + np.exp(-(values @ weight + bias)))
        outputs = values @ weights[-1] + biases[-1]
        return net.quantiles_of(outputs, batch.guesses).log_lives, outputs[:, net.LOG_ODDS]

    fixed_weights = loss_weights(predicted()[0])

    def loss():
        log_lives, log_odds = predicted()
        log_loss = np.logaddexp(0, log_odds) - log_odds * batch.answer
        return (np.nansum(fixed_weights * pinball_loss(log_lives, truth)) + log_loss.sum()) / 8

    for array, gradient in zip([*weights, *biases], gradients(weights, biases, batch), strict=True):
        for place in np.ndindex(array.shape):
            before = loss()
            array[place] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(gradient[place], abs=1e-5)
            array[place] -= 1e-7


@pytest.mark.parametrize("name", ["alone", "fleet"])
def test_the_shipped_weights_fit_todays_simulator_and_inputs(name):
    """If this fails after a change to either, train again."""
    draw = np.random.default_rng(2027)
    examples = alone_examples(draw, 2000) if name == "alone" else fleet_examples(draw, 3000, shipped_network("alone"))
    log_lives, log_odds = shipped_network(name).predict(Inputs(examples.features, examples.guesses))
    ends = np.isfinite(examples.log_life)
    assert (examples.log_life[ends, None] < log_lives[ends]).mean(axis=0) == pytest.approx(KNOTS, abs=0.05)
    assert examples.answer[log_odds > np.log(9)].mean() > 0.95
    assert examples.answer[log_odds < -np.log(4)].mean() < 0.25


def test_the_weights_are_plain_arrays_under_one_megabyte():
    stored = list((files("wearline_models.wear") / "weights").iterdir())
    assert sum(len(file.read_bytes()) for file in stored) < 1_000_000
    assert {array.dtype.name for file in stored for array in np.load(file, allow_pickle=False).values()} == {"float32"}


def test_one_seed_gives_one_model_whatever_the_number_of_processes(tmp_path):
    for processes in ("1", "2"):
        flags = ["--seed", "7", "--share", "0.0003", "--processes", processes, "--out", tmp_path / processes]
        subprocess.run([sys.executable, "-m", "wearline_models.wear.training", *flags], check=True, capture_output=True)
    for name in ("alone", "fleet"):
        first, second = (np.load(tmp_path / processes / f"{name}.npz") for processes in "12")
        assert all(np.array_equal(first[key], second[key]) for key in first)
        assert [array.shape for array in first.values()] == [
            a.shape for a in shipped_network(name).to_arrays().values()
        ]
