"""Reliability analyses, from a file or from the service's own records.

Each gives a `result`, which is its JSON. The modules in `summaries/` put a result into words and tables, which the
command line and the console both show.
"""
