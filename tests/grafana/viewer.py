"""Asks InfluxDB what Grafana would, by Grafana's documented rules for variables and macros."""

import json
import re
from datetime import timedelta

from support import ROOT

BUILT = ROOT / "dashboards" / "grafana"
DASHBOARDS = {path.stem: json.loads(path.read_text()) for path in sorted(BUILT.glob("dashboards/*.json"))}

_DAYS = {"h": 1 / 24, "d": 1, "M": 30.4, "y": 365}


class Viewer:
    """One dashboard, opened at the backend's time. Variables that are not given start as they do in Grafana."""

    def __init__(self, backend, uid, **chosen):
        self.backend, self.dashboard = backend, DASHBOARDS[uid]
        self.start, self.end = (self._moment(self.dashboard["time"][end]) for end in ("from", "to"))
        self.patterns, self.options = {}, {}
        for variable in self.dashboard["templating"].get("list", []):
            name = variable["name"]
            options = {row[1]: row[1] for series in self.ask(variable["query"]) for row in series["values"]}
            if pattern := variable.get("regex"):
                pattern = pattern.strip("/").replace("(?<", "(?P<")
                options = dict(re.match(pattern, option).group("value", "text") for option in options)
            self.options[name] = options
            if name in chosen:
                self.choose(name, chosen[name])
            elif variable.get("allValue"):
                self.patterns[name] = variable["allValue"]
            else:
                self.choose(name, next(iter(options), ""))

    def choose(self, name, value):
        self.patterns[name] = re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value)

    def ask(self, text):
        span = f"time >= {self.start.timestamp() * 1000:.0f}ms and time <= {self.end.timestamp() * 1000:.0f}ms"
        text = text.replace("$timeFilter", span).replace("now()", f"'{self.backend.clock():%FT%TZ}'")
        text = text.replace("$__interval", f"{max((self.end - self.start).total_seconds() // 500, 60):.0f}s")
        return self.backend.influx.query(re.sub(r"\$\{(\w+):regex\}", lambda match: self.patterns[match[1]], text))

    def rows(self, title, ref="A"):
        (panel,) = [panel for panel in self.dashboard["panels"] if panel["title"] == title]
        (target,) = [target for target in panel["targets"] if target["refId"] == ref]
        return self.rows_of(target)

    def rows_of(self, target):
        found = self.ask(target["query"])
        return [dict(zip(series["columns"], row, strict=True)) for series in found for row in series["values"]]

    def annotations(self, name):
        (annotation,) = [found for found in self.dashboard["annotations"]["list"] if found["name"] == name]
        return [row[annotation["target"]["textColumn"]] for row in self.rows_of(annotation["target"])]

    def _moment(self, text):
        amount, unit = re.fullmatch(r"now([+-]\d+)?(\w)?", text).groups()
        return self.backend.clock() + timedelta(days=int(amount) * _DAYS[unit] if amount else 0)
