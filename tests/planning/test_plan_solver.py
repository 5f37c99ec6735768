"""The planner against brute force, which shares no code with it."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gammaincc

from wearline.planning.plan_file import PlanFile
from wearline_models.life import TabulatedLife, WeibullLife
from wearline_models.maintenance import solver
from wearline_models.maintenance.costs import expected_cost
from wearline_models.maintenance.plan import make_plan
from wearline_models.maintenance.problem import Job, open_days


def random_file(seed, jobs=4, periods=4, crew=(6, 20)):
    random = np.random.default_rng(seed)

    def job():
        scale, shape = random.uniform(2, 14) * periods + 10, random.uniform(2, 6)
        return {
            "hours": random.integers(4, 18) / (1 + seed % 2) / (2 - seed % 2 * 0.5),
            "planned_cost": random.uniform(100, 2000),
            "failure_cost": random.uniform(2000, 20_000),
            "typical_life_days": random.uniform(50, 400),
            "life": {"weibull": {"scale": scale, "shape": shape}},
            "outage": str(random.choice(["a", "b"])),
            "skill": "fitter" if random.random() < 0.4 else None,
            "not_before_days": random.uniform(0, 15) * (random.random() < 0.25),
        }

    return {
        "periods": periods,
        "crew_hours": random.uniform(*crew, periods).tolist(),
        "skills": {"fitter": random.uniform(*crew)},
        "budget": random.uniform(600, 2000) * jobs if random.random() < 0.4 else None,
        "blackouts": [[7, 13]] if random.random() < 0.3 else [],
        "redundant": [["0", "1"]] if random.random() < 0.5 else [],
        "outages": {"a": {"cost": random.uniform(0, 900)}, "b": {"cost": 300}},
        "jobs": {str(n): job() for n in range(jobs)},
    }


def price(job, day):
    scale, shape = job["life"]["weibull"].values()
    hazard = (day / scale) ** shape
    thrown_away = scale * math.gamma(1 + 1 / shape) * gammaincc(1 / shape, hazard)
    planned = job["planned_cost"] * (math.exp(-hazard) + thrown_away / job["typical_life_days"])
    return planned + job["failure_cost"] * (1 - math.exp(-hazard))


def judge(file, periods):
    """Weighted lateness and cost, or None if these periods break a rule."""
    harm, cost, hours, outages, horizon = 0.0, 0.0, Counter(), set(), file["periods"]
    spent = 0.0
    for job, period in zip(file["jobs"].values(), periods, strict=True):
        scale, shape = job["life"]["weibull"].values()
        safe = scale * (-math.log(0.9)) ** (1 / shape)
        if period is None:
            cost += min(price(job, 7 * p) for p in range(horizon, max(int(safe / 7), horizon) + 1))
            harm += job["failure_cost"] * (horizon - safe / 7 + 1) * (safe < 7 * horizon)
            continue
        if 7 * period < job["not_before_days"] or (file["blackouts"] and period == 1):
            return None
        harm, cost = harm + job["failure_cost"] * max(period - safe / 7, 0), cost + price(job, 7 * period)
        hours["crew", period] += job["hours"]
        hours[job["skill"], period] += job["hours"]
        outages.add((job["outage"], period))
        spent += job["planned_cost"]
    stops = sum(file["outages"][name]["cost"] for name, _ in outages)
    for period, crew in enumerate(file["crew_hours"]):
        if hours["crew", period] > crew + 1e-6 or hours["fitter", period] > file["skills"]["fitter"] + 1e-6:
            return None
    together = file["redundant"] and periods[0] == periods[1] is not None
    return None if together or spent + stops > (file["budget"] or math.inf) else (harm, cost + stops)


def planned(file, seconds=120):
    plan = make_plan(PlanFile.model_validate(file).problem(), seconds)
    return plan, [choice.period for choice in plan.choices.values()]


def test_small_random_plans_agree_with_brute_force():
    late = 0
    for seed in range(80):
        file = random_file(seed)
        least_harm, least_cost = min(
            filter(None, (judge(file, p) for p in itertools.product([None, *range(4)], repeat=4)))
        )
        plan, periods = planned(file)
        harm, cost = judge(file, periods)
        assert (harm, cost, plan.cost) == pytest.approx((least_harm, least_cost, least_cost), rel=1e-5), seed
        late += harm > 0
    assert 15 < late < 65  # plans that fit and plans that do not are both tried


def test_the_staged_search_of_large_plans_keeps_the_rules_and_its_bound_holds(monkeypatch):
    file = random_file(3, jobs=40, periods=12, crew=(25, 40)) | {"budget": None}
    monkeypatch.setattr(solver, "_SMALL", 10**6)
    least = planned(file)[0].cost
    monkeypatch.setattr(solver, "_SMALL", 0)
    monkeypatch.setattr(solver, "_LARGE", 0)
    plan, periods = planned(file)
    assert judge(file, periods)[1] == pytest.approx(plan.cost)
    assert plan.cost * (1 - plan.gap) - 1e-3 <= least <= plan.cost + 1e-3 <= 1.01 * least


def test_with_no_time_there_is_still_a_plan_within_the_rules():
    file = random_file(5, jobs=40, periods=12)
    plan, periods = planned(file, seconds=1e-9)
    assert judge(file, periods)[1] == pytest.approx(plan.cost)
    assert plan.gap is None


def test_a_job_keeps_its_period_for_a_small_gain_but_not_for_a_large_one():
    problem = PlanFile(periods=20, jobs={}).problem()
    job = Job("j", WeibullLife(200, 6), 1, 1000, 5000, 300)

    def period(**changed):
        return make_plan(replace(problem, jobs=(replace(job, **changed),))).choices["j"].period

    first, a_little_worse = period(), WeibullLife(180, 6)
    assert period(life=a_little_worse) < first
    assert period(life=a_little_worse, previous=first) == first
    assert period(life=WeibullLife(140, 6), previous=first) < first


@pytest.mark.parametrize(
    ("next_reading", "day"),
    [
        (0, 14),  # none is awaited
        (10, 14),  # it comes before the work anyway
        (25, 28),  # Waiting costs 58. Half of the 37 days from the 90-percent life to the median is worth 62.
        (30, 14),  # waiting would cost 145
        (45, 14),  # it comes after the safe date, which is day 42.5
    ],
)
def test_a_job_waits_for_the_next_reading_only_if_the_life_at_stake_pays_for_the_risk(next_reading, day):
    job = Job("j", WeibullLife(90, 3), 1, 1000, 5000, 300, next_reading=next_reading)
    plan = make_plan(replace(PlanFile(periods=20, jobs={}).problem(), jobs=(job,)))
    in_a_file = {"life": {"weibull": {"scale": 90, "shape": 3}}, "typical_life_days": 300}
    assert plan.choices["j"].day == day
    assert plan.cost == pytest.approx(price(in_a_file | {"planned_cost": 1000, "failure_cost": 5000}, day), rel=1e-4)


def test_a_part_that_may_never_fail_has_a_finite_cost():
    job = Job("j", TabulatedLife(tuple(range(10, 40))), 1, 100, 1000, 200)
    assert np.isfinite(expected_cost(job, [0, 30, 5000])).all()


def test_the_first_open_day_of_each_period():
    days = open_days([0, 7, 14, 21, 28], windows=[(3, 9), (15, 17), (21, 28)], blackouts=[(7, 9), (21, 23), (22, 25)])
    assert days == (3, None, 15, 25)
