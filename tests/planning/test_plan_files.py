import json
import tomllib

import pytest

from support import ROOT, wearline

SIX_JOBS = ROOT / "examples/plan_six_jobs.toml"


@pytest.fixture
def solve(client):
    def solved(path=SIX_JOBS, job=None, **changes):
        file = tomllib.loads(path.read_text("utf-8")) | changes
        file["jobs"] |= {"seal": file["jobs"]["seal"] | job} if job else {}
        return client.post("/api/v1/plan/solve", json=file).json()

    return solved


def test_the_six_jobs():
    plan = json.loads(wearline("plan", SIX_JOBS, "--json").stdout)
    assert plan["cost"] == pytest.approx(15_517.6, abs=0.05)
    periods = {"tap_changer": 1, "cooling_fan": 3, "bushing": 3, "drive_bearing": 0, "brushes": 5, "seal": 5}
    assert {name: job["period"] for name, job in plan["jobs"].items()} == periods
    assert "sharing an outage with seal saves 400" in plan["jobs"]["brushes"]["why"]
    assert "from 2.7 % to 11 %" in plan["jobs"]["brushes"]["delay"]["summary"]  # 1 − exp(−(35/55)^8), and 42


def test_every_rule_of_the_example_holds(solve):
    plan = solve(ROOT / "examples/plan_pump_station.toml")
    jobs = plan["jobs"]
    assert jobs["pump A bearings"]["period"] != jobs["pump B seal"]["period"]
    assert (jobs["level sensor"]["day"], jobs["breaker contacts"]["day"]) == (7, 47)
    assert jobs["air filters"]["day"] <= 45
    assert plan["periods"][4]["hours"] == 0
    assert plan["late"] == ["breaker contacts"]
    assert set(jobs["breaker contacts"]["binding"]) == {"window", "parts"}


@pytest.mark.parametrize(
    ("changes", "rule", "said"),
    [
        ({"crew_hours": 9}, "crew", "fits nowhere in the plan: the crew does not have 10 hours"),
        ({"budget": 11_000}, "budget", "the budget is used up"),
        ({"job": {"not_before_days": 48}}, "parts", "its parts do not arrive until day 48"),
        ({"blackouts": [[0, 13]]}, "window", "no outage is permitted"),
        ({"skills": {"fitter": 4}, "job": {"skill": "fitter"}}, "skill", "too few fitter hours"),
        (
            {
                "redundant": [["seal", "drive_bearing"]],
                "job": {"life": {"exponential": {"rate": 1}}},
                "blackouts": [[7, 13]],
            },
            "redundancy",
            "redundant partner",
        ),
    ],
)
def test_what_does_not_fit_is_named_with_the_rule_that_binds(solve, changes, rule, said):
    plan = solve(**changes)
    late = plan["jobs"][plan["late"][0]]
    assert rule in late["binding"]
    assert said in late["why"]


def test_a_job_that_is_safe_past_the_horizon_is_left_out(solve):
    seal = solve(job={"life": {"weibull": {"scale": 900, "shape": 6}}})["jobs"]["seal"]
    assert (seal["period"], seal["late"]) == (None, False)
    assert 56 < seal["day"] <= seal["safe_days"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"job": {"outage": "pumphouse"}}, "jobs.seal: there is no outage 'pumphouse'"),
        ({"job": {"interval_days": 30}}, "either a life"),
        ({"job": {"life": {"weibull": {"scale": 9}}}}, "takes scale, shape"),
        ({"job": {"hours": -1}}, "jobs.seal.hours"),
        ({"crew_hours": [8, 8]}, "one for each of the 8 periods"),
        ({"blackouts": [[9, 2]]}, "end before they begin"),
        ({"redundant": [["seal", "sael"]]}, "'sael'"),
    ],
)
def test_mistakes_are_named(solve, changes, said):
    assert said in solve(**changes)["detail"]


def test_what_the_solver_prints_stays_out_of_the_json(tmp_path):
    """HiGHS prints only on some large problems, so the same C function is called here in its place."""
    (tmp_path / "sitecustomize.py").write_text(
        "import ctypes, scipy.optimize as o\n"
        "milp = o.milp\n"
        "o.milp = lambda *a, **k: (ctypes.CDLL(None).printf(b'from C\\n'), milp(*a, **k))[1]\n"
    )
    done = wearline("plan", SIX_JOBS, "--json", env={"PYTHONPATH": str(tmp_path)})
    assert json.loads(done.stdout)["late"] == []
    assert "from C" in done.stderr
