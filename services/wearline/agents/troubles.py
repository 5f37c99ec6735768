"""What is wrong with the senders that are still heard, in words for an alert."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy.orm import Session

from wearline.agents.rejections import Run, rejection_runs
from wearline.core import words
from wearline.core.texts import _, ngettext
from wearline.readings import AgentRow

UNWATCHED = _("Not known: without readings, a fault would go unseen.")

_LONGEST_NAME = 200
_LINK_HOLD = timedelta(seconds=25)  # After an outage of the server, the agent's next heartbeat takes it back.
_MOST_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class Trouble:
    sender: str  # an agent, or the user who posts readings
    code: str  # the same for as long as it is the same trouble
    title: str
    measured: str
    advice: str
    severity: str = "warning"
    time_left: str = UNWATCHED


def present_troubles(session: Session, agents: Iterable[AgentRow], now: datetime) -> list[Trouble]:
    found = []
    for agent in agents:
        found += [trouble for where in agent.problems if (trouble := _reported(agent, where))]
        found += _slow_clocks(agent, now)
    return found + [_rejected(run) for run in rejection_runs(session, now)]


def _reported(agent: AgentRow, where: str) -> Trouble | None:
    details = (agent.details or {}).get(where, {})
    kind = details.get("kind", "outbox" if where == "outbox" else "source")
    if kind == "link" and agent.last_seen - datetime.fromisoformat(details["since"]) < _LINK_HOLD:
        return None
    name = where[:_LONGEST_NAME]
    asset = (details.get("asset") or "")[:_LONGEST_NAME]
    source = _("{name} for {asset}", name=name, asset=asset) if asset and asset not in name else name
    title, advice, time_left = {
        "outbox": (
            _("Agent {agent} cannot keep its readings", agent=agent.name),
            _("Check the gateway's disk and its link."),
            _("Readings are being missed now."),
        ),
        "link": (
            _("Agent {agent} cannot deliver all its readings", agent=agent.name),
            _("Check the broker's rights and limits."),
            UNWATCHED,
        ),
        "clock": (
            (
                _("Agent {agent} has found a wrong clock at {asset}", agent=agent.name, asset=asset)
                if asset
                else _("Agent {agent} has found a wrong clock", agent=agent.name)
            ),
            _("Set the clock and its time zone, or give the device a time server."),
            _("No hurry: the readings still count, under corrected times."),
        ),
        "field": (
            _("Agent {agent} gets no value from {source}", agent=agent.name, source=source),
            _("Check the sensor, and this value in the agent's file. `wearline-edge --check` tries it."),
            UNWATCHED,
        ),
        "skipped": (
            _("Agent {agent} skips some of {source}", agent=agent.name, source=source),
            _("Check the source's settings with `wearline-edge --check`."),
            UNWATCHED,
        ),
    }.get(
        kind,
        (
            _("Agent {agent} cannot read {name}", agent=agent.name, name=name),
            _("Check the device, its power and its cable."),
            UNWATCHED,
        ),
    )
    return Trouble(
        sender=agent.name,
        code=name,
        title=title,
        measured=str(agent.problems[where]),
        advice=advice,
        severity="critical" if kind == "outbox" else "warning",
        time_left=time_left,
    )


def _slow_clocks(agent: AgentRow, now: datetime) -> list[Trouble]:
    lags = {
        asset: lag for asset, lag in (agent.slow_clocks or {}).items() if datetime.fromisoformat(lag["until"]) > now
    }
    if not lags:
        return []
    asset, lag = max(lags.items(), key=lambda item: item[1]["behind_s"])
    return [
        Trouble(
            sender=agent.name,
            code="/slow clock",
            title=_("The clock of {agent} is behind", agent=agent.name),
            measured=_(
                "Its readings of {assets} arrive live, but their times are {age} old. They are filed under "
                "those old times. A recent one of {asset} was {parameter} = {value}.",
                assets=_listed(sorted(lags)),
                age=_length(timedelta(seconds=lag["behind_s"])),
                asset=asset,
                parameter=lag["parameter"],
                value=words.number(lag["value"]),
            ),
            advice=_("Set the sender's clock and its time zone, or give it a time server."),
            time_left=_("Not known: a fault would be taken for an old one."),
        )
    ]


def _rejected(run: Run) -> Trouble:
    readings = ngettext("{n:,} reading", "{n:,} readings", run.count)
    if run.assets:
        readings = _("{readings} of {assets}", readings=readings, assets=_listed(run.assets))
    if run.ahead is None:
        return Trouble(
            sender=run.sender,
            code="/rejected",
            title=_("Readings from {sender} are being rejected", sender=run.sender),
            measured=_("{readings} were rejected in a row. The last: {reason}", readings=readings, reason=run.reason),
            advice=_("The page Incoming data lists each one with its reason."),
        )
    length = _length(abs(run.ahead))
    if run.ahead > timedelta(0):
        title = _("The clock of {sender} is ahead", sender=run.sender)
        cause = _("Its times are {length} ahead, so {readings} were rejected.", length=length, readings=readings)
    else:
        title = _("The clock of {sender} is behind", sender=run.sender)
        cause = _("Its times are {length} behind, so {readings} were rejected.", length=length, readings=readings)
    return Trouble(
        sender=run.sender,
        code="/rejected for its time",
        title=title,
        measured=cause + " " + _("The last had {values}.", values=run.values),
        advice=_("Set the sender's clock and its time zone, or give it a time server."),
    )


def _length(time: timedelta) -> str:
    hours = time / timedelta(hours=1)
    return words.duration(hours / 24) if hours >= 48 else _("{hours:g} h", hours=round(hours, 1))


def _listed(names: list[str]) -> str:
    return words.some_of(names, _MOST_NAMED)
