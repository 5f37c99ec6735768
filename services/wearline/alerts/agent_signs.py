"""An agent that has gone silent, or that reports trouble."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from wearline.agents import UNWATCHED, Trouble, present_troubles
from wearline.alerts.rules import Rule, Rules
from wearline.alerts.signs import RECENT, SWITCHED_OFF, Cleared, Sign, Verdicts, key_of
from wearline.alerts.silence import UsualIntervals
from wearline.alerts.tables import SignRow
from wearline.core import words
from wearline.core.texts import _, ngettext
from wearline.core.times import from_micros
from wearline.readings import AgentRow, SeriesRow

_LOST_AFTER = timedelta(minutes=2)
_SILENT_AFTER = timedelta(minutes=5)
_PROBLEM_HOLD_S = 60.0
_HOW_IT_ENDED = {"lost": _("Its connection broke."), "stopped": _("It was stopped.")}


def judge_agents(
    session: Session,
    rules: Rules,
    signs: Mapping[str, SignRow],
    intervals: UsualIntervals,
    now: datetime,
    *,
    settled: bool,
) -> Verdicts:
    """Until the server has `settled` after a start, a silence may be its own."""
    agents = session.scalars(select(AgentRow)).all()
    of_agents = {key: sign for key, sign in signs.items() if sign.type == "agent"}
    by_sender: dict[str, list[Trouble]] = defaultdict(list)
    for trouble in present_troubles(session, agents, now):
        by_sender[trouble.sender].append(trouble)
    verdicts: Verdicts = {}
    # A program that posts its readings over HTTP is no agent, but its readings can be rejected too.
    for sender in {*by_sender, *(sign.agent or "" for sign in of_agents.values())} - {agent.name for agent in agents}:
        rule = rules.of_agent(sender)
        own = {each: sign for each, sign in of_agents.items() if sign.agent == sender}
        verdicts |= dict.fromkeys(own, SWITCHED_OFF) if rule.off else _problems(by_sender[sender], rule, own, now)
    for agent in agents:
        rule = rules.of_agent(agent.name)
        key = key_of("agent", agent.name)
        own = {each: sign for each, sign in of_agents.items() if sign.agent == agent.name}
        if rule.off:
            verdicts |= dict.fromkeys(own, SWITCHED_OFF)
            continue
        if silence := own.pop(key, None):
            if agent.last_seen <= silence.since:
                continue
            verdicts[key] = Cleared(_("The agent has been heard again."))
        elif settled and (silent := _silent(session, agent, rule, intervals, now)):
            verdicts[key] = silent
            continue
        verdicts |= _problems(by_sender[agent.name], rule, own, now)
    return verdicts


def _silent(session: Session, agent: AgentRow, rule: Rule, intervals: UsualIntervals, now: datetime) -> Sign | None:
    silence = now - agent.last_seen
    allowed = _LOST_AFTER if agent.state == "lost" else _SILENT_AFTER
    if silence < (timedelta(seconds=rule.after_s) if rule.after_s else allowed):
        return None
    own = select(SeriesRow).filter_by(agent=agent.name)
    newest = session.scalars(own.order_by(SeriesRow.last_time.desc()).limit(20)).all()
    # A device that publishes by itself has no heartbeat, and may speak once an hour.
    if rule.after_s is None and agent.state != "lost":
        usual = [each for row in newest if (each := intervals.of(row.asset_id, row.parameter, row.last_time))]
        if usual and silence < 3 * min(usual):
            return None
    count = session.scalar(select(func.count(SeriesRow.asset_id.distinct())).filter_by(agent=agent.name)) or 0
    loaded_history = bool(newest) and agent.last_seen - from_micros(newest[0].last_time) > RECENT
    return Sign(
        type="agent",
        agent=agent.name,
        severity=rule.severity or "warning",
        title=_("Agent {agent} is silent", agent=agent.name),
        measured=ngettext(
            "Last heard on {time}. It sends for {n:,} asset. {how_it_ended}",
            "Last heard on {time}. It sends for {n:,} assets. {how_it_ended}",
            count,
            time=words.date_time(agent.last_seen),
            how_it_ended=_HOW_IT_ENDED.get(agent.state, ""),
        ).strip(),
        time_left=UNWATCHED,
        advice=_("Check the gateway's power and network, and that the agent is running."),
        since=agent.last_seen,
        as_of=now,
        historic=agent.state != "lost" and loaded_history,
    )


def _problems(present: list[Trouble], rule: Rule, signs: Mapping[str, SignRow], now: datetime) -> Verdicts:
    hold = timedelta(seconds=_PROBLEM_HOLD_S if rule.clear_hold_s is None else rule.clear_hold_s)
    verdicts: Verdicts = {
        key: Cleared(_("It is no longer reported.")) for key, sign in signs.items() if now - sign.as_of >= hold
    }
    for trouble in present:
        key = key_of("agent", trouble.sender, ascii(trouble.code))
        verdicts.pop(key, None)
        if key in signs and now - signs[key].as_of < hold / 6:
            continue
        verdicts[key] = Sign(
            type="agent",
            agent=trouble.sender,
            severity=rule.severity or trouble.severity,
            title=trouble.title,
            measured=trouble.measured,
            time_left=trouble.time_left,
            advice=trouble.advice,
            since=now,
            as_of=now,
        )
    return verdicts
