"""Everything that is built, as data and as the files under dashboards/grafana."""

import json
from typing import Any

from wearline_dashboards.alerts import alerts
from wearline_dashboards.fleet import fleet
from wearline_dashboards.heartbeat import heartbeat_rule
from wearline_dashboards.machines import motor, other_machine, transformer
from wearline_dashboards.names import FOLDER
from wearline_dashboards.pipeline import pipeline
from wearline_dashboards.plain import plain


def dashboards() -> dict[str, dict[str, Any]]:
    """By uid."""
    built = [plain(make().build()) for make in (fleet, transformer, motor, other_machine, alerts, pipeline)]
    for dashboard in built:
        for number, panel in enumerate(dashboard["panels"], 1):
            panel["id"] = number
        for control in [*dashboard["links"], *dashboard["annotations"].get("list", [])]:
            del control["placement"]  # the SDK would hide it in a menu
    return {dashboard["uid"]: dashboard for dashboard in built}


def files() -> dict[str, str]:
    """By path."""
    rule = heartbeat_rule("")
    del rule["folderUID"]
    group = {"name": rule.pop("ruleGroup"), "folder": FOLDER, "interval": "1m", "rules": [rule]}
    contents = {f"dashboards/{uid}.json": dashboard for uid, dashboard in dashboards().items()}
    contents["provisioning/alerting/wearline.json"] = {"apiVersion": 1, "groups": [group]}
    return {path: json.dumps(content, indent=1, ensure_ascii=False) + "\n" for path, content in contents.items()}
