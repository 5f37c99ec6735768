"""What Wearline knows before the first test: the fleet's failures, and one asset's findings, forecasts and readings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline.alerts import Alert
from wearline.assets import Asset, repairs_of
from wearline.core import words
from wearline.core.errors import NotFound
from wearline.core.kinds import Kinds, load_kind_file
from wearline.core.texts import _, plural
from wearline.core.times import from_micros
from wearline.diagnosis import open_findings
from wearline.fault_search.fault_file import NO_FAULT, AnsweringReading, FaultFile
from wearline.fault_search.guide import Step
from wearline.fault_search.report import percent
from wearline.forecasts import forecasts_of
from wearline.reliability import failures_of
from wearline.screening import latest_believed
from wearline_models.search.model import FaultModel

# How many times likelier a sign makes the elements that it points at. These are judgements, not measurements.
_BY_CONFIDENCE = {"low": 2.0, "medium": 5.0, "high": 10.0}
_BY_LEVEL = {"warning": 3.0, "limit": 10.0}
_BY_ALERT = 3.0
_NEAR_DAYS = 30  # how far ahead a forecast is read, and how far back a level still counts


@dataclass(frozen=True)
class Hint:
    factor: float
    reason: str


def fault_file(kinds: Kinds, kind: str) -> FaultFile:
    kinds[kind]  # says which kinds there are, if this is none
    path = kinds.file(kind, "faults.toml")
    if path is None:
        raise NotFound(
            _("The kind {kind!r} has no fault model. Write one in DATA/kinds/{kind}/faults.toml.", kind=kind)
        )
    return load_kind_file(path, FaultFile)


def recorded_failures(session: Session, kind: str, faults: FaultFile) -> Counter[str]:
    """By element. A failure that was typed in may give the element's label in place of its name."""
    known = {faults.element_label(name).casefold(): name for name in faults.elements}
    known |= {name.casefold(): name for name in faults.elements}
    named = (failure.element.casefold() for failure in failures_of(session, kind))
    return Counter(known[name] for name in named if name in known)


def learnt_model(faults: FaultFile, failures: Counter[str]) -> FaultModel:
    """The mean of a Dirichlet posterior, with the file as the prior. The share of "no fault" stays as it is."""
    model = faults.model()
    total = sum(model.weights[name] for name in faults.elements)
    seen = failures.total()
    weights = {
        name: (faults.worth_failures * weight + total * failures[name]) / (faults.worth_failures + seen)
        for name, weight in model.weights.items()
        if name != NO_FAULT
    }
    return replace(model, weights={**model.weights, **weights})


def asset_model(
    session: Session, asset: Asset, faults: FaultFile, now: datetime, alert: Alert | None = None
) -> tuple[FaultModel, dict[str, Hint]]:
    """Signs of one fault are not independent, so each element takes its strongest and not their product."""
    signs = list(_signs(session, asset, now, alert))
    hints = {}
    for name, element in faults.elements.items():
        watched = {("finding", f) for f in element.findings} | {("parameter", p) for p in element.parameters}
        if found := [hint for source, hint in signs if source in watched]:
            hints[name] = max(found, key=lambda hint: hint.factor)
    model = learnt_model(faults, recorded_failures(session, asset.spec.kind, faults))
    weights = {name: weight * (hints[name].factor if name in hints else 1) for name, weight in model.weights.items()}
    return replace(model, weights=weights), hints


def fresh_answers(session: Session, asset: Asset, faults: FaultFile, now: datetime) -> dict[str, Step]:
    """The tests that a fresh reading answers, each with the result that the reading gives."""
    latest = _latest_readings(session, asset)
    answers = {}
    for name, test in faults.tests.items():
        if (rule := test.reading) is None or rule.parameter not in latest:
            continue
        time, value = latest[rule.parameter]
        failed = _fails(asset, rule, value)
        if now - time <= timedelta(hours=rule.fresh_hours) and (failed or (failed is False and not rule.only_fails)):
            answers[name] = Step(
                name, "fail" if failed else "pass", _describe_reading(asset, rule.parameter, time, value)
            )
    return answers


def _signs(
    session: Session, asset: Asset, now: datetime, alert: Alert | None
) -> Iterator[tuple[tuple[str, str], Hint]]:
    for finding in open_findings(session, asset.id):
        factor = _BY_CONFIDENCE["low" if finding.severity == "info" else finding.confidence]
        for name in (finding.method, f"{finding.method}.{finding.code}"):
            yield ("finding", name), Hint(factor, _("Finding: {title}", title=finding.title))
    latest = _latest_readings(session, asset)
    for name, (time, value) in latest.items():
        level = asset.parameters[name].level_of(value)
        if level in _BY_LEVEL and now - time <= timedelta(days=_NEAR_DAYS):
            reading = _describe_reading(asset, name, time, value)
            yield (
                ("parameter", name),
                Hint(
                    _BY_LEVEL[level],
                    _("{reading}, past its limit", reading=reading)
                    if level == "limit"
                    else _("{reading}, past its warning level", reading=reading),
                ),
            )
    for name, forecast in forecasts_of(session, asset.id).items():
        chance = 1 - float(forecast.days_left(now).survival(_NEAR_DAYS))
        if name in latest and chance >= 0.02:
            reason = plural(
                "Forecast: {label} is {chance} likely to reach its limit in {n} days",
                _NEAR_DAYS,
                label=asset.label(name),
                chance=percent(chance),
            )
            yield ("parameter", name), Hint(1 + (_BY_LEVEL["limit"] - 1) * chance, reason)
    # An alert about silence says nothing of the machine.
    if alert and alert.parameter and alert.type in ("level", "rate", "life"):
        yield ("parameter", alert.parameter), Hint(_BY_ALERT, _("Alert: {title}", title=alert.title))


def _latest_readings(session: Session, asset: Asset) -> dict[str, tuple[datetime, float]]:
    """A reading from before a repair is of a part that is no longer there."""
    repairs = repairs_of(session, asset.id)
    latest = {}
    for _unused, name, micros, value in latest_believed(session, [asset.id]):
        time = from_micros(micros)
        if name in asset.parameters and not any(r.time > time and r.parameter in (None, name) for r in repairs):
            latest[name] = time, value
    return latest


def _fails(asset: Asset, rule: AnsweringReading, value: float) -> bool | None:
    """None if the reading cannot be judged."""
    parameter = asset.parameters[rule.parameter]
    if rule.fails_above is None and rule.fails_below is None:
        return None if parameter.warning is None and parameter.limit is None else parameter.level_of(value) != "normal"
    if parameter.unit != asset.kind.parameters.get(rule.parameter, parameter).unit:
        return None  # the threshold is in the kind's unit
    too_high = rule.fails_above is not None and value > rule.fails_above
    return too_high or (rule.fails_below is not None and value < rule.fails_below)


def _describe_reading(asset: Asset, name: str, time: datetime, value: float) -> str:
    return _(
        "{label} was {value} on {time}",
        label=asset.label(name),
        value=words.quantity(value, asset.parameters[name].unit),
        time=words.date_time(time),
    )
