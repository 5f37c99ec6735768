"""Runs a motor's checks on the newest readings of each measuring point."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

from wearline.assets import Asset, Repair, repairs_of
from wearline.core.backend import Backend
from wearline.core.texts import _
from wearline.core.times import from_micros, to_micros
from wearline.diagnosis import HOUR_US, Deriver, Finding, Verdict, open_findings, report_findings, report_status
from wearline.motors.baselines import PointBaselines
from wearline.motors.bearings import PARTS, with_baseline
from wearline.motors.captures import ask_if_missing
from wearline.motors.checks import BEARING, CHECKS, ZONE, Check, conclude, rank
from wearline.motors.machine import Machine, machine_of
from wearline.motors.records import Record, newest_records, points_with, renewals, series_for
from wearline_models.motor.baseline import medians

INPUTS = {name for check in CHECKS for name in (*check.needs, *check.uses)} | {"running"}


@dataclass(frozen=True)
class _AtPoint:
    point: str
    verdict: Verdict
    time: int
    size: float = 0  # among equal verdicts, the greatest is nearest to the cause


@dataclass
class _Outcome:
    """What one method says, from all its checks."""

    verdicts: list[Verdict] = field(default_factory=list)
    series: set[str] = field(default_factory=set)
    as_of: int = 0  # stays 0 where nothing is new


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    machine = machine_of(backend.kinds, asset)
    if machine is None:
        return
    stored = Deriver.of(backend, asset)
    with backend.state.read() as session:
        found = open_findings(session, asset.id)
        repairs = repairs_of(session, asset.id)
    outcomes: dict[str, _Outcome] = defaultdict(_Outcome)
    for check in CHECKS:
        own = [finding for finding in found if finding.method == check.method and finding.code in check.codes]
        # Most motors send only their velocity, which its levels judge. They should cost no look at their history.
        if own or check is not ZONE or machine.borders:
            _run(check, stored, asset, own, repairs, since, outcomes[check.method])
    if news := {method: outcome for method, outcome in outcomes.items() if outcome.as_of}:
        with backend.state.write() as session:
            for method, outcome in news.items():
                report_findings(session, asset.id, method, outcome.verdicts, from_micros(outcome.as_of))
                report_status(session, asset.id, method, from_micros(outcome.as_of), outcome.series)


def records_of(check: Check, stored: Deriver, point: str, repairs: Sequence[Repair]) -> list[Record]:
    """Newest first. A bearing's records hold its baseline too."""
    records = newest_records(check, stored, point, max(renewals(check, repairs, point), default=0))
    if check is BEARING and records and (baselines := PointBaselines.of(stored, point)):
        return [
            Record(record.time, with_baseline(record.features, medians(baselines.members_for(record))))
            for record in records
        ]
    return records


def _run(
    check: Check,
    stored: Deriver,
    asset: Asset,
    own: list[Finding],
    repairs: Sequence[Repair],
    since: int,
    outcome: _Outcome,
) -> None:
    points = points_with(stored, check.needs)
    names = [name for point in points for name in series_for(check, stored, point)]
    outcome.series.update(names)
    is_news = any(stored.series[name].last_time >= since - HOUR_US for name in names)
    if not is_news:
        outcome.verdicts += map(_verdict, own)
        return
    shown = []
    for point in points:
        standing = next((finding for finding in own if (finding.point or "") == point), None)
        records = records_of(check, stored, point, repairs)
        machine = machine_of(stored.backend.kinds, asset, point)
        assert machine is not None
        if records:
            outcome.as_of = max(outcome.as_of, records[0].time)
            shown += _judge(check, point, records, machine, standing)
        elif standing:
            renewed = max(renewals(check, repairs, point), default=0)
            outcome.as_of = max(outcome.as_of, renewed, to_micros(standing.updated))
    for each in _one_for_each_fault(check, shown):
        outcome.verdicts.append(each.verdict)
        if check is BEARING and all(finding.stage != each.verdict.stage for finding in own):
            ask_if_missing(stored, each.point, each.time)


def _judge(
    check: Check, point: str, records: list[Record], machine: Machine, standing: Finding | None
) -> list[_AtPoint]:
    before = _verdict(standing) if standing else None
    verdict = conclude(check, [record.features for record in records], machine, before)
    if verdict is None:
        return []
    sizes = [record.features.get("bearing_impacts_g" if check is BEARING else check.needs[0], 0) for record in records]
    return [_AtPoint(point, verdict, records[0].time, sum(sizes) / len(sizes))]


def _one_for_each_fault(check: Check, shown: list[_AtPoint]) -> list[_AtPoint]:
    """Vibration travels along the shaft. So the worst point is named, and another only for another damaged part."""
    worst_first = sorted(shown, key=lambda each: (rank(each.verdict), each.size), reverse=True)
    named: dict[str, _AtPoint] = {}
    for each in worst_first:
        code = each.verdict.code
        if not named or (check is BEARING and code in PARTS and code not in named):
            others = [other.point for other in worst_first if other.verdict.code == code and other is not each]
            named[code] = replace(each, verdict=_located(each.verdict, each.point, others))
    return list(named.values())


def _located(verdict: Verdict, point: str, others: list[str]) -> Verdict:
    if not point:
        return verdict
    evidence = verdict.evidence
    if others := list(filter(None, others)):
        evidence += " " + _(
            "It is strongest at {point}, and shows at {others} too.", point=point, others=", ".join(others)
        )
    return replace(
        verdict, title=_("{title}, at {point}", title=verdict.title, point=point), evidence=evidence, point=point
    )


def _verdict(finding: Finding) -> Verdict:
    return Verdict(**{each.name: getattr(finding, each.name) for each in fields(Verdict)})
