from .order_news import LAST_ORDER_EVENT
from .tables import Alert, Notice, SignRow, Subscription
from .tags import drop_rules_of, follow_machines, follow_tag

__all__ = [
    "LAST_ORDER_EVENT",
    "Alert",
    "Notice",
    "SignRow",
    "Subscription",
    "drop_rules_of",
    "follow_machines",
    "follow_tag",
]
