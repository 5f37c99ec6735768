"""Plans the live fleet, and keeps the result as proposed work orders."""

import importlib
import time
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from operator import itemgetter
from typing import Any

from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.orm import Session

from wearline.condition import kind_responses
from wearline.core import words
from wearline.core.backend import Backend
from wearline.core.database import upsert
from wearline.core.errors import InputError
from wearline.core.glossary import term
from wearline.core.kinds import Kinds
from wearline.core.texts import _, ngettext
from wearline.planning.explain import When, calendar_day
from wearline.planning.jobs import CANCELLED_FOR, Task, is_held, problem_of, tasks_of
from wearline.planning.parts import Part
from wearline.planning.report import solve_and_describe
from wearline.planning.review import facts_of, save_reviews, work_fields
from wearline.planning.rules import Rules, change_plan_row, date_after, plan_row, plant_time, rules_of
from wearline.planning.schemas import JobAnswer, LiveJob, LivePlan
from wearline.planning.surveys import parts_for_plan
from wearline.planning.tables import Spare, WorkOrder

_SOLVER_SECONDS = 15
_MOST_CHOICES = 40_000  # of job and week. With more, the solver needs too much memory.
_ORDERS_A_WRITE = 200  # Ingest and alerts wait while these are saved.
_NOT_NEEDED = _("The plan does not need this work. It stays because people have added to it: approve it, or cancel it.")
_BASES = {
    "age": _("No sensor watches it, so it goes by its age."),
    "interval": _("It is done at a fixed interval."),
    "inspection": _("An inspection found it spent."),
}


def open_orders(session: Session) -> dict[str, WorkOrder]:
    return {str(o.open_key): o for o in session.scalars(select(WorkOrder).where(WorkOrder.open_key.is_not(None)))}


def spares_by_name(session: Session) -> dict[str, Spare]:
    return {spare.name: spare for spare in session.scalars(select(Spare))}


def dates_from(today: date) -> When:
    return lambda day: calendar_day(date_after(today, day))


def replan(backend: Backend) -> LivePlan:
    """Approved work stays put, and a proposed order keeps its number."""
    now = plant_time(backend)
    started = time.monotonic()
    with backend.state.read() as session:
        edits = plan_row(session).edits
        rules = rules_of(session)
        orders = open_orders(session)
        spares = spares_by_name(session)
        parts = parts_for_plan(session, backend.kinds, now, rules, orders)
    tasks = tasks_of(parts, orders, spares, rules, now)
    problem = problem_of(tasks, rules, now)
    started += _load_solver() if tasks else 0
    titles = {
        task.job.name: _("the {part} of {asset}", part=term(task.part.name), asset=task.part.asset.id) for task in tasks
    }
    solved = solve_and_describe(problem, _SOLVER_SECONDS, dates_from(now.date()), _MOST_CHOICES, rules.currency, titles)
    tasks = [task for task in tasks if not _can_wait(task, solved.jobs[task.job.name])]
    jobs = {task.job.name: _live_job(task, solved.jobs[task.job.name], rules, now) for task in tasks}
    left_out = sum(job.expected_cost for name, job in solved.jobs.items() if name not in jobs)
    plan = LivePlan(
        **dict(solved)
        | {
            "jobs": jobs,
            "cost": max(solved.cost - left_out, 0.0) if tasks else 0.0,
            "late": [name for name, job in jobs.items() if job.late],
            "notes": _notes(parts, tasks, spares, rules, now) + _mistakes_in_responses(backend.kinds),
        }
    )
    proposals = {
        t.job.name: _proposal(t, jobs[t.job.name], solved.jobs[t.job.name].why, rules, now)
        for t in tasks
        if t.job.fixed is None
    }
    approved = [(task.order, task.part) for task in tasks if task.order and task.job.fixed is not None]
    save_reviews(backend, approved, rules)
    _save_proposals(backend, proposals, orders, now)
    with backend.state.write() as session:
        seconds = time.monotonic() - started
        summary = plan.model_dump(include={"cost", "outage_cost", "spend", "gap", "notes"})
        change_plan_row(session, summary=summary, made=backend.clock(), seconds=seconds, edits_seen=edits)
    return plan


def _load_solver() -> float:
    """Returns the seconds that it took. They are spent only once, so they must not lengthen the planner's rest."""
    started = time.monotonic()
    importlib.import_module("scipy.optimize")
    return time.monotonic() - started


def _can_wait(task: Task, job: JobAnswer) -> bool:
    """What can wait until after the last week is no part of this plan, unless the condition calls for it."""
    is_called_for = task.part.need or task.part.deadline or task.job.fixed is not None
    return job.period is None and not job.late and not is_called_for


def _live_job(task: Task, job: JobAnswer, rules: Rules, now: datetime) -> LiveJob:
    part = task.part
    day = _day_at_site(task, job, rules, now.date())
    changed: dict[str, Any] = {}
    if task.job.fixed is None:
        past_its_safe_date = task.action == "renew" or job.day > part.safe_days(rules.gamma, now.date())
        changed = {"why": _why(task, job, rules, now), "late": job.late and past_its_safe_date}
    if part.deadline:
        facts = facts_of(part, task.action, _days_until(day, job, part), rules)
        changed["delay"] = job.delay.model_copy(update={"summary": facts["delay"]})
    return LiveJob(
        **dict(job) | changed,
        asset=part.asset.id,
        part=part.name,
        action=task.action,
        date=day,
        default_costs=part.default_costs,
    )


