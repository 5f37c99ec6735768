"""What each maintenance policy costs on the same wear paths.

    .venv/bin/python benchmarks/maintenance_policies.py [DATA] [--seed 1]

A part is read once a period, and fails when its wear reaches the limit. After each reading a policy may renew it.
Wearline forecasts from the readings so far, plans all the parts, and renews those that fall in the first period.
Its fleet is the other four fifths of the set, as earlier lives. The "best" policies are tuned with hindsight, on the
very paths that score them. Cost is for each unit of service time: 100 is one planned renewal in each mean life.
The real sets are read from the folder DATA, if it is given: see docs/methods/public-data.md.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wearline.forecasts.history_file import read_histories
from wearline.tabular.parsing import read_table
from wearline_models.maintenance.lives import too_wide
from wearline_models.maintenance.plan import make_plan
from wearline_models.maintenance.problem import Job, Outage, Problem
from wearline_models.wear import Fleet, Part, WearForecast, trace_episode
from wearline_models.wear.episode import Readings
from wearline_models.wear.forecast import forecast_units

REAL = {"gaas_laser.csv": 6, "virkler_crack.csv": 45, "terminal_crack.csv": 0.25}  # with their limits
FAILURE_COSTS = (10, 3)  # a planned renewal costs 1
WARNING = 0.8  # of the way from new to the limit, as for a motor's brushes
FOLDS, PERIODS = 5, 12


@dataclass(frozen=True)
class Unit:
    wear: np.ndarray  # read at the start of each period; 0 is new and 1 is the limit
    life: float  # in periods; infinite if the record ends first


def first_passage(times: np.ndarray, wear: np.ndarray) -> float:
    past = int(np.argmax(wear >= 1))
    return float(np.interp(1, wear[past - 1 : past + 1], times[past - 1 : past + 1])) if past else math.inf


def simulated(seed: int, quiet: float, noise: float) -> list[Unit]:
    """Wandering power laws of about 40 periods, each with its own exponent. `quiet` is the share before onset."""
    random, times, units = np.random.default_rng(seed), np.arange(200.0), []
    for _ in range(100):
        length, alpha = random.lognormal(math.log(40), 0.3), random.uniform(1, 2)
        steps = np.diff(np.maximum((times / length - quiet) / (1 - quiet), 0) ** alpha, prepend=0)
        wear = np.cumsum(random.gamma(steps * 100, 0.01))
        life = first_passage(times, wear)
        units.append(Unit((wear + random.normal(0, noise, len(times)))[: math.ceil(life) + 1], life))
    return units


def measured(file: Path, limit: float) -> list[Unit]:
    """A set with more than 40 readings a unit is read at 40 even steps of its mean length."""
    histories = read_histories(read_table(file), "value")
    new = np.median([history.values[0] for history in histories])
    period = np.mean([history.ages[-1] / min(len(history.ages) - 1, 40) for history in histories])
    units = []
    for history in histories:
        times, wear = history.ages / period, (history.values - new) / (limit - new)
        units.append(Unit(np.interp(np.arange(times[-1] + 1e-6), times, wear), first_passage(times, wear)))
    return units


def forecasts(units: list[Unit], with_fleet: bool) -> list[list[WearForecast]]:
    """For each unit that fails, its forecast after each reading."""
    paths = [trace_episode(np.arange(len(unit.wear)), unit.wear, 1, nominal=0) for unit in units]
    fleets = [Fleet(tuple(p for n, p in enumerate(paths) if with_fleet and n % FOLDS != k)) for k in range(FOLDS)]

    def after_each_reading(unit: Unit) -> list[Readings]:
        counts = range(1, math.ceil(unit.life) + 1)
        return [Readings.of(np.arange(count), unit.wear[:count], Part(1, nominal=0)) for count in counts]

    return [
        forecast_units(after_each_reading(unit), fleets[n % FOLDS])
        for n, unit in enumerate(units)
        if math.isfinite(unit.life)
    ]


def by_plan(known: list[list[WearForecast]], failure_cost: float, typical_life: float) -> np.ndarray:
    renewed, edges = np.full(len(known), math.inf), tuple(map(float, range(PERIODS + 1)))
    for now in range(1, max(map(len, known))):
        running = [n for n, lives in enumerate(known) if now < len(lives) and renewed[n] == math.inf]
        # As in the live plan, no date is set by a stable part that has no fleet, and a wide forecast waits.
        dated = {n: known[n][now] for n in running if known[n][now].status != "stable" or known[n][now].informed}
        jobs = [Job(str(n), wear.life, 1, 1, failure_cost, typical_life, next_reading=1) for n, wear in dated.items()]
        jobs = [job for job in jobs if not too_wide(job, 90, 1, 0.1, dated[int(job.name)].level, just_seen=True)]
        plan = make_plan(Problem(tuple(jobs), edges, 1, (math.inf,) * PERIODS, {"": Outage(0, edges[:-1])}))
        renewed[[int(name) for name, choice in plan.choices.items() if choice.period == 0]] = now
    return renewed


def at_level(units: list[Unit], level: float) -> np.ndarray:
    return np.array([next(iter(np.flatnonzero(unit.wear[1:] >= level) + 1), math.inf) for unit in units])


def score(renewed: np.ndarray, lives: np.ndarray, failure_cost: float) -> tuple[float, int, float]:
    """Cost, failures, and the share of life thrown away."""
    failed, served = renewed >= lives, np.minimum(renewed, lives)
    cost = 100 * np.where(failed, failure_cost, 1).sum() / served.sum() * lives.mean()
    return cost, int(failed.sum()), 1 - served.sum() / lives.sum()


def compare(title: str, everything: list[Unit]) -> None:
    units = [unit for unit in everything if math.isfinite(unit.life)]
    lives = np.array([unit.life for unit in units])
    learned, alone = forecasts(everything, True), forecasts(everything, False)
    print(f"\n{title}: {len(units)} of {len(everything)} units reach the limit, after {lives.mean():.0f} periods")
    for cost in FAILURE_COSTS:
        policies = {
            "Run to failure": [np.full(len(units), math.inf)],
            "Best fixed interval": [np.full(len(units), age) for age in range(1, int(lives.max()) + 2)],
            "Repair at the warning level": [at_level(units, WARNING)],
            "Wearline": [by_plan(learned, cost, lives.mean())],
            "Wearline, with no fleet": [by_plan(alone, cost, lives.mean())],
            "Best warning level": [at_level(units, level) for level in np.arange(0.3, 1, 0.01)],
        }
        print(f"  A failure costs {cost:<2} renewals      cost  failures  life thrown away")
        for name, tries in policies.items():
            rate, failures, wasted = min(score(renewed, lives, cost) for renewed in tries)
            print(f"    {name:28} {rate:7.0f} {failures:9} {wasted:17.0%}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--seed", type=int, default=1, help="of the first simulated set; the others take the next two")
    arguments = parser.parse_args()
    data = arguments.data
    compare("Simulated, steady wear", simulated(arguments.seed, quiet=0, noise=0.02))
    compare("Simulated, noisy readings", simulated(arguments.seed + 1, quiet=0, noise=0.08))
    compare("Simulated, late onset", simulated(arguments.seed + 2, quiet=0.7, noise=0.02))
    for name, limit in REAL.items() if data else ():
        compare(f"Real, {name}", measured(data / "wear" / name, limit))
