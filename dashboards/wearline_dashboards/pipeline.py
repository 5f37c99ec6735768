"""Wearline's own health: are readings coming in, being worked on, and are notices going out?"""

from grafana_foundation_sdk.builders import stat, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard

from wearline_dashboards.names import PIPELINE
from wearline_dashboards.panels import FROM_NOW, Column, board, chart, figure, listing
from wearline_dashboards.queries import NOW, lines

# A dead server must not leave a row of reassuring zeros behind.
_LATEST = '"heartbeat" WHERE time > now() - 3m'


def last_heartbeat() -> stat.Panel:
    panel = figure("Last heartbeat", 'last("beat")', '"heartbeat"', unit=FROM_NOW, empty="Never")
    return panel.description("The server writes one every 30 s. If it is older, so is everything else here.")


def pipeline() -> Dashboard:
    def latest(title: str, field: str, alarm: str | None = None, unit: str = "none") -> stat.Panel:
        return figure(title, f'last("{field}")', _LATEST, unit=unit, alarm=alarm, empty="Unknown")

    agents = [
        Column("Agent", "agent", width=200),
        Column("State", "state", width=100, colored=True),
        Column("Last heard", "last_seen", FROM_NOW, 150),
        Column("Batches waiting", "waiting", width=140),
        Column("Problems", "problems"),
    ]
    rate = 'SELECT count("value") / 5 AS "Readings" FROM "readings" WHERE $timeFilter GROUP BY time(5m) fill(0)'
    queues = 'SELECT max("waiting") FROM "queues" WHERE $timeFilter GROUP BY time($__interval), "service" fill(null)'
    return (
        board(PIPELINE, "Pipeline", "The health of Wearline itself.", "now-6h")
        .with_panel(last_heartbeat())
        .with_panel(latest("Newest reading", "newest_reading", unit=FROM_NOW))
        .with_panel(latest("Agents online", "agents_online"))
        .with_panel(latest("Agents lost or silent", "agents_down", "red"))
        .with_panel(latest("Device or outbox problems", "agent_problems", "orange"))
        .with_panel(latest("Failing destinations", "destinations_failing", "red"))
        .with_panel(listing("Agents", agents, f'"agents" WHERE {NOW}', order="agent", empty="No agent has connected"))
        .with_panel(chart("Readings a minute, by time of measurement", "short", lines(rate)).min(0))
        .with_panel(_counts(chart("Changes waiting for each service", "short", lines(queues, alias="$tag_service"))))
        .with_panel(_trend("Batches waiting at the agents", "batches_waiting"))
        .with_panel(_trend("Readings rejected in the last hour", "rejected_last_hour"))
        .with_panel(_trend("Notices waiting to be sent", "notices_waiting"))
    )


def _trend(title: str, field: str) -> timeseries.Panel:
    text = (
        f'SELECT max("{field}") AS "{title}" FROM "heartbeat" WHERE $timeFilter GROUP BY time($__interval) fill(null)'
    )
    return _counts(chart(title, "short", lines(text))).span(8).height(7)


def _counts(panel: timeseries.Panel) -> timeseries.Panel:
    """An interval holds at least one beat, so a gap in the line means that the server was down."""
    return panel.interval("1m").min(0).decimals(0)
