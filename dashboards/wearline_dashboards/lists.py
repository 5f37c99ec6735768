"""The tables that several dashboards show."""

from grafana_foundation_sdk.builders import table

from wearline_dashboards.panels import DATE, FROM_NOW, TO_ASSET, TO_CONSOLE, Column, listing
from wearline_dashboards.queries import NOW

ASSET = Column("Asset", "asset", width=120, link=TO_ASSET)
ALERT = [
    Column("Severity", "severity", width=90, colored=True),
    Column("About", "subject", width=130),
    Column("Alert", "title", link=TO_CONSOLE),
    Column("Measured", "measured"),
]


def or_agents(where: str) -> str:
    """A silent agent belongs to no site or asset, and may concern any of them."""
    return f"(({where}) OR \"asset\"::tag = '')"


def open_alerts(where: str) -> table.Panel:
    columns = [
        *ALERT,
        Column("Time left", "time_left"),
        Column("What to do", "advice"),
        Column("Raised", "raised", FROM_NOW, 120),
        Column("State", "state", width=120),
    ]
    source = f'"alerts" WHERE "open" = 1 AND {where}'
    return listing("Open alerts", columns, source, order="urgency", empty="No open alerts")


def work_due(where: str) -> table.Panel:
    columns = [
        Column("Due", "due", DATE, 110),
        ASSET,
        Column("Work", "title", link=TO_CONSOLE),
        Column("State", "state", width=110),
        Column("Takes", "hours", "suffix: h", 70),
        Column("Why", "why"),
    ]
    return listing("Work due", columns, f'"work" WHERE {NOW} AND {where}', order="due", empty="No work is planned")
