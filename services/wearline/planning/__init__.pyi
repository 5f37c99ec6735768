from .details import order_for_fault, order_for_finding
from .explain import money
from .order_states import OPEN_STATES, ORDER_STATES, assets_in_work, unsafe_work
from .orders import order_events_after, order_with_asset, orders_query
from .rules import currency_of, days_at_sites
from .schemas import OrderAnswer
from .tables import OrderEvent, WorkOrder
from .tags import follow_machines, follow_tag

__all__ = [
    "OPEN_STATES",
    "ORDER_STATES",
    "OrderAnswer",
    "OrderEvent",
    "WorkOrder",
    "assets_in_work",
    "currency_of",
    "days_at_sites",
    "follow_machines",
    "follow_tag",
    "money",
    "order_events_after",
    "order_for_fault",
    "order_for_finding",
    "order_with_asset",
    "orders_query",
    "unsafe_work",
]
