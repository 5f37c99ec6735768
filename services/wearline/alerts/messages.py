"""Notices in words, and as JSON."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from wearline.alerts.incidents import plain
from wearline.alerts.refusals import new_message_id
from wearline.alerts.stored import RANK
from wearline.alerts.tables import Notice
from wearline.core import glossary, words
from wearline.core.caller import Caller, acting_as
from wearline.core.glossary import term
from wearline.core.texts import _, ngettext, plural
from wearline.planning import ORDER_STATES

_IN_FULL = 5
_IN_BRIEF = 50
_SHORT_TITLE = 100
_LEAD = {
    "raised": "{severity}",
    "worsened": _("Now {severity}"),
    "reminder": _("Still {severity}"),
    "escalated": _("{severity}, not acknowledged"),
    "cleared": _("Cleared"),
}


@dataclass(frozen=True)
class Message:
    id: str  # the same on every attempt, so that a receiver can drop a repeat
    type: str  # alerts, digest, work_order or test
    severity: str  # the worst in it; or cleared
    title: str
    body: str
    alerts: list[dict[str, Any]]
    work_order: dict[str, Any] | None = None

    def json(self) -> bytes:
        return json.dumps({name: value for name, value in vars(self).items() if value is not None}).encode()


def compose(notices: Sequence[Notice], console_url: str, time_zone: str) -> Message:
    first = notices[0]
    assert first.message
    if first.reason == "digest":
        return _digest(first.message, first.content, console_url)
    if first.reason == "order":
        return _order_event(first.message, first.content, console_url)
    if first.reason == "summary":
        return _summary(first.message, first.content, console_url)
    alerts = [_linked(notice.content, console_url) | {"reason": notice.reason} for notice in notices]
    shown = _worst_first(alerts)
    title = _headline(shown[0]) + (" " + plural("(and {n} more)", len(shown) - 1) if len(shown) > 1 else "")
    with acting_as(Caller(zone=ZoneInfo(time_zone))):
        parts = [words.in_own_zone(_in_full(alert, headed=len(shown) > 1)) for alert in shown[:_IN_FULL]]
    if rest := shown[_IN_FULL:]:
        parts.append(_in_brief([_headline(alert) for alert in rest], len(rest), console_url))
    severity = "cleared" if shown[0]["state"] == "cleared" else shown[0]["severity"]
    return Message(first.message, "alerts", severity, title, "\n\n".join(parts), alerts)


def trial_message(by: str, console_url: str) -> Message:
    body = _(
        "{by} sent this to see that notices arrive here. Nothing is wrong.\n{console_url}/alerts",
        by=plain(by),
        console_url=console_url,
    )
    return Message(new_message_id(), "test", "info", _("A test from Wearline"), body, [])


def headline_only(message: Message) -> Message:
    """The least that is still of use. Each body ends with its link to the console."""
    alerts = message.alerts[-1:] if message.type == "alerts" else []
    return replace(
        message, title=_cut(message.title, _SHORT_TITLE), body=message.body.rpartition("\n")[2], alerts=alerts
    )


def fitted_body(message: Message, length_of: Callable[[str], int], longest: int) -> str:
    """The body within a service's limit: as it is, or as many of its most important lines as fit, and its link."""
    if length_of(message.body) <= longest:
        return message.body
    *lines, link = message.body.splitlines()
    if message.type == "alerts" and len(shown := _worst_first(message.alerts)) > 1:
        lines = [_headline(alert) for alert in shown]
        link = shown[0]["url"].rpartition("/")[0]
    ending = _("More in the console:") + "\n" + link
    room = longest - length_of(ending)
    kept = []
    for line in lines:
        if (needed := length_of(line + "\n")) <= room:
            kept.append(line)
            room -= needed
    return "\n".join([*kept, ending])


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _worst_first(alerts: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """People read each alert once, as it last was."""
    latest = {alert["id"]: alert for alert in alerts}.values()
    return sorted(latest, key=lambda alert: (alert["state"] == "cleared", -RANK[alert["severity"]]))


def _digest(message: str, content: dict[str, Any], console_url: str) -> Message:
    alerts = [_linked(alert, console_url) | {"reason": "digest"} for alert in content["alerts"]]
    title = ngettext(
        "Daily digest: {n:,} open alert, {cleared} cleared",
        "Daily digest: {n:,} open alerts, {cleared} cleared",
        content["open"],
        cleared=content["cleared"],
    )
    lines = [
        f"{glossary.label(alert['severity'])}, {term(alert['state'])}: {_subject(alert)}."
        + ("" if alert["state"] == "cleared" else " " + _("Time left: {time_left}", time_left=alert["time_left"]))
        for alert in alerts
    ]
    body = _in_brief(lines or [_("Nothing needs attention.")], content["open"] + content["cleared"], console_url)
    return Message(message, "digest", "info", title, body, alerts)


def _summary(message: str, content: dict[str, Any], console_url: str) -> Message:
    alerts = [_linked(alert, console_url) | {"reason": "summary"} for alert in content["alerts"]]
    lines = [
        f"{glossary.label(alert['severity'])}: {_subject(alert)}."
        + (" " + _("Its readings are old.") if alert["historic"] else "")
        for alert in alerts
    ]
    severity = "info" if alerts[0]["historic"] else alerts[0]["severity"]
    title = ngettext(
        "Late or imported readings have raised {n:,} alert",
        "Late or imported readings have raised {n:,} alerts",
        content["open"],
    )
    return Message(message, "digest", severity, title, _in_brief(lines, content["open"], console_url), alerts)


def _order_event(message: str, order: dict[str, Any], console_url: str) -> Message:
    url = f"{console_url}/work/{order['id']}"
    happened = _("Changed") if order["event"] == "changed" else ORDER_STATES[order["event"]]
    title = plain(
        _(
            "[{happened}] Work order {id}, {asset}: {title}",
            happened=happened,
            id=order["id"],
            asset=order["asset"],
            title=order["title"],
        )
    )
    facts = {
        _("Date"): order["date"],
        _("Priority"): order["priority"],
        _("Assigned to"): order["assignee"],
        _("Note"): order["note"],
    }
    lines = [f"{name}: {plain(text)}" for name, text in facts.items() if text]
    return Message(message, "work_order", "info", title, "\n".join([*lines, url]), [], order | {"url": url})


def _linked(alert: dict[str, Any], console_url: str) -> dict[str, Any]:
    return alert | {"url": f"{console_url}/alerts/{alert['id']}"}


def _subject(alert: dict[str, Any]) -> str:
    return f"{alert['asset_id']}: {alert['title']}" if alert["asset_id"] else str(alert["title"])


def _headline(alert: dict[str, Any]) -> str:
    return f"[{_LEAD[alert['reason']].format(severity=term(alert['severity'])).capitalize()}] {_subject(alert)}"


def _in_full(alert: dict[str, Any], *, headed: bool) -> str:
    facts = {
        _("Machine"): ", ".join(filter(None, (alert["asset_id"], alert["asset_name"], alert["site"]))),
        _("Agent"): alert["agent"],
        _("Measured"): alert["measured"],
        _("Since"): words.date_time(datetime.fromisoformat(alert["since"]).astimezone(UTC)),
    }
    if alert["state"] == "cleared":
        facts[_("Cleared")] = alert["note"]
    else:
        facts |= {_("Time left"): alert["time_left"], _("What to do"): alert["advice"]}
    lines = [f"{name}: {plain(text)}" for name, text in facts.items() if text]
    return "\n".join([*([_headline(alert)] if headed else []), *lines, alert["url"]])


def _in_brief(lines: Sequence[str], total: int, console_url: str) -> str:
    more = [_("And {total:,} more.", total=total - _IN_BRIEF)] if total > _IN_BRIEF else []
    return "\n".join([*lines[:_IN_BRIEF], *more, f"{console_url}/alerts"])
