"""The condition of one machine: a pure function of the evidence and the present time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from wearline.condition.evidence import Evidence, OpenAlert, sample_missed_from
from wearline.condition.faults import part_of
from wearline.condition.needs import Need, work_due
from wearline.condition.reasons import Reason, alert_reason, reasons_of
from wearline.condition.states import URGENCY, State
from wearline.condition.trends import calls_for_work, gives_date
from wearline.core.texts import _
from wearline.core.times import days_after
from wearline.forecasts import Forecast, asset_life, limiting
from wearline_models.wear.result import Status

_LONGEST_URGENT_PROMISE = timedelta(days=30)
_REVIEWED_EVERY = timedelta(days=1)


@dataclass(frozen=True)
class Life:
    """When the first wearing part reaches its limit. It is not the end of the machine."""

    limited_by: str
    part: str
    life_used: float | None
    sure_until: datetime | None  # the end of the 90-percent life
    likely_until: datetime | None  # the median


@dataclass(frozen=True)
class Condition:
    reasons: Sequence[Reason]  # worst first
    needs: Sequence[Need]
    life: Life | None
    as_of: datetime | None  # the newest reading
    review_at: datetime  # With no new evidence, it stays as it is until then.

    @property
    def state(self) -> State:
        return self.reasons[0].state


def condition_of(evidence: Evidence, now: datetime) -> Condition:
    reasons = reasons_of(evidence, now)
    needs = work_due(evidence, now)
    life = _life(evidence, now)
    if life and not (may_promise(life.sure_until, reasons, now) and _is_before_deadlines(life, needs, now)):
        life = None
    return Condition(
        reasons=reasons,
        needs=needs,
        life=life,
        as_of=max((series.heard for series in evidence.series.values()), default=None),
        review_at=_next_change(evidence, now),
    )


def undecided(alerts: Sequence[OpenAlert], now: datetime) -> Condition:
    """For evidence that cannot be judged. The last condition must not stand, because it may have been "Good"."""
    failure = Reason("not_assessed", "gap", _("Its condition could not be worked out. The server's log says why."))
    reasons = sorted([failure, *filter(None, map(alert_reason, alerts))], key=lambda reason: URGENCY[reason.state])
    return Condition(reasons=reasons, needs=(), life=None, as_of=None, review_at=now + _REVIEWED_EVERY)


def may_promise(sure_until: datetime | None, reasons: Sequence[Reason], now: datetime) -> bool:
    """Beside a passed limit no life is promised, and beside a critical finding or alert no long one."""
    if sure_until is None:
        return False
    if reasons[0].state == "at_limit":
        return sure_until <= now
    is_critical = any(reason.critical for reason in reasons)
    return not is_critical or sure_until <= now + _LONGEST_URGENT_PROMISE


def _is_before_deadlines(life: Life, needs: Sequence[Need], now: datetime) -> bool:
    """No part is promised to last beyond the deadline of a critical finding."""
    deadlines = (max(need.by, now) for need in needs if need.urgent and need.basis == "finding")
    return all(life.sure_until and life.sure_until <= deadline for deadline in deadlines)


def _life(evidence: Evidence, now: datetime) -> Life | None:
    asset = evidence.asset
    dated = [forecast for forecast in evidence.forecasts.values() if _can_be_dated(evidence, forecast, now)]
    first = limiting(asset, dated)
    if first is None:
        return None
    if _is_near(evidence, first, now) and not calls_for_work(asset.parameters[first.parameter], first):
        return None  # So near a date would call for work. The reason gives it, with its "if".
    life = asset_life(asset, dated, first.as_of)
    return Life(
        limited_by=first.parameter,
        part=part_of(asset, first.parameter),
        life_used=first.wear.life_used,
        sure_until=days_after(first.as_of, life.gamma_life(90)),
        likely_until=days_after(first.as_of, life.gamma_life(50)),
    )


def _can_be_dated(evidence: Evidence, forecast: Forecast, now: datetime) -> bool:
    """A part that nobody can see is promised nothing. Its date shows only once it is near."""
    if not gives_date(evidence.asset.parameters[forecast.parameter], forecast):
        return False
    series = evidence.series.get(forecast.parameter)
    return _is_near(evidence, forecast, now) or not (series and (series.fault or series.is_overdue(now)))


def _is_near(evidence: Evidence, forecast: Forecast, now: datetime) -> bool:
    return forecast.days_left(now).gamma_life(90) <= evidence.asset.kind.lead_time_days


def _next_change(evidence: Evidence, now: datetime) -> datetime:
    lead_time = evidence.lead_time
    moments = [series.overdue_from for series in evidence.series.values()]
    for status in evidence.methods:
        if status.next_sample_by and (missed_from := sample_missed_from(status)):
            moments += [status.next_sample_by - lead_time, missed_from]
    for forecast in evidence.forecasts.values():
        if forecast.wear.status is Status.WEARING and (sure := forecast.date(90)):
            moments += [sure - lead_time, sure - _LONGEST_URGENT_PROMISE, sure]
    margin = timedelta(seconds=1)  # so that rounding cannot put the review just before the change
    return min([now + _REVIEWED_EVERY, *(moment + margin for moment in moments if moment + margin > now)])
