"""Reliability analyses, from a file or from the service's own records.

Each gives a `result`, which is its JSON. The modules in `summaries/` put a result into words and tables, which the
command line and the console both show.
"""

import math


def finite(value: float) -> float | None:
    """JSON has no infinity. The store's twin of this would load the database into an analysis of a file."""
    return value if math.isfinite(value) else None
