"""wearline plan, spares and risk."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.calls import for_command
from wearline.core.flags import AsJson, Data, open_backend
from wearline.core.output import print_json, print_table

if TYPE_CHECKING:
    from wearline.planning.schemas import LivePlan, PlanAnswer, SpareAnswer

app = typer.Typer()


@app.command()
def plan(
    file: Annotated[Path | None, typer.Argument(help="A plan file. Without it, the live fleet.")] = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Schedule maintenance at the least expected cost."""
    from wearline.planning.analyses.plan import plan

    _keep_solver_off_standard_output()
    result = for_command(plan)(file, data=data)
    if as_json:
        print_json(result)
    else:
        _print_plan(result)
    sys.stdout.flush()


@app.command()
def spares(data: Data = None, as_json: AsJson = False) -> None:
    """Hold the live fleet's stock against its forecast demand."""
    from wearline.planning.rules import plant_time
    from wearline.planning.spares import spares_outlook

    backend = open_backend(data)
    with backend.state.read() as session:
        items = spares_outlook(session, backend.kinds, plant_time(backend))
    if as_json:
        return print_json(items)
    rows = [
        [
            item.name,
            "not recorded" if item.stock is None else item.stock,
            item.on_order,
            f"{item.lead_time_days:g} days",
            f"{item.needed} ({100 * item.probability:g} % sure)",
            _what_to_order(item),
        ]
        for item in items
    ]
    return print_table(["Spare", "In stock", "On order", "Lead time", "Needed in that time", "Order"], rows)


@app.command()
def risk(
    days: Annotated[int, typer.Option(min=1, max=3650, help="How far to look ahead.")] = 90,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Rank the live fleet by probability × consequence."""
    from wearline.planning.explain import money, percent
    from wearline.planning.risk import ranked_risks
    from wearline.planning.rules import plant_time

    backend = open_backend(data)
    with backend.state.read() as session:
        assets = ranked_risks(session, backend.kinds, plant_time(backend), days)
    if as_json:
        return print_json(assets)
    rows = [
        [
            asset.asset,
            part.part,
            percent(part.probability) + " (assumed)" * bool(part.assumption),
            money(part.consequence) + " (default)" * part.default_costs,
            money(part.risk),
            money(part.risk_with_plan),
        ]
        for asset in assets
        for part in asset.parts
    ]
    headers = ["Asset", "Part", "Chance of failure", "Its cost", "Risk", "With the plan"]
    print_table(headers, rows, f"Risk over the next {words.count(days, 'day')}")
    for assumption in sorted({part.assumption for asset in assets for part in asset.parts if part.assumption}):
        print(assumption)
    return None


def _what_to_order(spare: "SpareAnswer") -> str:
    from wearline.planning.explain import calendar_day

    order = f"{spare.order} by {calendar_day(spare.order_by)}" if spare.order else "none within a year"
    return f"{order}; short from {calendar_day(spare.short_from)}" if spare.short_from else order


def _keep_solver_off_standard_output() -> None:
    """HiGHS now and then prints from C, whose buffer may empty as late as the exit. So this is never undone."""
    redirected = sys.stdout is not sys.__stdout__
    if redirected:  # A program that calls the command has its own stream, which C cannot reach.
        return
    sys.stdout.flush()
    sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors="replace")
    os.dup2(2, 1)


def _print_plan(result: "PlanAnswer | LivePlan") -> None:
    from wearline.planning.explain import calendar_day, money
    from wearline.planning.schemas import JobAnswer, LiveJob, LivePlan

    def when(job: JobAnswer) -> str:
        if job.period is None:
            return "later"
        return calendar_day(job.date) if isinstance(job, LiveJob) else f"period {job.period}, day {job.day:g}"

    jobs: dict[str, JobAnswer] = dict(result.jobs)
    rows = [
        [
            name + " (inspect)" * (isinstance(job, LiveJob) and job.action == "inspect"),
            when(job) + ", LATE" * job.late,
            money(job.expected_cost),
            job.why,
            job.delay.summary,
        ]
        for name, job in sorted(jobs.items(), key=lambda item: item[1].day)
    ]
    if not rows:
        print("Nothing needs doing within the plan's horizon.")
    else:
        title = f"Expected cost {result.cost:,.1f}, of which outages are {money(result.outage_cost)}"
        print_table(["Job", "When", "Expected cost", "Why", "If it slips"], rows, title)
    if result.late:
        print(f"\nNot everything fits: {words.count(len(result.late), 'job')} will be late.")
    if result.gap is None or result.gap > 1e-4:
        near = "is not known" if result.gap is None else f"may be up to {100 * result.gap:.2f} % less"
        print(f"\nThe search was cut short, so the least possible cost {near}.")
    for note in result.notes if isinstance(result, LivePlan) else []:
        print(note)
