"""The condition is decided before the database is locked. Alerts can come in between."""

from support.plant import add_asset, add_readings, refit
from wearline.condition.evidence import OpenAlert
from wearline.condition.gathering import gather_evidence
from wearline.condition.stored import decide, note_alerts, store_decision
from wearline.condition.tables import Outlook


def test_an_alert_that_comes_during_a_decision_is_not_overwritten_by_good(backend, clock):
    asset = add_asset(backend, "M")
    add_readings(backend, "M", "vibration_mm_s", [1.2, 1.3, 1.2, 1.3, 1.2, 1.3, 1.2])
    refit(backend)
    with backend.state.read() as session:
        decision = decide(session, gather_evidence(session, backend.kinds, asset), clock())
    assert decision.condition.reasons[0].state == "good"
    with backend.state.write() as session:
        note_alerts(session, "M", [OpenAlert("rate", "warning", "Rising fast", "vibration_mm_s", clock())], clock())
    with backend.state.write() as session:
        store_decision(session, decision, clock())
        assert session.get(Outlook, "M").state == "warning"
