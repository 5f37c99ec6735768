"""Keeps each machine's condition in the database, so that a large fleet sorts quickly."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import bindparam, or_, select
from sqlalchemy.orm import Session

from wearline.assets import AssetRow, zone_of
from wearline.condition.decide import Condition, Life, condition_of, may_promise, undecided
from wearline.condition.evidence import Evidence, OpenAlert
from wearline.condition.needs import Need
from wearline.condition.reasons import Reason, alert_reason
from wearline.condition.states import URGENCY
from wearline.condition.tables import Outlook
from wearline.core import changes
from wearline.core.caller import days_in
from wearline.core.database import ASSET, upsert
from wearline.core.texts import _

log = logging.getLogger(__name__)

QUEUE = "condition"

_EXISTS = select(AssetRow.id).filter_by(id=ASSET)
_OPEN_ALERTS = select(Outlook.alerts).filter_by(asset_id=ASSET)
_ALERTS = TypeAdapter(list[OpenAlert])
_IS_DUE = or_(Outlook.review_at.is_(None), Outlook.review_at <= bindparam("now"))
_DUE_FOR_REVIEW = select(Outlook.asset_id).where(_IS_DUE).limit(bindparam("limit"))
_NEEDS = TypeAdapter(list[Need])
_REASONS = TypeAdapter(list[Reason])


class Decision(NamedTuple):
    evidence: Evidence  # with the open alerts
    condition: Condition


def decide(session: Session, evidence: Evidence, now: datetime) -> Decision:
    """It needs no lock, so that ingest and alerts need not wait for it."""
    asset = evidence.asset
    alerts = _ALERTS.validate_python(session.scalar(_OPEN_ALERTS, {"asset": asset.id}) or [])
    evidence = replace(evidence, alerts=alerts)
    try:
        with days_in(zone_of(session, asset.spec.site)):
            return Decision(evidence, condition_of(evidence, now))
    except (ArithmeticError, LookupError, ValueError):  # One asset's odd data must not hold up the fleet.
        log.exception("Could not decide the condition of %s.", asset.id)
        return Decision(evidence, undecided(alerts, now))


def store_decision(session: Session, decision: Decision, now: datetime) -> None:
    """If the alerts have changed meanwhile, it is decided again, so that the state is never better than they are."""
    evidence, condition = decision
    asset = evidence.asset
    if session.scalar(_EXISTS, {"asset": asset.id}) is None:
        return
    outlook = _locked(session, asset.id)
    if _ALERTS.validate_python(outlook.alerts or []) != evidence.alerts:
        condition = decide(session, evidence, now).condition
    needs = _NEEDS.dump_python(list(condition.needs), mode="json", exclude={"__all__": {"topics"}})
    if needs != (outlook.needs or []):
        changes.mark_asset(session, ["planning"], asset.id)
    state_before = outlook.state
    outlook.needs = needs
    outlook.as_of = condition.as_of
    outlook.review_at = condition.review_at
    _set_reasons(outlook, condition.reasons)
    _set_life(outlook, condition.life)
    changes.mark_asset(session, changes.CONDITION, asset.id, routine=outlook.state == state_before)


def note_alerts(session: Session, asset_id: str, alerts: Sequence[OpenAlert], now: datetime) -> None:
    """Called in the transaction that changes the asset's alerts, so the state is at no moment better than they are.

    The full decision follows from the queue: a storm of alerts must not wait for it.
    """
    outlook = _locked(session, asset_id)
    outlook.alerts = _ALERTS.dump_python(list(alerts), mode="json")
    known = [reason for reason in stored_reasons(outlook) if reason.type != "none"]
    worse = [r for r in map(alert_reason, alerts) if r and _is_worse(r, outlook, known)]
    if worse:
        reasons = sorted([*worse, *known], key=lambda reason: URGENCY[reason.state])
        _set_reasons(outlook, reasons)
        if not may_promise(outlook.sure_until, reasons, now):
            _set_life(outlook, None)
    changes.mark_asset(session, [QUEUE], asset_id)


def _is_worse(reason: Reason, outlook: Outlook, known: Sequence[Reason]) -> bool:
    is_first_critical = reason.critical and not any(other.critical for other in known)
    return is_first_critical or URGENCY[reason.state] < URGENCY[outlook.state]


def stored_reasons(outlook: Outlook) -> list[Reason]:
    """Worst first. A condition that an earlier version stored has only its one reason, until it is reviewed."""
    return _REASONS.validate_python(
        outlook.reasons or [{"state": outlook.state, "type": "none", "text": outlook.reason}]
    )


def needs_by_asset(session: Session, asset_ids: Collection[str] | None = None) -> dict[str, list[Need]]:
    """The work that is due, of the whole fleet or of these assets."""
    query = select(Outlook.asset_id, Outlook.needs)
    rows = session.execute(query if asset_ids is None else query.where(Outlook.asset_id.in_(asset_ids)))
    return {asset_id: _NEEDS.validate_python(needs) for asset_id, needs in rows if needs}


def due_for_review(session: Session, now: datetime, limit: int) -> list[str]:
    """The assets whose condition may have changed because time has passed."""
    return list(session.scalars(_DUE_FOR_REVIEW, {"now": now, "limit": limit}))


def _locked(session: Session, asset_id: str) -> Outlook:
    """The alert service and this feature's worker both write the row, so they take turns."""
    outlook = session.get(Outlook, asset_id, with_for_update=True)
    if outlook is None:
        blank = {"asset_id": asset_id, "state": "no_readings", "reason": _("No readings have arrived yet.")}
        session.execute(upsert(session, Outlook).values(blank).on_conflict_do_nothing())
        outlook = session.get_one(Outlook, asset_id, with_for_update=True)
    return outlook


def _set_reasons(outlook: Outlook, reasons: Sequence[Reason]) -> None:
    outlook.state = reasons[0].state
    outlook.reason = reasons[0].text
    outlook.reasons = _REASONS.dump_python(list(reasons), mode="json")


def _set_life(outlook: Outlook, life: Life | None) -> None:
    outlook.limited_by = life.limited_by if life else None
    outlook.limited_part = life.part if life else None
    outlook.life_used = life.life_used if life else None
    outlook.sure_until = life.sure_until if life else None
    outlook.likely_until = life.likely_until if life else None
