"""Dissolved gas: one finding for the main tank and one for the tap changer, from all their gases."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from wearline.assets import Asset
from wearline.core.backend import Backend
from wearline.core.reading_store import BEGINNING
from wearline.core.texts import _
from wearline.core.times import DAY_US, to_micros
from wearline.diagnosis import Finding, NextSample, Verdict, open_findings, report_findings, report_status
from wearline.tabular.compartments import MAIN_TANK
from wearline.transformers import gas_words, tap_changer_words
from wearline.transformers.gas_record import GasRecord
from wearline.transformers.schemas.gas import GasResult
from wearline.transformers.standards import applies_to
from wearline.transformers.stored import Stored, compartment
from wearline_models.transformer.gas_history import RATE_DAYS
from wearline_models.transformer.gas_tables import GASES, JUDGED

INPUTS = GASES
METHOD = "gas"
TAP_CHANGER_METHOD = "tap_changer_gas"
SEVERITIES = (None, "info", "warning", "critical")

_HOLD_DAYS = 30  # A monitor's finding eases only after so long, or one near a limit would come and go.
_NEW_NAME_DAYS = 3  # A monitor must give a graver name for so long before the finding takes it.
_ARCS = ("D1", "D2", "DT")  # These do not wait.

Faults = Mapping[str, tuple[str, str]]  # each code's title and advice, the mildest first


@dataclass(frozen=True)
class _Compartment:
    point: str
    record: GasRecord
    recent: list[GasResult]  # oldest first

    @property
    def severity_rank(self) -> int:
        return max(SEVERITIES.index(result.severity) for result in self.recent)

    @property
    def gravest(self) -> list[GasResult]:
        """The newest results of the highest severity, newest first."""
        severity = SEVERITIES[self.severity_rank]
        return [result for result in reversed(self.recent) if result.severity == severity][:_NEW_NAME_DAYS]


def diagnose(backend: Backend, asset: Asset, since: int) -> None:
    if not applies_to(backend.kinds, asset, "gas.toml"):
        return
    stored = Stored(backend, asset)
    points = stored.points_with(JUDGED)
    main = [point for point in points if compartment(point) == MAIN_TANK]
    _report(stored, METHOD, main, gas_words.FAULTS)
    _report(stored, TAP_CHANGER_METHOD, [point for point in points if point not in main], tap_changer_words.FAULTS)


def _report(stored: Stored, method: str, points: list[str], faults: Faults) -> None:
    records = {point: stored.gas(point, RATE_DAYS + _HOLD_DAYS) for point in points}
    found = [_Compartment(point, own, own.results(_recent_rows(own))) for point, own in records.items() if own]
    judged = [own for own in found if not own.recent[-1].not_assessed]
    asset_id = stored.asset.id
    as_of = max((own.recent[-1].time for own in found if own.recent[-1].time), default=stored.backend.clock())
    with stored.backend.state.write() as session:
        standing = [finding for finding in open_findings(session, asset_id) if finding.method == method]
        worst = max(judged, key=lambda own: own.severity_rank, default=None)
        # A sample that cannot be believed clears nothing.
        if worst or not any(own.record.facts.problem is None for own in found):
            report_findings(session, asset_id, method, _verdicts(worst, standing, faults) if worst else [], as_of)
        report_status(
            session,
            asset_id,
            method,
            as_of,
            [name for own in judged or found for name in stored.names_at(own.point, JUDGED)],
            not_assessed=found[0].recent[-1].not_assessed if found and not judged else None,
            next_sample=_next_sample(judged),
        )


def _recent_rows(record: GasRecord) -> list[int]:
    """A laboratory's newest sample; or a monitor's last reading of each recent day since the oil was treated."""
    history = record.history
    last = len(record.times) - 1
    if not history.smoothed[last]:
        return [last]
    start = max(record.times[last] - _HOLD_DAYS * DAY_US, record.times[history.first_row[last]])
    return [row for row in record.last_of_each(1) if record.times[row] >= start]


def _next_sample(judged: Collection[_Compartment]) -> NextSample | None:
    """Counted from a laboratory's last sample. A monitor's finding gets its confirming sample as its response."""
    due = [
        (newest.next_sample, own.point or _("main tank"))
        for own in judged
        if (newest := own.recent[-1]).next_sample and not newest.smoothed
    ]
    if not due:
        return None
    by, place = min(due)
    return NextSample(by, _("Take an oil sample for dissolved gas from the {place}", place=place))


def _verdicts(own: _Compartment, standing: list[Finding], faults: Faults) -> list[Verdict]:
    result = own.gravest[0]
    if result.severity is None or result.code is None:
        return []
    # An oil treatment takes away the gas that gave the old name.
    first_row = own.record.history.first_row[-1]
    treated = own.record.times[first_row] if first_row else BEGINNING
    code = lasting_code(own.gravest, [old for old in standing if to_micros(old.since) >= treated], faults)
    evidence = [_("Sampled at: {point}.", point=own.point)] if own.point else []
    evidence += result.evidence
    advice = result.advice
    if code != result.code:
        evidence.append(
            _("The newest gases alone suggest: {title}. An open finding keeps its gravest name.", title=result.title)
        )
        advice = advice.replace(faults[result.code][1], faults[code][1])
    verdicts = [Verdict(code, faults[code][0], result.severity, result.confidence or "low", " ".join(evidence), advice)]
    if own.record.facts.compartment == MAIN_TANK and code != "paper":
        (newest,) = own.record.assess([len(own.record.times) - 1])
        if sign := gas_words.paper_sign(newest, own.record.tables):
            verdicts.append(Verdict("paper", faults["paper"][0], "info", "low", sign, faults["paper"][1]))
    return verdicts


def lasting_code(newest_first: list[GasResult], standing: Collection[Finding], faults: Faults) -> str:
    """An open finding's name only ever becomes graver, so it cannot go back and forth.

    A finding that was only a note, and now becomes an alert, starts afresh: the old name may be of an old fault.
    """
    gravity = list(faults).index
    codes = [result.code for result in newest_first if result.code]
    alerting = newest_first[0].severity != "info"
    kept = [own.code for own in standing if own.code in faults and not (alerting and own.severity == "info")]
    if not kept:
        return codes[0]
    candidate = codes[0] if codes[0] in _ARCS and not set(kept) & set(_ARCS) else min(codes, key=gravity)
    return max(candidate, *kept, key=gravity)
