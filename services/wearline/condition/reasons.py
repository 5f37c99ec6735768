"""Each piece of evidence as a reason: a sentence, and the state that it alone would give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from wearline.condition.evidence import Evidence, OpenAlert, SeriesState, sample_missed_from
from wearline.condition.faults import part_of
from wearline.condition.needs import is_at_limit
from wearline.condition.states import URGENCY, State
from wearline.condition.trends import gives_date, life_is_short
from wearline.core import words
from wearline.core.texts import _, plural
from wearline_models.wear.result import Status

_ABOUT_SENSORS = ("sensor", "stale")
_NAMED = 3  # series in one sentence


@dataclass(frozen=True)
class Reason:
    state: State
    type: str  # as the types of alert, or: gap, none
    text: str
    parameter: str | None = None
    critical: bool = False  # It is a critical finding or alert.


def reasons_of(evidence: Evidence, now: datetime) -> list[Reason]:
    """Worst first. There is always at least one."""
    reasons = [
        *_of_findings(evidence),
        *_of_levels(evidence),
        *_of_forecasts(evidence, now),
        *_of_sensors(evidence),
        *_of_gaps(evidence, now),
        *_of_methods(evidence, now),
    ]
    for alert in evidence.alerts:
        reason = alert_reason(alert)
        if reason is None:
            continue
        same = next((place for place, known in enumerate(reasons) if _says_as_much(known, reason)), None)
        if same is None:
            reasons.append(reason)
        elif reason.critical:
            reasons[same] = replace(reasons[same], critical=True)
    return sorted(reasons, key=lambda reason: URGENCY[reason.state]) or [_nothing_wrong(evidence)]


def alert_reason(alert: OpenAlert) -> Reason | None:
    """The best state that a machine can have while this alert is open."""
    if alert.severity == "info":
        return None
    state: State = "warning"
    if alert.severity == "critical":
        state = "plan_work"
    elif alert.type in _ABOUT_SENSORS:
        state = "not_assessed"
    return Reason(
        state,
        alert.type,
        _("An alert is open: {title}.", title=alert.title),
        alert.parameter,
        alert.severity == "critical",
    )


def _says_as_much(known: Reason, other: Reason) -> bool:
    same = (known.type, known.parameter) == (other.type, other.parameter)
    return same and URGENCY[known.state] <= URGENCY[other.state]


def _of_findings(evidence: Evidence) -> Iterator[Reason]:
    for finding in evidence.findings:
        if finding.severity != "info":
            critical = finding.severity == "critical"
            yield Reason("plan_work" if critical else "warning", "finding", f"{finding.title}.", critical=critical)


def _of_levels(evidence: Evidence) -> Iterator[Reason]:
    asset = evidence.asset
    for name, series in sorted(evidence.series.items()):
        level = evidence.level_of(name)
        if level == "normal":
            continue
        value = words.quantity(series.current_value, asset.parameters[name].unit)
        if level == "limit":
            text = _("{label} is {value}, past its limit.", label=asset.label(name), value=value)
            if not is_at_limit(evidence, name):
                text += " " + _("That calls for a closer look.")
        else:
            text = _("{label} is {value}, past its warning level.", label=asset.label(name), value=value)
        if series.pending:
            text += " " + _("No second reading has confirmed it yet.")
        yield Reason("at_limit" if is_at_limit(evidence, name) else "warning", "level", text, name)


def _of_forecasts(evidence: Evidence, now: datetime) -> Iterator[Reason]:
    asset = evidence.asset
    lead_days = asset.kind.lead_time_days
    for name, forecast in evidence.forecasts.items():
        parameter = asset.parameters[name]
        label = asset.label(name)
        if not gives_date(parameter, forecast) or (name in evidence.series and is_at_limit(evidence, name)):
            continue
        days = forecast.days_left(now).gamma_life(90)
        if forecast.wear.status is Status.AT_LIMIT:
            yield Reason("at_limit", "life", _("{label} has reached its limit.", label=label), name)
        elif life_is_short(parameter, forecast, now, lead_days):
            if days > 0:
                text = plural("{label} may reach its limit within {n:g} days.", lead_days, label=label)
            else:
                text = _("{label} may reach its limit at any time.", label=label)
            yield Reason("plan_work", "life", text, name)
        elif days <= lead_days:
            text = _(
                "{label} is moving fast towards its limit. It is too early to tell wear from a change of load "
                "or season. If it is wear, the limit may be reached from {date}.",
                label=label,
                date=words.date(forecast.date(90)),
            )
            yield Reason("warning", "life", text, name)


def _of_sensors(evidence: Evidence) -> Iterator[Reason]:
    for name, series in sorted(evidence.series.items()):
        if series.fault:
            yield Reason("not_assessed", "sensor", series.fault, name)


def _of_gaps(evidence: Evidence, now: datetime) -> Iterator[Reason]:
    """Series that should say how the machine is, and do not."""
    judged = {name: evidence.series[name] for name in evidence.judged_series()}
    gaps = {name: _gap(series, now) for name, series in judged.items() if not series.fault}
    watched = {_subject(evidence, name) for name, gap in gaps.items() if gap is None}
    silent: dict[str, list[str]] = {}
    for name, gap in gaps.items():
        # Nothing says how often a test that was made once should be repeated.
        made_once = judged[name].interval is None and judged[name].current_value is not None
        if gap and _subject(evidence, name) not in watched and not (made_once and watched):
            silent.setdefault(gap, []).append(evidence.asset.label(name))
    for gap, labels in silent.items():
        yield Reason("not_assessed", "gap", f"{words.some_of(labels, _NAMED)}: {gap}")


def _gap(series: SeriesState, now: datetime) -> str | None:
    if series.repaired and series.current_value is None:
        return _("there has been no reading since the repair on {date}. Take one.", date=words.date(series.repaired))
    if series.current_value is None:
        return _("no reading can be used yet. Take one while the machine runs.")
    if not series.is_overdue(now):
        return None
    if series.measured == series.heard:
        last = _("the last reading was on {date}", date=words.date(series.measured))
    else:
        last = _("the last usable reading was on {date}", date=words.date(series.measured))
    if series.interval is None:
        return _("{last}. Take a new one.", last=last)
    return _(
        "{last}, and they used to come {duration} apart. Take a new one.",
        last=last,
        duration=words.duration(series.interval / timedelta(days=1)),
    )


def _subject(evidence: Evidence, name: str) -> str:
    """A series that has ended is not missed while another watches the same thing, as when a sensor was moved."""
    parameter = evidence.asset.parameters.get(name)
    if parameter is None or not parameter.part:
        return name
    has_levels = parameter.warning is not None or parameter.limit is not None
    methods = [status.method for status in evidence.methods if name in status.series]
    return f"{part_of(evidence.asset, name)} {has_levels} {methods}"


def _of_methods(evidence: Evidence, now: datetime) -> Iterator[Reason]:
    for status in evidence.methods:
        if status.not_assessed:
            yield Reason("not_assessed", "gap", status.not_assessed)
        if (missed_from := sample_missed_from(status)) and missed_from <= now:
            text = _(
                "{next_sample}: it was due on {date}.",
                next_sample=status.next_sample,
                date=words.date(status.next_sample_by),
            )
            yield Reason("not_assessed", "gap", text)


def _nothing_wrong(evidence: Evidence) -> Reason:
    if not evidence.series:
        return Reason("no_readings", "none", _("No readings have arrived yet."))
    if not evidence.judged_series():
        text = _("Nothing that is measured has a level or a diagnosis. Set a level, or send a parameter that has one.")
        return Reason("not_assessed", "gap", text)
    text = _("No reading is past its warning level.")
    if evidence.standing_since:
        text += " " + _("It has stood still since {date}.", date=words.date(evidence.standing_since))
    return Reason("good", "none", text)
