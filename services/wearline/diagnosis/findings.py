"""Findings: what a diagnosis method thinks is wrong with an asset."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from wearline.core import changes
from wearline.core.database import ASSET
from wearline.core.times import to_micros
from wearline.diagnosis.tables import Finding, MethodStatus

_OPEN = select(Finding).filter_by(asset_id=ASSET, cleared=None).order_by(Finding.since)
_STATUSES = select(MethodStatus).filter_by(asset_id=ASSET).order_by(MethodStatus.method)


@dataclass(frozen=True)
class Verdict:
    code: str
    title: str
    severity: Literal["info", "warning", "critical"]
    confidence: Literal["low", "medium", "high"]
    evidence: str
    advice: str
    stage: int | None = None  # where a method tells finer steps apart than the severities do
    point: str | None = None  # the measuring point that shows it most


@dataclass(frozen=True)
class NextSample:
    by: datetime
    what: str  # an order with no full stop, such as "Take an oil sample for dissolved gas"


def report_findings(session: Session, asset_id: str, method: str, verdicts: Sequence[Verdict], as_of: datetime) -> None:
    """All that one method finds as of a time of measurement. What it no longer finds is cleared."""
    known = {finding.code: finding for finding in open_findings(session, asset_id) if finding.method == method}
    if not known and not verdicts:
        return
    for verdict in verdicts:
        finding = known.pop(verdict.code, None) or Finding(asset_id=asset_id, method=method, since=as_of)
        if (finding.severity, finding.stage) != (verdict.severity, verdict.stage):
            finding.graded = as_of
        for name, value in asdict(verdict).items():
            setattr(finding, name, value)
        finding.updated = as_of
        session.add(finding)
    for finding in known.values():
        finding.cleared = as_of
    changes.mark(session, changes.FINDINGS, {(asset_id, changes.NO_SERIES): to_micros(as_of)})


def report_status(
    session: Session,
    asset_id: str,
    method: str,
    as_of: datetime,
    series: Collection[str],
    *,
    not_assessed: str | None = None,
    next_sample: NextSample | None = None,
) -> None:
    """Says that a method has judged these series, or why it could not. It replaces what the method said before.

    Without this call, a machine with no finding and no levels cannot be "Good": nothing is known to have judged it.
    `not_assessed` is a whole sentence that says what is missing and what to do. With no series, and nothing else
    to say, the status is removed: the method does not apply to this machine.
    """
    known = session.get(MethodStatus, (asset_id, method))
    fields = {
        "as_of": as_of,
        "series": sorted(series),
        "not_assessed": not_assessed,
        "next_sample_by": next_sample.by if next_sample else None,
        "next_sample": next_sample.what if next_sample else None,
    }
    if not (series or not_assessed or next_sample):
        if known is None:
            return
        session.delete(known)
    elif known and all(getattr(known, name) == value for name, value in fields.items() if name != "as_of"):
        if known.as_of != as_of:  # The same as before, on newer readings. That is no news for alerts or the plan.
            known.as_of = as_of
            changes.mark(session, ["condition"], {(asset_id, changes.NO_SERIES): to_micros(as_of)}, routine=True)
        return
    else:
        session.merge(MethodStatus(asset_id=asset_id, method=method, **fields))
    changes.mark(session, changes.FINDINGS, {(asset_id, changes.NO_SERIES): to_micros(as_of)})


def methods_without_readings(session: Session, asset_id: str, measured: set[str]) -> list[str]:
    """The methods that have said something of series which have all been removed since."""
    statuses = method_statuses(session, asset_id)
    return [s.method for s in statuses if not measured or (s.series and measured.isdisjoint(s.series))]


def method_statuses(session: Session, asset_id: str) -> list[MethodStatus]:
    return list(session.scalars(_STATUSES, {"asset": asset_id}))


def open_findings(session: Session, asset_id: str) -> list[Finding]:
    """Oldest first."""
    return list(session.scalars(_OPEN, {"asset": asset_id}))
