"""Reliability from failure records: life data, indicators, systems and acceptance tests.

SurPyval and RePyability are imported nowhere else, and here only inside the functions that call them.
SciPy is written as `scipy.special.…`, which loads each part on first use.
"""
