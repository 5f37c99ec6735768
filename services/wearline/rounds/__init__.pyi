from .entering import enter_or_refuse
from .fields import series_by_hand, stop_of
from .routes import route_summaries
from .schemas import StopAnswer
from .tables import Correction, HandReading

__all__ = ["Correction", "HandReading", "StopAnswer", "enter_or_refuse", "route_summaries", "series_by_hand", "stop_of"]
