"""The one alert that Wearline cannot raise itself: that it has stopped."""

from typing import Any

from grafana_foundation_sdk.builders import alerting, expr
from grafana_foundation_sdk.models.alerting import RelativeTimeRange

from wearline_dashboards.names import DATA_SOURCE
from wearline_dashboards.plain import plain
from wearline_dashboards.queries import lines

_SILENCE_S = 180


def heartbeat_rule(folder_uid: str) -> dict[str, Any]:
    """As the HTTP API takes it. No beats means no data, and a dead InfluxDB means an error: both fire."""
    beats = lines('SELECT count("beat") FROM "heartbeat" WHERE $timeFilter')
    count = expr.TypeReduce().ref_id("B").expression("A").reducer("last")
    below_one = expr.ExprTypeThresholdConditionsEvaluator().type("lt").params([1])
    none = expr.TypeThreshold().ref_id("C").expression("B")
    none.conditions([expr.ExprTypeThresholdConditions().evaluator(below_one)])
    rule = (
        alerting.Rule("Wearline has stopped")
        .uid("wearline-heartbeat")
        .folder_uid(folder_uid)
        .rule_group("Wearline")
        .with_query(_step("A", DATA_SOURCE, beats))
        .with_query(_step("B", "__expr__", count))
        .with_query(_step("C", "__expr__", none))
        .condition("C")
        .for_val("1m")
        .no_data_state("Alerting")
        .exec_err_state("Alerting")
        .labels({"severity": "critical", "service": "wearline"})
        .annotations(
            {
                "summary": f"No heartbeat has come from Wearline for {_SILENCE_S // 60} minutes.",
                "description": "Machines may be unwatched and alerts unsent. Check the Wearline server and InfluxDB.",
            }
        )
    )
    return {name: value for name, value in plain(rule.build()).items() if name != "orgID"}  # the token's own


def _step(ref: str, source: str, model: Any) -> alerting.Query:
    return alerting.Query(ref).datasource_uid(source).model(model).relative_time_range(RelativeTimeRange(_SILENCE_S, 0))
