"""Reliability's functions in the Python API. The commands of the same names call them."""
