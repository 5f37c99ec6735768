"""The reliability commands: their speed, the sequential plans' risks, and how often the bounds on a life hold.

Also what a test that is chosen by its costs saves, and how often the experts' analysis raises a false flag.
Run all parts, or name some: speed, plans, bounds, costs, experts. Times are CPU seconds of the whole command.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import stats

from wearline_models.reliability.acceptance import Demand, sequential, single_stage
from wearline_models.reliability.beliefs import belief_from_record
from wearline_models.reliability.concordance import concordance, disputed, dissents, places_apart
from wearline_models.reliability.economics import Economics, Losses
from wearline_models.reliability.fitting import fit_laws
from wearline_models.reliability.lattice import Borders, Process
from wearline_models.reliability.laws import Weibull
from wearline_models.reliability.life_data import LifeData


def timed(name: str, target: str, *arguments: object, expect: int = 0) -> None:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([sys.executable, "-m", "wearline", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == expect, done.stderr
    print(f"{name:58} {sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before:5.2f} s   {target}")


def system_text(elements: list[str], blocks: dict[str, str]) -> str:
    """No two elements are alike, and every other one ages."""
    draw = random.Random(0)
    lives = ["mean_life = {:.0f}", 'life = {{ law = "weibull", scale = {:.0f}, shape = 2 }}']
    lines = [f"{name} = {{ {lives[i % 2].format(draw.uniform(5e4, 5e5))} }}" for i, name in enumerate(elements)]
    return "\n".join(
        ['top = "top"', "[elements]", *lines, "[blocks]", *(f"{n} = {{ {b} }}" for n, b in blocks.items())]
    )


def plant() -> str:
    """Twenty sections of ten: a bridge, a 2-of-3 group and a pair."""
    blocks = {}
    for section in range(20):
        a, b, c, d, e, *rest = (f"e{10 * section + i}" for i in range(10))
        links = [["in", a], ["in", b], [a, d], [b, e], [a, c], [b, c], [c, d], [c, e], [d, "out"], [e, "out"]]
        blocks[f"bridge{section}"] = f"network = {json.dumps(links)}"
        blocks[f"vote{section}"] = f"at_least = 2, of = {json.dumps(rest[:3])}"
        blocks[f"pair{section}"] = f"parallel = {json.dumps(rest[3:])}"
    return system_text([f"e{i}" for i in range(200)], blocks | {"top": f"series = {json.dumps(list(blocks))}"})


def mesh(columns: int, rows: int, crossings: int) -> str:
    draw, names = random.Random(0), [[f"e{column}_{row}" for row in range(rows)] for column in range(columns)]
    links = [["in", name] for name in names[0]] + [[name, "out"] for name in names[-1]]
    for here, onward in pairwise(names):
        links += [[name, to] for row, name in enumerate(here) for to in (onward[row], *draw.sample(onward, crossings))]
    return system_text([name for column in names for name in column], {"top": f"network = {json.dumps(links)}"})


def speed() -> None:
    draw = np.random.default_rng(0)
    lives, ends = 1000 * draw.weibull(2, 100_000) + 0.01, draw.uniform(1, 2000, 100_000)
    rows = "".join(f"{min(life, end):.3f},{int(life < end)}\n" for life, end in zip(lives, ends, strict=True))
    with tempfile.TemporaryDirectory() as folder:

        def file(text: str, name: str = "model.toml") -> Path:
            Path(folder, name).write_text(text)
            return Path(folder, name)

        timed("Baseline: the command's start alone", "", "--help")
        timed("200 elements in 60 blocks", "target 2 s", "system", file(plant()), "--json")
        timed("200 elements in one mesh, 4 wide", "target 2 s", "system", file(mesh(50, 4, 1)), "--json")
        timed("Refusing a mesh 30 wide", "", "system", file(mesh(12, 30, 4)), expect=2)
        records = file("time,event\n" + rows, "lives.csv")
        timed("100,000 life records, all laws, with bounds", "target 5 s", "life", records, "--json")


def plans() -> None:
    print("Planned risks 0.1 and 0.1; 100,000 simulated tests at each level. Lengths are means over both levels.")
    print(f"{'Test':24}{'prior':>6}  {'consumer exact, sim.':22}{'producer exact, sim.':22}length  single  shorter")
    levels = [(f"MTBF, good = {ratio} x", False, 1, 1 / ratio) for ratio in (1.5, 2, 3)]
    for name, by_starts, required, good in [*levels, ("Starts, 0.95 and 0.99", True, 0.05, 0.01)]:
        bare = Demand(Process(by_starts), required, good, 0.1, 0.1)
        single = bare.mean_length(single_stage(bare))
        for prior in (0, round(single_stage(bare).accept[-1] / 4)):
            demand = Demand(bare.process, required, good, 0.1, 0.1, prior)
            plan = sequential(demand)
            (consumer, producer), length = demand.risks(plan), demand.mean_length(plan)
            bad, fine = (plan.simulate(rate, 100_000).accepted for rate in (required, good))
            risks = f"{consumer:.4f}  {bad:.4f}{'':8}{producer:.4f}  {1 - fine:.4f}{'':8}"
            print(f"{name:24}{prior:6}  {risks}{length:6.1f}  {single:6.1f}  {1 - length / single:6.0%}")


def bounds(runs: int = 400) -> None:
    import surpyval

    print(f"90 % bounds on the 90-percent life of a Weibull law of shape 2; {runs} samples each.")
    print("Units  failures   both hold (0.90)  lower holds (0.95)   baseline: SurPyval's Wald bounds")
    draw, law = np.random.default_rng(0), Weibull(100, 2)
    truth = law.gamma_life(90)
    for units, failures in ((6, 6), (20, 6), (40, 20)):
        found = []
        for _ in range(runs):
            lives = np.sort(100 * draw.weibull(2, units))
            times, failed = np.minimum(lives, lives[failures - 1]), np.arange(units) < failures
            (fit,), _ = fit_laws(LifeData.of(times, failed), ["weibull"], 0.9)
            wald = surpyval.Weibull.fit(times, c=1 - failed).quantile_cb([0.1], alpha_ci=0.1)
            found.append([*fit.plausible.bounds(lambda law: law.gamma_life(90)), *np.ravel(wald)])
        low, high, wald_low, wald_high = (np.array(found) <= truth).T
        ours = f"{np.mean(low & ~high):17.2f}{np.mean(low):20.2f}"
        print(f"{units:5}{failures:10}{ours}{np.mean(wald_low & ~wald_high):12.2f}{np.mean(wald_low):7.2f}")


def mean_cost(economics: Economics, borders: Borders, prior_failures: int | None) -> float:
    """Over 2,000 evenly spread rates of the prior. Every test stops as soon as it has decided."""
    first, second = vars(economics.belief).values()
    prior = stats.beta(first, second) if economics.process.by_starts else stats.gamma(first, scale=1 / second)
    total = 0.0
    for rate in prior.ppf((np.arange(2000) + 0.5) / 2000):
        accepted, length = borders.outcome(rate, prior_failures)
        is_bad = rate > economics.required_rate
        total += economics.test_cost(length)
        total += economics.losses.accept * accepted if is_bad else economics.losses.reject * (1 - accepted)
    return total / 2000


def costs(runs: int = 1_000_000) -> None:
    print("Losses 400,000 and 150,000. The baselines keep both risks at 0.1; the sequential one uses the prior too.")
    print(f"{'':34}{'':16}{'at full length':^20}{'stopped once decided':^30}")
    print(f"{'Case':34}{'plan':16}{'exact':>10}{'simulated':>10}{'this':>10}{'single':>10}{'sequent.':>10}   no test")
    draw = np.random.default_rng(0)
    hours = ("MTBF 400 h", False, 1 / 400, 1 / 800, 2000, 4)
    starts = ("Starts 0.95", True, 0.05, 0.01, 1000, 25)
    cases = [(hours, 1600, 2), (hours, 1600, 5), (hours, 20_000, 30), (starts, 40, 1)]
    for (name, by_starts, required, good, fixed, each), exposure, failures in cases:
        belief = belief_from_record(exposure, failures, by_starts)
        economics = Economics(belief, required, fixed, each, Losses(400_000, 150_000))
        plan = economics.least_cost()
        first, second = vars(belief).values()
        rates = draw.beta(first, second, runs) if by_starts else draw.gamma(first, 1 / second, runs)
        counts = draw.binomial(int(plan.exposure), rates) if by_starts else draw.poisson(plan.exposure * rates)
        accepted = counts <= plan.allowed
        simulated = plan.test_cost + np.mean(np.where(rates > required, 400_000 * accepted, 150_000 * ~accepted))
        demand = Demand(economics.process, required, good, 0.1, 0.1)
        figures = [
            plan.total_cost,
            simulated,
            mean_cost(economics, economics.borders(plan), None),
            mean_cost(economics, single_stage(demand), None),
            mean_cost(economics, sequential(replace(demand, prior=exposure)), failures),
            economics.plan(0).total_cost,
        ]
        title = f"{name}, {failures} in {exposure:,}"
        print(f"{title:34}{f'{plan.exposure:,.0f}, c = {plan.allowed}':16}", *(f"{cost:9,.0f}" for cost in figures))


def experts(runs: int = 500) -> None:
    print(f"Scores from 1 to 5, {runs} panels a cell. Sound experts see the true levels with noise of 0.7 points.")
    print(
        "Experts  factors   random panel called agreed: shuffled, χ²   sound panel flagged: expert, factor   ", end=""
    )
    print("found: random expert, contrary expert, split factor")
    draw = np.random.default_rng(0)

    def panel(levels: np.ndarray) -> np.ndarray:
        likelihood, importance = np.clip(np.round(levels + draw.normal(0, 0.7, levels.shape)), 1, 5)
        return likelihood * importance

    for count, factors in ((3, 5), (5, 8), (8, 12)):
        found = []
        for _ in range(runs):
            by_chance = concordance(panel(draw.uniform(1, 5, (2, count, factors))))
            levels = np.repeat(draw.uniform(1, 5, (2, 1, factors)), count, axis=1)
            sound = panel(levels)
            apart = np.array([dissent.stands_apart for dissent in dissents(sound)])
            flagged = any(disputed(places_apart(sound[~apart])))
            guessing = np.vstack([panel(draw.uniform(1, 5, (2, 1, factors))), sound[1:]])
            contrary = np.vstack([panel(6 - levels[:, :1]), sound[1:]])
            named = [dissents(scores)[0].stands_apart for scores in (guessing, contrary)]
            levels[:, :, 0] = np.where(np.arange(count) % 2, 1.5, 4.5)
            split = panel(levels)
            named.append(disputed(places_apart(split[[not own.stands_apart for own in dissents(split)]]))[0])
            found.append([by_chance.beyond_chance, by_chance.p_chi_square <= 0.05, apart.any(), flagged, *named])
        print(f"{count:7}{factors:9}", *(f"{share:16.3f}" for share in np.mean(found, axis=0)))


PARTS = {"speed": speed, "plans": plans, "bounds": bounds, "costs": costs, "experts": experts}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
        print()
