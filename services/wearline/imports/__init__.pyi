from .importing import load_readings
from .report import remarks
from .tables import ImportRow
from .written import has_unfinished_import, imported_since, imported_times, was_imported_after

__all__ = [
    "ImportRow",
    "has_unfinished_import",
    "imported_since",
    "imported_times",
    "load_readings",
    "remarks",
    "was_imported_after",
]
