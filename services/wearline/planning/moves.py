"""What it would cost to move one order, with all the others where they are."""

from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow
from wearline.core.bulk import fetch_in_one
from wearline.core.errors import InputError
from wearline.core.kinds import Kinds
from wearline.core.texts import _
from wearline.planning.costs import kind_costs
from wearline.planning.explain import money, obstacles_in_words, percent
from wearline.planning.jobs import days_until_spare, job_for, placed_job
from wearline.planning.live import dates_from, open_orders, spares_by_name
from wearline.planning.orders import find_part
from wearline.planning.rules import Rules, date_after, rules_of
from wearline.planning.schemas import MoveAnswer
from wearline.planning.tables import WorkOrder
from wearline_models.maintenance.bookings import Bookings
from wearline_models.maintenance.costs import expected_cost
from wearline_models.maintenance.lives import Due
from wearline_models.maintenance.problem import Job


class _Days(NamedTuple):
    """From today to the order's present date, and to its new one."""

    before: int
    after: int


def price_move(session: Session, kinds: Kinds, now: datetime, order: WorkOrder, to: date) -> MoveAnswer:
    """A rule that the move would break is named, but is the planner's to overrule."""
    part = find_part(session, kinds, now, order.asset_id, order.part)
    if order.state not in ("proposed", "approved") or part is None:
        raise InputError(
            _("Work order {order} cannot be priced: it has begun or ended, or its part is gone.", order=order.id)
        )
    today = part.today
    rules = rules_of(session)
    days = _Days(before=max((order.date - today).days, 0), after=max((to - today).days, 0))
    job = placed_job(job_for(part, order.action, days.after), part, order.action, rules)
    if (spare := spares_by_name(session).get(part.spec.spare)) and not spare.stock and order.action == "renew":
        job = replace(job, not_before=days_until_spare(spare, part, today, is_on_order=spare.on_order > 0))
    bookings = _bookings_of_others(session, kinds, rules, today, order, job)
    chances = [0.0, 0.0] if part.basis == "interval" else (1 - part.life.survival(days)).tolist()
    if order.action == "inspect":  # No life is thrown away by looking.
        costs = [chance * part.spec.failure_cost for chance in chances]
    else:
        costs = expected_cost(part.renewal, days).tolist()
    extra = costs[1] - costs[0] + _outage_cost(bookings, job, days.after) - _outage_cost(bookings, job, days.before)
    safe = date_after(today, part.safe_days(rules.gamma, today))
    problems = _broken_rules(bookings, job, rules, today, to)
    if safe and to > safe:
        problems.append(_("it is past the safe date"))
    return MoveAnswer(
        date=to,
        extra_cost=extra,
        failure_chance=chances[1],
        problems=[f"{problem[0].upper()}{problem[1:]}." for problem in problems],
        summary=_summary(days, extra, rules.currency, chances if safe and part.basis != "interval" else None),
    )


def _bookings_of_others(
    session: Session, kinds: Kinds, rules: Rules, today: date, order: WorkOrder, job: Job
) -> Bookings:
    def booked(other: WorkOrder) -> Job:
        held = Job(str(other.open_key), Due(0), other.hours, other.planned_cost, 0, 1, "", other.skill, other.asset_id)
        return rules.placed(replace(held, fixed=max((other.date - today).days, 0)), other.action)

    others = [booked(other) for other in open_orders(session).values() if other.id != order.id]
    kind_of = dict(fetch_in_one(session, select(AssetRow.id, AssetRow.kind)))
    outage_costs = {kind: kind_costs(kinds, kind).outage_cost for kind in set(kind_of.values())}
    return Bookings(rules.problem(today, [job, *others], lambda asset: outage_costs[kind_of[asset]]))


def _outage_cost(bookings: Bookings, job: Job, day: int) -> float:
    period = bookings.problem.period_of(day)
    return bookings.problem.outages[job.outage].cost if period is None else bookings.outage_cost(job, period)


def _broken_rules(bookings: Bookings, job: Job, rules: Rules, today: date, to: date) -> list[str]:
    day = max((to - today).days, 0)
    when = dates_from(today)
    # The week may be open while this very day is not, so windows and parts are checked for the day itself.
    obstacles = [
        o for o in bookings.obstacles(job, bookings.problem.period_of(day)) if o.rule not in ("window", "parts")
    ]
    problems = [obstacles_in_words(job, [obstacle], when) for obstacle in obstacles]
    if day < job.not_before:
        problems.append(_("its parts do not arrive until {not_before}", not_before=when(job.not_before)))
    if not rules.permits(job.outage, to):
        problems.append(_("no outage is permitted on that day"))
    return problems


def _summary(days: _Days, extra: float, currency: str, chances: list[float] | None) -> str:
    stays = days.before == days.after
    if stays:
        summary = _("This is its present date.")
    elif extra >= 0:
        summary = _("The move adds {extra} in expected cost.", extra=money(extra, currency))
    else:
        summary = _("The move saves {extra} in expected cost.", extra=money(-extra, currency))
    if chances is None:
        return summary
    if stays:
        return summary + " " + _("The chance of failure before then is {chances}.", chances=percent(chances[1]))
    before, after = map(percent, chances)
    return (
        summary
        + " "
        + _(
            "The chance of failure before then is {after}, against {before} on its present date.",
            after=after,
            before=before,
        )
    )
