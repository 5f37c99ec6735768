"""How good the forecasts are on simulated kinds of wear that the training simulator does not make.

    .venv/bin/python benchmarks/forecast_unseen.py [--seed 0] [--fleets 4] [--baseline]

Each kind follows the usual engineering model of one mechanism, and shares no code with the training simulator.
The cuts and the scores are those of forecast_scores.py. Wear is near 0 when new, and the limit is 1.
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from forecast_scores import Forecaster, Unit, handbook, scores, summary_table, unit_of, wearline
from numpy.random import Generator

LIMIT = 1.0
LONGEST = 4  # usual lives, after which a record stops


def cell_with_a_knee(draw: Generator, time: np.ndarray) -> np.ndarray:
    """A film grows with √t and narrows the pores. Once they are narrow, lithium plates and narrows them further."""
    time = time / draw.lognormal(0, 0.35)
    film = draw.lognormal(-1.7, 0.25) * np.sqrt(time)
    plating = np.logaddexp(0, (time - draw.normal(0.68, 0.05)) / 0.08) ** 1.7
    gain = draw.uniform(0.02, 0.07) * -np.expm1(-time / 0.04)  # a new cell first gains a little capacity
    return draw.normal(0, 0.04) + film + 0.075 * plating - gain + draw.normal(0, 0.002, len(time))


def cell_with_rests(draw: Generator, time: np.ndarray) -> np.ndarray:
    """Capacity as the sum of two exponentials. Some of it comes back after each rest."""
    used = time / draw.lognormal(0, 0.15)
    fade = 0.5 * -np.expm1(-draw.uniform(1, 3) * used) + 0.6 * np.exp(draw.normal(4.5, 0.6) * (used - 1))
    rests = (draw.random(len(time)) < 0.06) * draw.exponential(0.04, len(time))
    return fade - np.convolve(rests, 0.75 ** np.arange(20))[: len(time)] + draw.normal(0, 0.008, len(time))


def inspected_crack(draw: Generator, time: np.ndarray) -> np.ndarray:
    """The growth rate is a power of the length, times a lognormal factor for each stretch. A ruler reads it."""
    lengths = np.linspace(0.9, 3, 43)
    rates = 0.43 * draw.lognormal(0, 0.17) * lengths ** draw.normal(2.6, 0.25) * draw.lognormal(0, 0.1, len(lengths))
    reached = np.append(0, np.cumsum(np.diff(lengths) / rates[1:]))
    return (np.interp(time, reached, lengths).round(2) - 0.9) / 0.7


def turbine(draw: Generator, time: np.ndarray) -> np.ndarray:
    """A loss of efficiency that grows as exp(a·t^b), from some wear when new, under heavy noise."""
    growth = draw.uniform(2, 3.5)
    loss = np.expm1(growth * np.minimum(time / draw.lognormal(0, 0.22), 1.5) ** draw.uniform(1.4, 1.6))
    return draw.normal(0, 0.1) + loss / np.expm1(growth) + draw.normal(0, 0.08, len(time))


def clogging_filter(draw: Generator, time: np.ndarray) -> np.ndarray:
    """Dust fills the pores, and the pressure drop follows Kozeny and Carman. There are three loads of dust."""
    porosity = np.maximum(0.6 - 0.42 * time * draw.choice([0.7, 1, 1.35]) * draw.lognormal(0, 0.06), 0.05)
    drop = (1 - porosity) ** 2 / porosity**3 / draw.normal(115, 10)
    return drop * draw.lognormal(0, 0.03, len(time)) + draw.normal(0, 0.01, len(time))


def dimming_lamp(draw: Generator, time: np.ndarray) -> np.ndarray:
    """The light first gains a little, and then decays exponentially. The limit is 70 % of it."""
    light = np.exp(-0.38 * draw.lognormal(0, 0.2) * time) * (1 + draw.uniform(0, 0.04) * -np.expm1(-time / 0.1))
    return (1 - light + draw.normal(0, 0.006, len(time))) / 0.3


def pitted_wall(draw: Generator, time: np.ndarray) -> np.ndarray:
    """An inverse Gaussian process, whose mean rate differs from wall to wall."""
    steps = np.diff(time)
    return np.append(0, np.cumsum(draw.wald(steps * draw.lognormal(0, 0.25), 40 * steps**2)))


def drying_capacitor(draw: Generator, time: np.ndarray) -> np.ndarray:
    """The series resistance goes with the inverse square of the electrolyte left, and with the room's temperature."""
    left = np.maximum(1 - 0.4 * time / draw.lognormal(0, 0.12), 0.1)
    room = np.convolve(draw.normal(0, 0.005, len(time)), np.ones(5), "same")
    return (draw.normal(1, 0.04) * (1 + room) / left**2 - 1) / 1.8


def two_stage_bearing(draw: Generator, time: np.ndarray) -> np.ndarray:
    """The log of the vibration is flat, and then a Brownian motion with a drift."""
    damaged = np.diff(np.maximum(time - draw.lognormal(-0.6, 0.6), 0), prepend=0)
    log_rise = np.cumsum(draw.normal(draw.lognormal(1.7, 0.6) * damaged, 0.5 * np.sqrt(damaged)))
    return (np.exp(np.minimum(log_rise, 5) + draw.normal(0, 0.05, len(time))) - 1) / 5


def milling_insert(draw: Generator, time: np.ndarray) -> np.ndarray:
    """Flank wear as a logarithm plus a cube, read under a microscope after each cut."""
    used = time / draw.lognormal(0, 0.4)
    early = draw.uniform(0.35, 0.7)
    return early * np.log1p(8 * used) / np.log(9) + (1 - early) * used**3 + draw.normal(0, 0.025, len(time))


Wear = Callable[[Generator, np.ndarray], np.ndarray]
# With the units in a fleet, and the readings in a usual life.
KINDS: dict[str, tuple[Wear, int, int]] = {
    "Cells with a knee": (cell_with_a_knee, 40, 400),
    "Cells with rests": (cell_with_rests, 8, 200),
    "Inspected cracks": (inspected_crack, 20, 12),
    "Turbines": (turbine, 40, 200),
    "Filters": (clogging_filter, 24, 300),
    "Lamps": (dimming_lamp, 16, 20),
    "Pitted walls": (pitted_wall, 15, 16),
    "Capacitors": (drying_capacitor, 8, 60),
    "Two-stage bearings": (two_stage_bearing, 15, 200),
    "Milling inserts": (milling_insert, 14, 15),
}


def fleet_of(draw: Generator, wear: Wear, size: int, readings: int) -> list[Unit]:
    time = np.arange(LONGEST * readings) / readings
    return [unit_of(time, wear(draw, time), LIMIT) for _ in range(size)]


def table(seed: int, fleets: int, forecaster: Forecaster) -> pd.DataFrame:
    draw = np.random.default_rng(seed)
    kinds = {title: [fleet_of(draw, *kind) for _ in range(fleets)] for title, kind in KINDS.items()}

    def scored(title: str, with_fleet: bool) -> pd.DataFrame:
        return pd.concat(scores(units, LIMIT, forecaster, with_fleet) for units in kinds[title])

    return summary_table(list(kinds), scored)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fleets", type=int, default=4, help="of each kind")
    parser.add_argument("--baseline", action="store_true", help="score the handbook's methods instead")
    arguments = parser.parse_args()
    print(table(arguments.seed, arguments.fleets, handbook if arguments.baseline else wearline).round(2).to_string())
    print("The mean loss of the sets is a geometric mean.")


if __name__ == "__main__":
    main()
