"""The plan as a mixed-integer programme: one binary for each choice of each job."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import scipy  # It loads its parts when they are first used. A plan with no job needs none.

from wearline_models.maintenance.bookings import Bookings
from wearline_models.maintenance.costs import Choice
from wearline_models.maintenance.problem import Job

Prices = dict[Choice, float]  # a job's choices, each with what the solver is to count for it


class Programme:
    """Fits `jobs` around what is `booked`. Each choice must be free of obstacles on its own."""

    def __init__(self, booked: Bookings, jobs: Sequence[Job], prices: Sequence[Prices], *, outages_count: bool) -> None:
        self.cost: list[float] = []
        self.choices: dict[int, Choice] = {}  # by column
        self.outages: list[int] = []  # the columns that say whether an outage is taken in a period
        self._booked = booked
        self._outages_count = outages_count
        self._rows: defaultdict[Hashable, dict[int, float]] = defaultdict(dict)
        self._limits: dict[Hashable, tuple[float, float]] = {}
        self._switches: dict[Hashable, int] = {}
        self._whole_hours = all(job.hours == round(job.hours) for job in jobs)
        self._sharing = Counter(job.outage for job in jobs)
        self._groups = defaultdict(list)
        self._outages_of = defaultdict(set)
        for number, group in enumerate(booked.problem.redundant):
            for machine in sorted(group):
                self._groups[machine].append(number)
        for job in jobs:
            self._outages_of[job.machine].add(job.outage)
        for job, priced in zip(jobs, prices, strict=True):
            self._limits["once", job.name] = (1, 1)
            for choice, price in priced.items():
                column = self._column(price)
                self.choices[column] = choice
                self._rows["once", job.name][column] = 1
                if choice.period is not None:
                    self._book(job, choice.period, column)

    def constraints(self) -> "scipy.optimize.LinearConstraint":
        rows = self._rows.values()
        starts = np.cumsum([0, *map(len, rows)])
        entries = [value for row in rows for value in row.values()], [column for row in rows for column in row], starts
        lower, upper = np.array([self._limits[name] for name in self._rows]).T
        matrix = scipy.sparse.csr_array(entries, (len(rows), len(self.cost)))
        return scipy.optimize.LinearConstraint(matrix, lower, upper)

    def _book(self, job: Job, period: int, column: int) -> None:
        booked = self._booked
        problem = self._booked.problem
        for skill in (None, job.skill) if job.skill in problem.skill_hours else (None,):
            hours = booked.free_hours(period, skill)
            # Jobs of whole hours cannot use a fraction, and saying so tightens the bound.
            usable = math.floor(hours + 1e-6) if self._whole_hours and hours < math.inf else hours
            self._use(("hours", skill, period), column, job.hours, usable)
        outage = None
        cost = booked.outage_cost(job, period)
        alone = self._sharing[job.outage] == 1  # its outage is then simply part of its price
        self.cost[column] += cost * (alone and self._outages_count)
        self._use("budget", column, job.planned_cost + cost * alone, booked.free_money())
        if cost and not alone and (self._outages_count or problem.budget is not None):
            if ("outage", job.outage, period) not in self._switches:
                self.outages.append(len(self.cost))
            outage = self._needs(column, ("outage", job.outage, period), cost * self._outages_count)
            self._use("budget", outage, cost, booked.free_money())
        for group in self._groups.get(job.machine, ()):
            out = self._needs(column, ("out", job.machine, period), 0.0)
            self._use(("group", group, period), out, 1, 1)
            if outage is not None and len(self._outages_of[job.machine]) == 1:
                # Redundant machines cannot share an outage, not even a fraction of one: a tighter bound again.
                self._use(("group", group, job.outage, period), out, 1, 0)
                self._use(("group", group, job.outage, period), outage, -1, 0)

    def _column(self, cost: float) -> int:
        self.cost.append(cost)
        return len(self.cost) - 1

    def _use(self, resource: Hashable, column: int, amount: float, there_is: float) -> None:
        if amount and math.isfinite(there_is):
            self._rows[resource][column] = amount
            self._limits[resource] = (-math.inf, there_is)

    def _needs(self, column: int, switch: Hashable, cost: float) -> int:
        """A binary that must be on for the choice. A row for each choice gives a far tighter bound than their sum."""
        if switch not in self._switches:
            self._switches[switch] = self._column(cost)
        self._rows[switch, column] = {column: 1, self._switches[switch]: -1}
        self._limits[switch, column] = (-math.inf, 0)
        return self._switches[switch]
