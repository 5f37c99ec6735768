"""Trains both networks on simulated wear, and writes their weights. No measured data is read.

python -m wearline_models.wear.training [--seed N] [--share 0.1] [--out FOLDER]
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]  # it comes with scikit-learn

from wearline_models.wear.network import KNOTS, Inputs, Network
from wearline_models.wear.training.bearings import BEARING_SHARE, Bearing
from wearline_models.wear.training.descent import Examples, Layout, fit_network
from wearline_models.wear.training.examples import alone_examples, fleet_examples

_PIECE = 20_000  # examples. Each piece has its own seed, so the result does not depend on the number of processes
_PIECES_ALONE = 24
_PIECES_WITH_FLEET = 36

Simulation = Callable[[Generator, int], Examples]


class Plan(NamedTuple):
    name: str
    pieces: list[Simulation]  # the first is kept back, to check the result
    layout: Layout


def alone_plan() -> Plan:
    bearings = partial(alone_examples, kinds=Bearing)
    of_bearings = round(BEARING_SHARE * _PIECES_ALONE)
    pieces: list[Simulation] = [*[alone_examples] * (_PIECES_ALONE - of_bearings), *[bearings] * of_bearings]
    return Plan("alone", pieces, Layout(members=2, hidden=(128, 128, 128), epochs=16))


def fleet_plan(alone: Network) -> Plan:
    pieces: list[Simulation] = [partial(fleet_examples, alone=alone)] * _PIECES_WITH_FLEET
    return Plan("fleet", pieces, Layout(members=2, hidden=(128, 128, 128), epochs=9))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--share", type=float, default=1.0, help="of the usual number of examples, for a quick trial")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "weights")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    alone_draw, fleet_draw = np.random.default_rng(arguments.seed).spawn(2)
    # One thread, because the last digits of a matrix product depend on their number.
    with threadpool_limits(1), ProcessPoolExecutor(arguments.processes, None, threadpool_limits, (1,)) as pool:
        alone = train(alone_plan(), arguments.share, alone_draw, pool)
        fleet = train(fleet_plan(alone), arguments.share, fleet_draw, pool)
    # The second network learnt from the first one's answers, so both are written together.
    for name, network in (("alone", alone), ("fleet", fleet)):
        np.savez(arguments.out / f"{name}.npz", allow_pickle=False, **network.to_arrays())


def train(plan: Plan, share: float, draw: Generator, pool: Executor) -> Network:
    def report(text: str) -> None:
        print(f"{time.strftime('%H:%M:%S')} {plan.name}: {text}", file=sys.stderr)

    report("simulating")
    count = max(round(share * _PIECE), 1)
    draws = draw.spawn(len(plan.pieces))
    waiting = [pool.submit(simulate, own_draw, count) for simulate, own_draw in zip(plan.pieces, draws, strict=True)]
    unseen, *pieces = (piece.result() for piece in waiting)
    network = fit_network(Examples.joined(pieces), plan.layout, draw, report)
    report(_check(network, unseen))
    return network


def _check(network: Network, unseen: Examples) -> str:
    log_lives, log_odds = network.predict(Inputs(unseen.features, unseen.guesses))
    ends = np.isfinite(unseen.log_life)
    held = (log_lives[ends] <= unseen.log_life[ends, None]).mean(axis=0)
    lives = ", ".join(f"{100 * (1 - knot):g}: {100 * share:.1f}" for knot, share in zip(KNOTS, held, strict=True))
    right = ((log_odds > 0) == unseen.answer).mean()
    return f"on {len(log_odds):,} unseen examples, {right:.1%} of the answers were right, and each γ held thus: {lives}"


if __name__ == "__main__":
    main()
