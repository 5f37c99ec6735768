"""The life of an alert: raised, worsened, acknowledged, shelved, cleared; and who is told of each step."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from wearline.access import Person
from wearline.alerts.outbox import Outbox
from wearline.alerts.signs import RECENT, Cleared, Sign, Verdicts
from wearline.alerts.stored import RANK, get_alert, lock_alerts
from wearline.alerts.tables import Alert, AlertEvent, SignRow
from wearline.assets import AssetRow
from wearline.condition import OpenAlert, note_alerts
from wearline.core import words
from wearline.core.errors import InputError
from wearline.core.texts import _, plural
from wearline.planning import assets_in_work

_WORDS = ("title", "measured", "time_left", "advice")
_LONGEST_TEXT = 2000
# Of equally severe signs, the one that says most about the cause gives the alert its words.
_LEADING_TYPES = {"finding": 0, "level": 1, "life": 2}
_OTHER_SIGNS_NAMED = 5
_MOST_LATE_ALERTS_ANNOUNCED = 3
_FROM_READINGS = ("level", "rate", "life", "finding", "sensor")


@dataclass
class Applied:
    """The assets whose signs were raised or cleared, and those with a verdict that was out of date.

    None stands for signs of no asset.
    """

    changed: set[str | None] = field(default_factory=set)
    dropped: set[str | None] = field(default_factory=set)


class _Before(NamedTuple):
    title: str
    severity: str
    historic: bool
    announced: bool


def open_alerts(session: Session, *where: ColumnElement[bool]) -> list[Alert]:
    return list(session.scalars(select(Alert).where(Alert.open_key.is_not(None), *where).order_by(Alert.id)))


def open_signs(session: Session, *where: ColumnElement[bool]) -> dict[str, SignRow]:
    rows = session.scalars(select(SignRow).where(SignRow.open_key.is_not(None), *where).order_by(SignRow.id))
    return {str(row.open_key): row for row in rows}


def plain(text: str) -> str:
    """One line that every database and mail header takes."""
    return "".join(c if c.isprintable() else " " for c in text[:_LONGEST_TEXT])


class Incidents:
    """Changes alerts inside one write transaction, which also queues their notices."""

    def __init__(self, session: Session, now: datetime) -> None:
        lock_alerts(session)
        self._session = session
        self._now = now
        self._outbox = Outbox(session, now)

    def apply(self, verdicts: Verdicts, judged_at_event: int) -> Applied:
        """A verdict on a sign whose alert has changed since `judged_at_event` may be out of date, and is dropped."""
        applied = Applied()
        if not verdicts:
            return applied
        since_judged = select(AlertEvent.alert_id).where(AlertEvent.id > judged_at_event)
        moved = set(self._session.execute(select(Alert.asset_id, Alert.agent).where(Alert.id.in_(since_judged))))
        rows: dict[str, SignRow] = {}
        for keys in _chunks(verdicts):
            rows |= open_signs(self._session, SignRow.open_key.in_(keys))
        by_owner: dict[tuple[str | None, str | None], Verdicts] = {}
        for key, verdict in verdicts.items():
            if about := verdict if isinstance(verdict, Sign) else rows.get(key):
                by_owner.setdefault((about.asset_id, about.agent), {})[key] = verdict
        in_work = assets_in_work(self._session)
        for owner in sorted(by_owner, key=lambda owner: owner[0] or ""):
            asset_id = owner[0]
            if owner in moved:
                applied.dropped.add(asset_id)
            elif self._apply_to(asset_id, by_owner[owner], rows, silenced=asset_id in in_work):
                applied.changed.add(asset_id)
        return applied

    def release_held(self) -> None:
        """A few late results are announced as any other. Many, or old history, make one summary."""
        held = open_alerts(self._session, Alert.held.is_(True))
        summarised = len(held) > _MOST_LATE_ALERTS_ANNOUNCED or any(alert.historic for alert in held)
        for alert in held:
            alert.held = False
            if summarised:
                alert.announced = alert.announced or not alert.historic
            self._announce(alert, "raised")
        if summarised:
            self._outbox.summarise([alert for alert in held if not alert.silenced])

    def follow_work(self, alert_ids: Collection[int]) -> None:
        """Silences these alerts, or lets them speak again, as work on their assets begins and ends."""
        in_work = assets_in_work(self._session) if alert_ids else set()
        for alert in filter(None, (self._session.get(Alert, number) for number in alert_ids)):
            if alert.open_key and alert.silenced != (alert.asset_id in in_work):
                alert.silenced = not alert.silenced
                self._note(alert, "silenced" if alert.silenced else "unsilenced")
                if alert.silenced:
                    self._outbox.cancel_timers(alert)
                    alert.announced = alert.state == "acknowledged"
                self._announce(alert, "raised")

    def wake_shelved(self) -> None:
        for alert in open_alerts(self._session, Alert.shelved_until <= self._now):
            self._unshelve(alert, None)

    def acknowledge(self, alert_id: int, by: str, note: str) -> Alert:
        alert = self._open(alert_id)
        alert.state = "acknowledged"
        alert.acknowledged_by = by
        alert.shelved_until = None
        alert.announced = True
        self._note(alert, "acknowledged", note, by)
        self._outbox.cancel_timers(alert)
        return alert

    def assign(self, alert_id: int, owner: Person | None, by: str) -> None:
        alert = self._open(alert_id)
        alert.owner_id = owner.id if owner else None
        alert.owner_name = owner.name if owner else None
        self._note(
            alert,
            "assigned",
            _("To {owner_name}.", owner_name=alert.owner_name) if alert.owner_name else _("To nobody."),
            by,
        )

    def shelve(self, alert_id: int, until: datetime, by: str, note: str) -> Alert:
        if until <= self._now:
            raise InputError(_("until: choose a time in the future."))
        alert = self._open(alert_id)
        alert.state = "shelved"
        alert.shelved_until = until
        self._note(alert, "shelved", _("Until {time}. {note}", time=words.date_time(until), note=note).strip(), by)
        self._outbox.cancel_timers(alert)
        return alert

    def unshelve(self, alert_id: int, by: str) -> Alert:
        alert = self._open(alert_id)
        if alert.state == "shelved":
            self._unshelve(alert, by)
        return alert

    def _open(self, alert_id: int) -> Alert:
        alert = get_alert(self._session, alert_id)
        if alert.cleared:
            raise InputError(
                _(
                    "Alert {alert_id} cleared on {time}. It needs nothing more.",
                    alert_id=alert_id,
                    time=words.date_time(alert.cleared),
                )
            )
        return alert

    def _apply_to(self, asset_id: str | None, verdicts: Verdicts, rows: dict[str, SignRow], *, silenced: bool) -> bool:
        """The verdicts on one asset or agent. Returns whether a sign was raised or cleared."""
        session = self._session
        if asset_id is not None:
            asset = session.get(AssetRow, asset_id)
            if asset is None or asset.retired:
                verdicts = {key: verdict for key, verdict in verdicts.items() if isinstance(verdict, Cleared)}
        standing = list(open_signs(session, SignRow.asset_id == asset_id).values()) if asset_id else []
        before = _for_condition(standing)
        touched: dict[int, str | None] = {}  # alerts, each with the reason for which its last sign cleared
        # New signs go first: an alert whose one sign gives way to another is still the same alert.
        for key, verdict in sorted(verdicts.items(), key=lambda item: _new_and_worst_first(item[1])):
            row = rows.get(key)
            if isinstance(verdict, Sign):
                row = self._save_sign(key, verdict, row, standing, silenced=silenced)
                touched.setdefault(row.alert_id, None)
            elif row:
                row.open_key = None
                touched[row.alert_id] = verdict.why
        gained = {row.alert_id for row in standing if row.open_key in verdicts and row.open_key not in rows}
        for alert_id, why in touched.items():
            if alert := session.get(Alert, alert_id):
                self._refresh(alert, why, has_other_signs=why is not None or alert_id in gained)
        if asset_id and (after := _for_condition(standing)) != before:
            note_alerts(session, asset_id, after, self._now)
        return any(isinstance(verdict, Cleared) or key not in rows for key, verdict in verdicts.items())

    def _save_sign(
        self, key: str, sign: Sign, row: SignRow | None, standing: list[SignRow], *, silenced: bool
    ) -> SignRow:
        fields = vars(sign) | {name: plain(getattr(sign, name)) for name in _WORDS}
        related = {other.alert_id for other in standing if set(other.topics) & set(sign.topics)}
        if row is None:
            alert_id = min(related) if related else self._add_alert(key, sign, silenced=silenced).id
            row = SignRow(**fields, open_key=key, alert_id=alert_id)
            self._session.add(row)
            standing.append(row)
        else:
            fields |= {"since": row.since, "historic": row.historic and sign.historic}
            for name, value in fields.items():
                setattr(row, name, value)
        oldest, *others = sorted({row.alert_id, *related})
        for alert_id in others:
            self._merge(self._session.get_one(Alert, alert_id), oldest, standing)
        return row

    def _add_alert(self, key: str, sign: Sign, *, silenced: bool) -> Alert:
        """It has no title until `_refresh` gives it the words of its worst sign."""
        alert = Alert(key=key, asset_id=sign.asset_id, agent=sign.agent, type=sign.type, severity=sign.severity)
        alert.title = ""
        alert.state = "raised"
        alert.since = sign.since
        alert.silenced = silenced
        alert.raised = alert.updated = self._now
        self._session.add(alert)
        self._session.flush()
        return alert

    def _merge(self, alert: Alert, into: int, standing: list[SignRow]) -> None:
        """A new sign has shown two alerts to be one fault. Nobody is told "cleared", because nothing is better."""
        for row in standing:
            if row.alert_id == alert.id:
                row.alert_id = into
        if alert.title:
            self._close(alert, _("It is the same fault as alert {into}, and goes on there.", into=into))
        else:
            self._session.flush()
            self._session.delete(alert)
            self._session.flush()

    def _refresh(self, alert: Alert, why_cleared: str | None, *, has_other_signs: bool) -> None:
        """Brings an alert into line with its signs."""
        if alert.cleared:
            return
        self._session.flush()
        self._session.expire(alert, ["signs"])
        signs = sorted((row for row in alert.signs if row.open_key), key=_leading_first)
        if not signs:
            self._clear(alert, why_cleared or "")
            return
        before = _Before(alert.title, alert.severity, alert.historic, alert.announced)
        _take_words(alert, signs)
        late = alert.type in _FROM_READINGS and self._now - max(row.as_of for row in signs) > RECENT
        summary = f"{alert.title}. {alert.measured}"
        if not before.title:
            alert.held = late
            self._note(alert, "raised", alert.measured)
        elif before.historic and not alert.historic:
            self._note(alert, "confirmed", alert.measured)
        elif RANK[alert.severity] > RANK[before.severity]:
            self._reopen(alert)  # Whoever acknowledged or shelved it had seen something milder.
            self._note(alert, "worsened", summary)
        elif (alert.title, alert.severity) != (before.title, before.severity) or has_other_signs:
            self._note(alert, "changed", summary)
        alert.held = alert.held and late
        if alert.announced and has_other_signs and _is_speaking(alert):
            self._outbox.announce(alert, "raised", only_by_type=True)
        self._announce(alert, "worsened" if before.announced else "raised")

    def _clear(self, alert: Alert, why: str) -> None:
        self._close(alert, why)
        self._outbox.announce_cleared(alert, why)

    def _close(self, alert: Alert, why: str) -> None:
        alert.state = "cleared"
        alert.cleared = self._now
        alert.open_key = None
        alert.shelved_until = None
        alert.held = False
        self._note(alert, "cleared", why)
        self._outbox.cancel_timers(alert)

    def _unshelve(self, alert: Alert, by: str | None) -> None:
        self._reopen(alert)
        self._note(alert, "unshelved", by=by)
        self._announce(alert, "raised")

    def _reopen(self, alert: Alert) -> None:
        alert.state = "raised"
        alert.acknowledged_by = None
        alert.shelved_until = None
        alert.announced = False

    def _announce(self, alert: Alert, reason: str) -> None:
        if _is_speaking(alert) and not alert.announced:
            alert.announced = True
            self._outbox.announce(alert, reason)

    def _note(self, alert: Alert, event: str, note: str = "", by: str | None = None) -> None:
        alert.updated = now = self._now
        entry = AlertEvent(alert_id=alert.id, time=now, event=event, severity=alert.severity, by=by, note=plain(note))
        self._session.add(entry)


def _is_speaking(alert: Alert) -> bool:
    return alert.state == "raised" and not (alert.historic or alert.silenced or alert.held)


def _new_and_worst_first(verdict: Sign | Cleared) -> tuple[int, int]:
    return (1, 0) if isinstance(verdict, Cleared) else (0, -RANK[verdict.severity])


def _leading_first(row: SignRow) -> tuple[int, int, bool, int]:
    return -RANK[row.severity], _LEADING_TYPES.get(row.type, len(_LEADING_TYPES)), row.level != "limit", row.id


def _take_words(alert: Alert, signs: list[SignRow]) -> None:
    leader, *others = signs
    for name in (*_WORDS, "open_key", "type", "severity", "parameter", "as_of"):
        setattr(alert, name, getattr(leader, name))
    if others:
        more = len(others) - _OTHER_SIGNS_NAMED
        titles = "; ".join(row.title for row in others[:_OTHER_SIGNS_NAMED]) + (
            "; " + plural("and {n} more", more) if more > 0 else ""
        )
        alert.measured = _("{measured} Also: {titles}.", measured=leader.measured, titles=titles)
    alert.historic = all(row.historic for row in signs)


def _for_condition(signs: list[SignRow]) -> list[OpenAlert]:
    return [OpenAlert(row.type, row.severity, row.title, row.parameter, row.since) for row in signs if row.open_key]


def _chunks(names: Iterable[str], size: int = 5000) -> Iterable[list[str]]:
    """A statement takes only so many values."""
    rest = iter(names)
    return iter(lambda: list(islice(rest, size)), [])
