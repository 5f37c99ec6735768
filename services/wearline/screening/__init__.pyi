from .charts import show_screening
from .decisions import restore, withdraw
from .derived import derived_spans, save_derived_span
from .faults import SensorFault, sensor_faults
from .handover import inside_their_levels
from .review import screen_now
from .rules import notable_move, rule_for, sensor_for, sensor_of
from .screened import Screened
from .spans import MACHINE, TITLES, Span, spans_of, standing_since
from .statuses import latest_believed, statuses_of
from .tables import DerivedSpan, SensorEvent, SeriesStatus
from .trends import Levelled, Trend, counter_of, is_within_a_season, running_time, trend_of

__all__ = [
    "MACHINE",
    "TITLES",
    "DerivedSpan",
    "Levelled",
    "Screened",
    "SensorEvent",
    "SensorFault",
    "SeriesStatus",
    "Span",
    "Trend",
    "counter_of",
    "derived_spans",
    "inside_their_levels",
    "is_within_a_season",
    "latest_believed",
    "notable_move",
    "restore",
    "rule_for",
    "running_time",
    "save_derived_span",
    "screen_now",
    "sensor_faults",
    "sensor_for",
    "sensor_of",
    "show_screening",
    "spans_of",
    "standing_since",
    "statuses_of",
    "trend_of",
    "withdraw",
]
