"""Agents, unknown series and rejected readings in Excel."""

from collections.abc import Sequence

from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.readings.schemas import AgentAnswer, RejectionAnswer, UnconfiguredSeries
from wearline.web.sheets import Rows


def _agents(_backend: Backend, agents: Sequence[AgentAnswer]) -> Rows:
    for agent in agents:
        yield {
            _("Agent"): agent.name,
            _("Link"): label(agent.state),
            _("Last heard"): agent.last_seen,
            _("Batches waiting"): agent.waiting,
            _("Problems"): [f"{where}: {what}" for where, what in agent.problems.items()],
        }


def _unconfigured(_backend: Backend, unknown: Sequence[UnconfiguredSeries]) -> Rows:
    for series in unknown:
        yield {
            _("Machine"): series.asset,
            _("Parameter, as it was sent"): series.parameter,
            _("Last reading"): series.last_time,
        }


def _rejections(_backend: Backend, rejections: Sequence[RejectionAnswer]) -> Rows:
    for rejection in rejections:
        yield {
            _("Received"): rejection.received,
            _("Sender"): rejection.sender,
            _("Machine"): rejection.asset,
            _("Parameter, as it was sent"): rejection.parameter,
            _("Why"): rejection.reason,
            _("What was sent"): rejection.content,
        }


SHEETS = {AgentAnswer: _agents, UnconfiguredSeries: _unconfigured, RejectionAnswer: _rejections}
