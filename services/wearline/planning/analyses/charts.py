"""The charts of a plan and of the calculators, which only the Python API draws."""

import math
from collections.abc import Mapping

import numpy as np

from wearline.core import words
from wearline.core.charts import style
from wearline.core.charts.style import Figure
from wearline.core.results import Charts
from wearline.planning import calculators
from wearline.planning.schemas import (
    AgeAnswer,
    AlternativesAnswer,
    IntervalAnswer,
    JobAnswer,
    LivePlan,
    OverhaulAnswer,
    PeriodAnswer,
    PlanAnswer,
    StockAnswer,
)
from wearline_models.arrays import Floats
from wearline_models.life import WeibullLife
from wearline_models.maintenance.intervals import age_cost_rate, overhaul_cost_rate

_MOST_JOBS = 60
_POINTS = 200


def plan_charts(plan: PlanAnswer | LivePlan) -> Charts:
    booked = {name: job for name, job in plan.jobs.items() if job.period is not None}
    earliest = dict(sorted(booked.items(), key=lambda item: item[1].day)[:_MOST_JOBS])
    heading = (
        "When each job is done" if len(booked) <= _MOST_JOBS else f"The first {_MOST_JOBS} of {len(booked):,} jobs"
    )
    jobs = [(heading, _jobs_chart(earliest))] if booked else []
    return [*jobs, ("The crew's hours in each period", _crew_chart(plan.periods))]


def _jobs_chart(jobs: Mapping[str, JobAnswer]) -> Figure:
    def dots(name: str, days: Mapping[str, float | None], color: str, symbol: str) -> dict[str, object]:
        marker = {"color": color, "size": 11, "symbol": symbol, "line": {"color": color, "width": 2}}
        return style.line(name, days.values(), map(style.text, days)) | {"mode": "markers", "marker": marker}

    traces = [
        dots("Planned", {name: job.day for name, job in jobs.items() if not job.late}, style.BLUE, "circle"),
        dots("Late", {name: job.day for name, job in jobs.items() if job.late}, style.RED, "circle"),
        dots("Safe until", {name: job.safe_days for name, job in jobs.items()}, style.AMBER, "line-ns"),
    ]
    rows = {"type": "category", "categoryarray": list(map(style.text, jobs)), "range": [len(jobs) - 0.5, -0.5]}
    return style.figure(traces, "Days from now", yaxis=rows, height=80 + 24 * len(jobs))


def _crew_chart(periods: list[PeriodAnswer]) -> Figure:
    days = [period.day for period in periods]
    hours = [period.hours for period in periods]
    booked = {"type": "bar", "name": "Booked", "x": days, "y": hours, "marker": {"color": style.BLUE}}
    available = style.line("Available", days, [period.crew_hours for period in periods], style.INK, shape="hvh")
    return style.figure([booked, available], "First day of the period", "Hours", height=240)


def interval_charts(life: WeibullLife, answer: IntervalAnswer) -> Charts:
    ages = np.linspace(0, max(life.gamma_life(2), 1.2 * answer.interval), _POINTS)
    curve = style.line("Chance of lasting", ages, 100 * life.survival(ages))
    renewal = style.mark(answer.interval, f"Renew every {words.number(answer.interval, 4)}", style.GREEN)
    chart = style.figure([curve], "Age", "%", shapes=[renewal], yaxis={"range": [0, 112]})
    return [("The chance that a part lasts", chart)]


def age_charts(question: calculators.AgeReplacement, answer: AgeAnswer) -> Charts:
    life = question.law()
    ages = np.linspace(0, max(life.gamma_life(2), 1.2 * (answer.age or 0)), _POINTS)[1:]
    rates = age_cost_rate(life, question.planned_cost, question.failure_cost, ages)
    chart = _cost_chart(ages, rates, answer.age, "Age of renewal", 1.5 * answer.run_to_failure_rate)
    chart["layout"]["shapes"].append(style.level(answer.run_to_failure_rate, "Run to failure", style.RED))
    return [("The cost for each unit of time", chart)]


def overhaul_charts(question: calculators.Overhaul, answer: OverhaulAnswer) -> Charts:
    life = question.law()
    intervals = np.linspace(0, 3 * (answer.interval or life.scale), _POINTS)[1:]
    rates = overhaul_cost_rate(life, question.overhaul_cost, question.repair_cost, intervals)
    chart = _cost_chart(intervals, rates, answer.interval, "Interval between overhauls", 3 * rates.min())
    return [("The cost for each unit of time", chart)]


def _cost_chart(times: Floats, rates: Floats, best: float | None, x_title: str, top: float) -> Figure:
    marks = [style.mark(best, f"Cheapest: {words.number(best, 4)}", style.GREEN)] if best else []
    return style.figure([style.line("Cost", times, rates)], x_title, "Cost", shapes=marks, yaxis={"range": [0, top]})


def stock_charts(answer: StockAnswer, probability: float) -> Charts:
    from scipy.special import pdtr

    spread = 4 * math.sqrt(answer.mean_demand) + 2
    ends = (max(answer.mean_demand - spread, 0), max(answer.mean_demand + spread, answer.stock + 1))
    stocks = np.unique(np.linspace(*ends, _POINTS).round())
    curve = style.line("Covered", stocks, 100 * pdtr(stocks, answer.mean_demand)) | {"mode": "lines+markers"}
    shapes = [
        style.level(100 * probability, f"Wanted: {100 * probability:g} %", style.AMBER, label_below=True),
        style.mark(answer.stock, f"Hold {answer.stock:,}", style.GREEN),
    ]
    chart = style.figure([curve], "Spares in stock", "%", shapes=shapes, yaxis={"range": [0, 112]})
    return [("The chance that the stock covers demand", chart)]


def alternatives_charts(answer: AlternativesAnswer) -> Charts:
    bars = [
        {
            "type": "bar",
            "name": share.capitalize(),
            "x": list(map(style.text, answer.alternatives)),
            "y": [getattr(costs, share) for costs in answer.alternatives.values()],
            "marker": {"color": color},
        }
        for share, color in (("capital", style.BLUE), ("running", style.GREEN), ("failures", style.RED))
    ]
    return [("The yearly cost of each alternative", style.figure(bars, y="Cost a year", barmode="stack"))]