def _day_at_site(task: Task, job: JobAnswer, rules: Rules, today: date) -> date | None:
    """The plan is solved on the plant's calendar. A site in another zone may be a day ahead of it, or behind."""
    day = date_after(today, job.day)
    own_today = task.part.today
    if day is None or day > max(today, own_today) or own_today == today:
        return day
    if task.order and task.job.fixed is not None:
        return max(task.order.date, own_today)
    week = (own_today + timedelta(days=ahead) for ahead in range(7))
    return next((own for own in week if rules.permits(task.job.outage, own)), max(day, own_today))


def _days_until(day: date | None, job: JobAnswer, part: Part) -> float:
    return job.day if day is None else (day - part.today).days + job.day % 1


def _why(task: Task, job: JobAnswer, rules: Rules, now: datetime) -> str:
    part = task.part
    if part.deadline:
        return f"{part.deadline.why} {job.why}"
    if part.basis == "too_few_readings":
        return _("There are too few readings for a forecast. Take one, and enter it.")
    cause = f"{part.need.why} " if part.need and part.need.confirm else ""
    if task.action == "renew":
        return cause + " ".join(filter(None, (_BASES.get(part.basis), job.why)))
    when = dates_from(now.date())
    return cause + (
        _(
            "The forecast is too wide to act on: safe until {safe_until}, with even odds of lasting until "
            "{likely_until}. "
            "Measure it, and enter the reading.",
            safe_until=when(part.life.gamma_life(rules.gamma)),
            likely_until=when(part.life.gamma_life(50)),
        )
    )


def _proposal(task: Task, job: LiveJob, why_this_date: str, rules: Rules, now: datetime) -> dict[str, Any]:
    """The fields of the task's proposed order."""
    part = task.part
    return facts_of(part, task.action, _days_until(job.date, job, part), rules) | {
        "asset_id": part.asset.id,
        "part": part.name,
        "action": task.action,
        **work_fields(part),
        "date": min(job.date or date.max, now.date() + timedelta(days=36_500)),
        "why": job.why,
        "late": why_this_date if job.late else None,
    }


def _mistakes_in_responses(kinds: Kinds) -> list[str]:
    notes = []
    for kind in kinds.all:
        try:
            kind_responses(kinds, kind)
        except InputError as error:
            notes.append(_("Findings get the default response until this is mended. {error}", error=error))
    return notes


def _save_proposals(
    backend: Backend, proposals: Mapping[str, dict[str, Any]], before: Mapping[str, WorkOrder], now: datetime
) -> None:
    """Each change is conditional, because a person may have approved or cancelled an order in the meantime."""
    withdrawn = []
    changed = []
    set_aside = []
    for key, order in before.items():
        values = proposals.get(key)
        if order.state != "proposed":
            continue
        if values is None and not order.by_hand:
            withdrawn.append({"number": order.id})
        elif values is None:
            set_aside += _changes_to(order, {"date": order.date, "late": None, "why": _NOT_NEEDED}, now)
        else:
            changed += _changes_to(order, values, now)
    new = [v | {"open_key": k, "state": "proposed", "updated": now} for k, v in proposals.items() if k not in before]
    untouched = (WorkOrder.id == bindparam("number"), WorkOrder.state == "proposed")
    same_revision = WorkOrder.revision == bindparam("revision_seen")
    with backend.state.read() as session:
        add = upsert(session, WorkOrder).on_conflict_do_nothing()
    for statement, rows in (
        (delete(WorkOrder).where(*untouched, ~WorkOrder.by_hand), withdrawn),
        (update(WorkOrder).where(*untouched, same_revision), changed),
        (update(WorkOrder).where(*untouched, same_revision), set_aside),
        (add, sorted(new, key=itemgetter("date"))),
    ):
        for start in range(0, len(rows), _ORDERS_A_WRITE):
            with backend.state.write() as session:
                session.connection().execute(statement, rows[start : start + _ORDERS_A_WRITE])


def _changes_to(order: WorkOrder, values: dict[str, Any], now: datetime) -> list[dict[str, Any]]:
    """One row for the update, or none if the order is as it should be."""
    if all(getattr(order, name) == value for name, value in values.items()):
        return []
    has_moved = values["date"] != order.date
    stamp = {"revision": order.revision + has_moved, "updated": now if has_moved else order.updated}
    return [values | stamp | {"number": order.id, "revision_seen": order.revision}]


def _notes(
    parts: Sequence[Part], tasks: Sequence[Task], spares: Mapping[str, Spare], rules: Rules, now: datetime
) -> list[str]:
    """What the plan assumes, and what it leaves out."""
    notes = []
    planned = {task.job.name for task in tasks}
    if defaults := sum(task.part.default_costs for task in tasks):
        notes.append(
            ngettext(
                "The costs of {n:,} job are defaults for the kind of machine. Set your own on the asset's page.",
                "The costs of {n:,} jobs are defaults for the kind of machine. Set your own on the asset's page.",
                defaults,
            )
        )
    if tasks and rules.crew_hours is None:
        notes.append(_("The crew's hours are not set, so the plan takes them to be unlimited."))
    needed = {task.part.spec.spare for task in tasks if task.action == "renew"}
    held = [part.key for part in parts if part.key not in planned and is_held(part, rules, now)]
    for names, sentence in (
        (
            [term(name) for name in sorted(needed - {"", *spares})],
            _("No stock is recorded for {names}: the plan takes what it needs to be at hand."),
        ),
        (held, _("Cancelled, and left out for {days} days unless the forecast worsens: {names}.")),
        (
            [part.key for part in parts if part.basis == "no_date"],
            _("Not planned: enter the date of the last renewal of {names}."),
        ),
    ):
        if names:
            notes.append(sentence.format(names=words.some_of(names, 5), days=CANCELLED_FOR.days))
    return notes
