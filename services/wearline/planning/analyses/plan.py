"""`wearline.plan`."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from wearline.core import tomlfile, words
from wearline.core.calls import PathLike, analysis, as_path
from wearline.core.results import OneResult, Row, flat
from wearline.planning.analyses.charts import plan_charts
from wearline.planning.plan_file import PlanFile
from wearline.planning.report import solve_and_describe
from wearline.planning.schemas import JobAnswer, LivePlan, PlanAnswer


class Plan(OneResult, PlanAnswer):
    """When to do each job, in days from now. The frame has a row for each job, the earliest first."""

    def _rows(self) -> Iterable[Row]:
        return _job_rows(self.jobs)

    def _summary(self) -> str:
        return _summary(self)


class FleetPlan(OneResult, LivePlan):
    """The plan of a server's fleet. Each job also has its asset, its part and its date."""

    def _rows(self) -> Iterable[Row]:
        return _job_rows(self.jobs)

    def _summary(self) -> str:
        return _summary(self)


@analysis
def plan(problem: PathLike | Mapping[str, Any] | None = None, *, data: PathLike | None = None) -> Plan | FleetPlan:
    """Schedule maintenance at the least expected cost.

    - `problem`: a plan file, or a dictionary with its keys. Times are days from now. `jobs` may be a DataFrame with a
      row for each job, and columns such as `hours`, `planned_cost`, `failure_cost` and `life.weibull.scale`.
    - `data`: a server's data folder. Without a problem, its fleet is planned anew, and its proposed orders are updated.

    >>> import pandas, wearline
    >>> jobs = pandas.DataFrame({"job": ["fan", "pump"], "hours": 8, "planned_cost": 500, "interval_days": [10, 40]})
    >>> wearline.plan({"periods": 8, "crew_hours": 8, "jobs": jobs}).to_frame()["job"].tolist()
    ['fan', 'pump']
    """
    if problem is not None:
        answer = solve_and_describe(tomlfile.given(problem, PlanFile, "the plan").problem())
        return Plan._of(answer, partial(plan_charts, answer))

    from wearline.core.flags import open_backend
    from wearline.planning.live import replan

    with closing(open_backend(as_path(data, "data"))) as backend:
        live = replan(backend)
    return FleetPlan._of(live, partial(plan_charts, live))


def _job_rows(jobs: Mapping[str, JobAnswer]) -> list[Row]:
    return [{"job": name} | flat(jobs[name]) for name in sorted(jobs, key=lambda name: jobs[name].day)]


def _summary(answer: PlanAnswer | LivePlan) -> str:
    booked = sum(job.period is not None for job in answer.jobs.values())
    late = f", {len(answer.late)} late" if answer.late else ""
    return f"{booked} of {words.count(len(answer.jobs), 'job')} booked{late}, expected cost {answer.cost:,.0f}"
