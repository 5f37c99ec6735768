"""How long a large plan takes, and how near it comes to the solver's bound.

    .venv/bin/python benchmarks/plan_size.py [JOBS] [SEED] [LOAD] [SECONDS]

The fleet is simulated: two jobs a machine, ten machines to an outage, three skills, every fifth outage in
windows only, a fifth of the parts still to arrive, a tenth of the machines in redundant pairs, and a budget.
LOAD is the share of the crew's hours that the jobs need. SECONDS is the solver's time: on a busy machine,
give it more, and go by the CPU time.
"""

import resource
import sys
import time

import numpy as np

from wearline_models.life import WeibullLife
from wearline_models.maintenance.plan import make_plan
from wearline_models.maintenance.problem import Job, Outage, Problem, open_days

WEEKS = 52
SKILLS = ("fitter", "electrician", "high voltage")


def fleet(count: int, seed: int, load: float) -> Problem:
    random = np.random.default_rng(seed)
    edges = tuple(7.0 * week for week in range(WEEKS + 1))
    every_other_week = [(day, day + 7) for day in edges[::2]]
    outages = {
        f"bay {n}": Outage(random.uniform(300, 3000), open_days(edges, every_other_week * (n % 5 == 0), [(175, 189)]))
        for n in range(count // 20 + 1)
    }
    jobs = []
    for n in range(count):
        safe, shape, planned = random.uniform(14, 380), random.uniform(2.5, 8), random.lognormal(7, 0.8)
        jobs.append(
            Job(
                f"job {n}",
                WeibullLife(safe / (-np.log(0.9)) ** (1 / shape), shape),
                hours=float(random.integers(2, 17)),
                planned_cost=planned,
                failure_cost=planned * random.uniform(3, 15),
                typical_life=random.uniform(300, 1500),
                outage=f"bay {n // 20}",
                skill=SKILLS[n % 3],
                machine=f"machine {n // 2}",
                not_before=random.uniform(0, 0.4 * safe) * (random.random() < 0.2),
            )
        )
    hours = sum(job.hours for job in jobs) / WEEKS / load
    pairs = tuple(frozenset({f"machine {n}", f"machine {n + 1}"}) for n in range(0, count // 2, 20))
    budget = sum(job.planned_cost for job in jobs) + 8 * sum(outage.cost for outage in outages.values())
    skills = dict.fromkeys(SKILLS, (0.45 * hours,) * WEEKS)
    return Problem(tuple(jobs), edges, 7, (hours,) * WEEKS, outages, skills, pairs, budget)


def main(count: str = "1000", seed: str = "1", load: str = "0.7", limit: str = "24") -> None:
    problem = fleet(int(count), int(seed), float(load))
    print(f"{count} jobs over {WEEKS} weeks, needing {float(load):.0%} of the crew's hours")
    for name, seconds in (("Most urgent first (baseline)", 0), ("Wearline", float(limit))):
        cpu, wall = time.process_time(), time.perf_counter()
        plan = make_plan(problem, seconds)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        late = sum(choice.lateness > 0 for choice in plan.choices.values())
        gap = ", no bound" if plan.gap is None else f", {plan.gap:.2%} above the bound"
        print(f"{name:30} cost {plan.cost:12,.0f}, {late} late{gap}; {wall:.1f} s ({cpu:.1f} s of CPU)")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
