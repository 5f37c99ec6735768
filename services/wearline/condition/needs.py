"""Is work due? This is the one place that says so. The state shows the answer, and the plan gives it a date."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from wearline.condition.evidence import Evidence
from wearline.condition.faults import Topics, finding_topics, part_of, series_topics
from wearline.condition.responses import WHOLE_MACHINE, Action, Check, Response, Step
from wearline.condition.trends import life_is_short
from wearline.core import words
from wearline.core.names import split_series
from wearline.core.texts import _
from wearline_models.wear.result import Status

Basis = Literal["finding", "forecast", "limit", "alert", "sample"]

# Of the equally urgent needs of one fault, the one that says most about its cause names the work.
_LEADS: tuple[Basis, ...] = ("finding", "forecast", "limit", "alert", "sample")
_AT_ONCE = Response(method="").critical


@dataclass(frozen=True, kw_only=True)
class Need:
    """The work that one fault calls for."""

    basis: Basis
    part: str
    step: Step
    why: str
    cause: str = ""  # what it adds to the reason of a more urgent need of the same fault
    since: datetime  # when the evidence for it was measured
    by: datetime
    urgent: bool  # It makes the state "Plan work now", or worse.
    series: tuple[str, ...] = ()  # A new reading of one of these can confirm the work.
    confirm: Check | None = None
    covers: tuple[str, ...] = ()  # other parts that the same fault makes look worn; they get no order of their own
    topics: Topics = frozenset()


def work_due(evidence: Evidence, now: datetime) -> list[Need]:
    """One need for each fault and at most one for each part, the most urgent first."""
    if evidence.asset.retired:
        return []
    found = [
        *_of_findings(evidence),
        *_of_forecasts(evidence, now),
        *_of_limits(evidence),
        *_of_samples(evidence, now),
    ]
    found += _of_alerts(evidence, found)
    found.sort(key=lambda need: (not need.urgent, _LEADS.index(need.basis), need.by))
    needs: list[Need] = []
    for need in found:
        related = (i for i, other in enumerate(needs) if other.part == need.part or other.topics & need.topics)
        place = next(related, None)
        if place is None:
            needs.append(need)
        else:
            needs[place] = _joined(needs[place], need)
    return needs


def is_at_limit(evidence: Evidence, name: str) -> bool:
    """The limit of a gas, or of water in oil, is only a reason to look."""
    parameter = evidence.asset.parameters.get(name)
    if parameter is None or not parameter.ends_life:
        return False
    return evidence.level_of(name) == "limit"


def _joined(leader: Need, other: Need) -> Need:
    return replace(
        leader,
        why=f"{leader.why} {other.cause}".strip(),
        by=leader.by if other.basis == "sample" and leader.basis != "sample" else min(leader.by, other.by),
        since=max(leader.since, other.since) if other.basis == "finding" else leader.since,
        series=tuple(sorted({*leader.series, *other.series})),
        confirm=leader.confirm or (other.confirm if other.basis == "finding" else None),
        covers=tuple(sorted({*leader.covers, *other.covers, other.part} - {leader.part})),
        topics=leader.topics | other.topics,
    )


def _of_findings(evidence: Evidence) -> Iterator[Need]:
    asset = evidence.asset
    for finding in evidence.findings:
        if finding.severity == "info":
            continue
        response = evidence.responses.to(finding.method, finding.code)
        step = response.step(finding.severity, finding.stage)
        found = finding.graded or finding.since
        judged = [name for status in evidence.methods if status.method == finding.method for name in status.series]
        explained = [n for n in evidence.series if n in asset.parameters and split_series(n)[1] in response.explains]
        yield Need(
            basis="finding",
            part=response.part,
            step=step,
            why=_(
                "{title}: found on {date}, with {period} to act.",
                title=finding.title,
                date=words.date(found),
                period=step.period,
            ),
            cause=_("Also: {title}.", title=finding.title),
            since=found,
            by=found + timedelta(days=step.within_days),
            urgent=finding.severity == "critical",
            series=tuple(judged or explained or sorted(evidence.series)),
            confirm=response.confirm,
            covers=tuple(sorted({part_of(asset, name) for name in explained} - {response.part})),
            topics=finding_topics(evidence.responses, finding.method, finding.code),
        )


def _of_forecasts(evidence: Evidence, now: datetime) -> Iterator[Need]:
    asset = evidence.asset
    lead_days = asset.kind.lead_time_days
    for name, forecast in evidence.forecasts.items():
        if not life_is_short(asset.parameters[name], forecast, now, lead_days):
            continue
        spent = forecast.wear.status is Status.AT_LIMIT
        yield Need(
            basis="forecast",
            part=part_of(asset, name),
            step=_step("renew"),
            why=_("{label} has reached its limit.", label=asset.label(name))
            if spent
            else _("{label} may soon reach its limit.", label=asset.label(name)),
            since=forecast.as_of,
            by=forecast.date(90) or forecast.as_of,
            urgent=True,
            series=(name,),
            topics=series_topics(asset, evidence.responses, name),
        )


def _of_limits(evidence: Evidence) -> Iterator[Need]:
    """A limit that is passed by a jump, or by a temperature, needs a look before anything is renewed."""
    asset = evidence.asset
    for name, series in evidence.series.items():
        if series.measured and is_at_limit(evidence, name):
            alerted = (alert.since for alert in evidence.alerts if (alert.type, alert.parameter) == ("level", name))
            since = min(alerted, default=series.measured)
            yield _look_at(evidence, "limit", name, _("{label} is past its limit.", label=asset.label(name)), since)


def _of_alerts(evidence: Evidence, known: list[Need]) -> list[Need]:
    """An alert can be critical by a user's rule, or while its deadband holds it."""
    has_critical_finding = any(need.basis == "finding" and need.urgent for need in known)
    return [
        _look_at(
            evidence, "alert", alert.parameter, _("A critical alert is open: {title}.", title=alert.title), alert.since
        )
        for alert in evidence.alerts
        if alert.severity == "critical"
        and alert.type != "work"  # It is about an order that exists.
        and not (alert.type == "finding" and has_critical_finding)
    ]


def _of_samples(evidence: Evidence, now: datetime) -> Iterator[Need]:
    """A sample becomes work one lead time before its date."""
    for status in evidence.methods:
        if status.next_sample_by is None or status.next_sample is None:
            continue
        if status.next_sample_by - evidence.lead_time > now:
            continue
        parts = (response.part for response in evidence.responses.response if response.method == status.method)
        why = _("{next_sample} by {date}.", next_sample=status.next_sample, date=words.date(status.next_sample_by))
        yield Need(
            basis="sample",
            part=next(parts, WHOLE_MACHINE),
            step=_step("inspect", status.next_sample),
            why=why,
            cause=why,
            since=status.as_of,
            by=status.next_sample_by,
            urgent=False,
            series=tuple(status.series),
            topics=frozenset({f"method {status.method}"}),
        )


def _look_at(evidence: Evidence, basis: Basis, name: str | None, why: str, since: datetime) -> Need:
    asset = evidence.asset
    need = Need(basis=basis, part=WHOLE_MACHINE, step=_AT_ONCE, why=why, since=since, by=since, urgent=True)
    if name is None or name not in asset.parameters:
        return need
    return replace(
        need,
        part=part_of(asset, name),
        series=(name,),
        confirm=Check(work=_("Measure again: {label}", label=asset.label(name))[:200]),
        topics=series_topics(asset, evidence.responses, name),
    )


def _step(action: Action, work: str = "") -> Step:
    return _AT_ONCE.model_copy(update={"action": action, "work": work})
