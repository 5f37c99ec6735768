"""Work with a deadline: what the condition calls for, and the check that confirms it afterwards."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, Literal

from wearline.condition import Check, Need, Step
from wearline.core import words
from wearline.core.texts import _
from wearline.core.times import day_of
from wearline.planning.tables import WorkOrder
from wearline_models.life import LifeDistribution, WeibullLife

LastMeasured = Callable[[list[str]], datetime | None]  # the newest reading of any of these series


@dataclass(frozen=True, kw_only=True)
class Deadline:
    basis: Literal["finding", "limit", "alert", "sample", "check"]
    action: str
    work: str
    by: date
    why: str
    urgent: bool = False


def deadline_of(
    need: Need | None, last_orders: Mapping[str, WorkOrder], measured: LastMeasured, zone: tzinfo
) -> Deadline | None:
    """For one part, at a site in that zone. `last_orders` are its last closed ones, by action or as "cancelled"."""
    done = _last_done(last_orders)
    has_new_urgent_need = need and need.urgent and done and _is_newer(need, done)
    cancelled = last_orders.get("cancelled")
    if done and not has_new_urgent_need and (check := _check_after(done, cancelled, measured, zone)):
        return check
    if need is None or need.basis == "forecast":
        return None
    by = need.by
    why = need.why
    if done and done.closed and not _is_newer(need, done):
        # The same work is not asked for again at once: gases and temperatures take time to fall.
        by = max(by, done.closed + timedelta(days=max(need.step.within_days, (need.confirm or Check()).within_days)))
        why += " " + _(
            "Work order {done} was done on {date}, but no reading has shown it to be cured.",
            done=done.id,
            date=words.date(done.date),
        )
    day = day_of(by, zone)
    return Deadline(basis=need.basis, action=need.step.action, work=need.step.work, by=day, why=why, urgent=need.urgent)


def confirmation_of(need: Need | None) -> dict[str, Any] | None:
    """What an order keeps, so that its check can follow even when the finding has gone."""
    return need.confirm.model_dump() | {"series": list(need.series)} if need and need.confirm else None


def assumed_life(step: Step) -> LifeDistribution:
    """A finding gives no date. Risk assumes a constant failure rate, with the step's chance in the step's days."""
    return WeibullLife(scale=step.within_days / -math.log1p(-step.failure_chance), shape=1)


def assumption_of(step: Step, beside_wear: bool) -> str:
    chance = f"{100 * step.failure_chance:g} %"
    if beside_wear:
        return _(
            "Besides its wear, the finding is assumed to bring a {chance} chance of failure within {period}.",
            chance=chance,
            period=step.period,
        )
    return _(
        "Assumed, not forecast: without work, a {chance} chance of failure within {period}.",
        chance=chance,
        period=step.period,
    )


def _last_done(last_orders: Mapping[str, WorkOrder]) -> WorkOrder | None:
    done = [
        (order.closed, order.id, order) for name, order in last_orders.items() if name != "cancelled" and order.closed
    ]
    return max(done)[2] if done else None


def _is_newer(need: Need, done: WorkOrder) -> bool:
    return done.closed is None or need.since > done.closed


def _check_after(done: WorkOrder, cancelled: WorkOrder | None, measured: LastMeasured, zone: tzinfo) -> Deadline | None:
    """It stands until a reading newer than the work has come, or until somebody cancels it."""
    if not done.confirm or done.closed is None:
        return None
    if cancelled and cancelled.basis == "check" and cancelled.closed and cancelled.closed >= done.closed:
        return None
    if (last := measured(done.confirm["series"])) and last > done.closed:
        return None
    return Deadline(
        basis="check",
        action="inspect",
        work=done.confirm["work"],
        by=day_of(done.closed + timedelta(days=done.confirm["within_days"]), zone),
        why=_(
            "Work order {done} was done on {date}. A new reading will show if it helped.",
            done=done.id,
            date=words.date(done.date),
        ),
    )
