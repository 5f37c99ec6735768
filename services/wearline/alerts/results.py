"""Signs from what other services conclude: forecasts, findings, screening and the plan."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from wearline.alerts.rules import Rule, Rules
from wearline.alerts.signs import (
    NOT_WATCHED,
    REPAIRED,
    SWITCHED_OFF,
    Cleared,
    Machine,
    Sign,
    Verdicts,
    key_of,
    time_left,
)
from wearline.alerts.stored import RANK
from wearline.alerts.tables import SignRow
from wearline.condition import SeriesState, calls_for_work, finding_topics, life_is_short
from wearline.core import words
from wearline.core.glossary import term
from wearline.core.texts import _, plural
from wearline.core.times import to_micros
from wearline.diagnosis import Finding, method_statuses, open_findings
from wearline.forecasts import Forecast, life_ending
from wearline.planning import unsafe_work
from wearline_models.wear.result import Status

# In lead times. Each clears further out than it is raised, so that it cannot flap.
_CLEARS_AT = 1.5
_CRITICAL_AT = 0.25
_CRITICAL_EASES_AT = 0.5
_SETTLES = timedelta(days=1)
_ENDED = {
    "life": NOT_WATCHED,
    "finding": Cleared(_("The diagnosis no longer finds it.")),
    "work": Cleared(_("The work has a safe date again, or is no longer waiting.")),
}


def judge_results(machine: Machine, rules: Rules, signs: Mapping[str, SignRow]) -> Verdicts:
    """`signs` are the asset's open ones, by key."""
    asset = machine.asset
    verdicts: Verdicts = {key: _ENDED[sign.type] for key, sign in signs.items() if sign.type in _ENDED}
    for forecast in life_ending(asset, machine.forecasts.values()):
        key = key_of("life", asset.id, forecast.parameter)
        verdicts.pop(key, None)
        if verdict := _judge_life(machine, forecast, rules.of("life", asset, forecast.parameter), signs.get(key)):
            verdicts[key] = verdict
    for type, judge in (("finding", _findings), ("work", _work)):
        rule = rules.of(type, asset)
        verdicts |= {key: SWITCHED_OFF if rule.off else sign for key, sign in judge(machine, rule).items()}
    return verdicts


def _judge_life(machine: Machine, forecast: Forecast, rule: Rule, sign: SignRow | None) -> Sign | Cleared | None:
    if rule.off:
        return SWITCHED_OFF
    parameter = machine.asset.parameters[forecast.parameter]
    lead_days = machine.asset.kind.lead_time_days if rule.lead_time_days is None else rule.lead_time_days
    gamma = rule.gamma or 90
    at_limit = forecast.wear.status is Status.AT_LIMIT  # The level's sign speaks then.
    if sign is None and (at_limit or not life_is_short(parameter, forecast, machine.now, lead_days, gamma)):
        return None
    if to_micros(sign.since if sign else forecast.as_of) < machine.episode_start(forecast.parameter):
        return REPAIRED
    if sign and not life_is_short(parameter, forecast, machine.now, _CLEARS_AT * lead_days, gamma):
        # A weak trend comes and goes from one fit to the next.
        unsettled = not calls_for_work(parameter, forecast) and timedelta(0) < forecast.as_of - sign.as_of < _SETTLES
        return None if unsettled else Cleared(_("The forecast has moved well beyond the lead time."))
    return _life_sign(machine, forecast, rule, lead_days, was_critical=bool(sign and sign.severity == "critical"))


def _life_sign(machine: Machine, forecast: Forecast, rule: Rule, lead_days: float, *, was_critical: bool) -> Sign:
    asset = machine.asset
    name = forecast.parameter
    parameter = asset.parameters[name]
    gamma = rule.gamma or 90
    days = forecast.days_left(machine.now).gamma_life(gamma)
    critical = days <= (_CRITICAL_EASES_AT if was_critical else _CRITICAL_AT) * lead_days
    return Sign(
        type="life",
        asset_id=asset.id,
        parameter=name,
        severity=rule.severity or ("critical" if critical else "warning"),
        title=plural("{label} may reach its limit within {n:g} days", lead_days, label=asset.label(name)),
        measured=_(
            "{level} on {time}; the limit is {limit}.",
            level=words.quantity(forecast.wear.level, parameter.unit),
            time=words.date_time(forecast.as_of),
            limit=words.quantity(forecast.limit, parameter.unit),
        ),
        time_left=time_left(machine, name, gamma),
        advice=plural(
            "Arrange the work on the {part} now: that takes about {n:g} days.",
            lead_days,
            part=term(parameter.part or "machine"),
        ),
        since=forecast.as_of,
        as_of=forecast.as_of,
        # Notify even if the readings are old, unless the forecast date has passed.
        historic=days <= 0 and machine.is_historic(name, forecast.as_of),
        topics=machine.topics(name),
    )


def _findings(machine: Machine, rule: Rule) -> dict[str, Sign]:
    """One for each method: a fault that gets another name as it grows is still one sign."""
    asset = machine.asset
    found = [finding for finding in open_findings(machine.session, asset.id) if finding.severity != "info"]
    signs = {}
    for method in {finding.method for finding in found}:
        worst, *others = own = sorted(
            (f for f in found if f.method == method), key=lambda f: (-RANK[f.severity], -(f.stage or 0))
        )
        step = machine.responses.to(method, worst.code).step(worst.severity, worst.stage)
        deadline = (worst.graded or worst.since) + timedelta(days=step.within_days)
        signs[key_of("finding", asset.id, method)] = Sign(
            type="finding",
            asset_id=asset.id,
            severity=rule.severity or worst.severity,
            title=worst.title,
            measured=_(
                "{evidence} Confidence: {confidence}.", evidence=worst.evidence, confidence=term(worst.confidence)
            )
            + "".join(" " + _("Also: {title}.", title=f.title) for f in others),
            time_left=_("Act by {date}. That is a rule for such a finding, not a forecast.", date=words.date(deadline))
            if deadline > machine.now
            else _("Act now: the time to act ended on {date}.", date=words.date(deadline)),
            advice=worst.advice,
            since=min(finding.since for finding in own),
            as_of=max(finding.updated for finding in own),
            historic=_is_historic(machine, own),
            topics=sorted({topic for f in own for topic in finding_topics(machine.responses, method, f.code)}),
        )
    return signs


def _is_historic(machine: Machine, findings: Sequence[Finding]) -> bool:
    """Whether every series that the method reads is long overdue."""
    as_of = max(finding.updated for finding in findings)
    statuses = method_statuses(machine.session, machine.asset.id)
    names = [name for status in statuses if status.method == findings[0].method for name in status.series]
    if not names:
        return SeriesState(heard=as_of).is_overdue(machine.now)
    return all(machine.is_historic(name, as_of) for name in names)


def _work(machine: Machine, rule: Rule) -> dict[str, Sign]:
    return {
        key_of("work", machine.asset.id, str(order.id)): Sign(
            type="work",
            asset_id=machine.asset.id,
            severity=rule.severity or "warning",
            title=_("The date of work order {order} ({title}) is no longer safe", order=order.id, title=order.title),
            measured=order.unsafe or "",
            time_left=_("Safe until {date}.", date=words.date(order.safe_until)) if order.safe_until else "",
            advice=_("Bring the work forward, or ease the machine's load until it is done."),
            since=machine.now,
            as_of=machine.now,
            topics=[f"order {order.id}"],
        )
        for order in unsafe_work(machine.session, machine.asset.id)
    }
