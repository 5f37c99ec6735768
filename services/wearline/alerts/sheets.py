"""Alerts, their rules and subscriptions in Excel."""

from collections.abc import Sequence

from wearline.alerts.rule_words import SETTINGS
from wearline.alerts.schemas import AlertAnswer, RuleAnswer, SubscriptionAnswer
from wearline.alerts.stored import TYPES
from wearline.core.backend import Backend
from wearline.core.glossary import label
from wearline.core.texts import _
from wearline.web.sheets import Rows, kind_title, series_label


def _alerts(_backend: Backend, alerts: Sequence[AlertAnswer]) -> Rows:
    for alert in alerts:
        yield {
            _("Alert"): alert.id,
            _("Severity"): label(alert.severity),
            _("Machine or agent"): alert.asset_id or alert.agent,
            _("Name"): alert.asset_name,
            _("Site"): alert.site,
            _("What is wrong"): alert.title,
            _("State"): _("Not acknowledged") if alert.state == "raised" else label(alert.state),
            _("Owner"): alert.owner,
            _("Measured"): alert.measured,
            _("Time left"): alert.time_left,
            _("What to do"): alert.advice,
            _("Type"): TYPES[alert.type],
            _("Since"): alert.since,
            _("Raised"): alert.raised,
            _("Acknowledged by"): alert.acknowledged_by,
            _("Shelved until"): alert.shelved_until,
            _("Cleared"): alert.cleared,
        }


def _setting(value: object) -> object:
    return label(value) if isinstance(value, str) else value


def _rules(backend: Backend, rules: Sequence[RuleAnswer]) -> Rows:
    for rule in rules:
        yield {
            _("Type"): TYPES[rule.type],
            _("Kind"): kind_title(backend.kinds, rule.kind),
            _("Machine or agent"): rule.asset or rule.agent,
            _("Parameter"): series_label(backend.kinds, rule.parameter),
            _("Switched on"): rule.enabled,
            **{title: _setting(getattr(rule, name)) for name, title in SETTINGS.items()},
        }


def _subscriptions(backend: Backend, subscriptions: Sequence[SubscriptionAnswer]) -> Rows:
    for each in subscriptions:
        yield {
            _("Name"): each.name,
            _("Destination"): each.address,
            _("Gets alerts"): each.send != "orders",
            _("Gets work orders"): each.send != "alerts",
            _("Lowest severity"): label(each.min_severity),
            _("Sites"): each.sites,
            _("Kinds"): [kind_title(backend.kinds, kind) for kind in each.kinds],
            _("Machines"): each.assets,
            _("Types"): [TYPES[name] for name in each.types],
            _("Last sent"): each.last_sent,
            _("Notices waiting"): each.waiting,
            _("Failing since"): each.failing_since,
            _("Problem"): each.error,
        }


SHEETS = {AlertAnswer: _alerts, RuleAnswer: _rules, SubscriptionAnswer: _subscriptions}
