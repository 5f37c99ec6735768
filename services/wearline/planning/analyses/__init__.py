"""The planner's functions of the Python API. The commands of the same names call them."""
