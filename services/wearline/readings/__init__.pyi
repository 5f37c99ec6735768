from .admission import limit_series
from .attachments import Attached, ask_agent, attached_bodies, remove_attached, waiting_attachments
from .intake import store_from_user
from .journal import Busy, finish_journal, open_journal
from .removal import (
    check_removal_works,
    delete_readings_of,
    delete_series_of,
    move_readings_of,
    overwrite_readings_of,
    remove_readings,
    swap_readings_of,
)
from .series import RUNNING, last_times, record, series_of
from .summaries import Summary, furthest_behind, refresh, remake_summary, summarise
from .tables import AgentRow, Rejection, SeriesRow
from .thinning import note_thinning, thin_again_from
from .validate import EARLIEST, LARGEST, Checked, time_problem

__all__ = [
    "EARLIEST",
    "LARGEST",
    "RUNNING",
    "AgentRow",
    "Attached",
    "Busy",
    "Checked",
    "Rejection",
    "SeriesRow",
    "Summary",
    "ask_agent",
    "attached_bodies",
    "check_removal_works",
    "delete_readings_of",
    "delete_series_of",
    "finish_journal",
    "furthest_behind",
    "last_times",
    "limit_series",
    "move_readings_of",
    "note_thinning",
    "open_journal",
    "overwrite_readings_of",
    "record",
    "refresh",
    "remake_summary",
    "remove_attached",
    "remove_readings",
    "series_of",
    "store_from_user",
    "summarise",
    "swap_readings_of",
    "thin_again_from",
    "time_problem",
    "waiting_attachments",
]
