from .charts import show_screening
from .decisions import restore, withdraw
from .derived import derived_spans, save_derived_span
from .faults import SensorFault, sensor_faults
from .review import screen_now
from .rules import notable_move, sensor_for, sensor_of
from .screened import Screened
from .spans import TITLES, Span, spans_of, standing_since
from .statuses import latest_believed, statuses_of
from .tables import DerivedSpan, SeriesStatus
from .trends import Levelled, Trend, counter_of, is_within_a_season, running_time, trend_of

__all__ = [
    "TITLES",
    "DerivedSpan",
    "Levelled",
    "Screened",
    "SensorFault",
    "SeriesStatus",
    "Span",
    "Trend",
    "counter_of",
    "derived_spans",
    "is_within_a_season",
    "latest_believed",
    "notable_move",
    "restore",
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
