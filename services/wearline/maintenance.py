"""The planner's calculators, for parts that have no sensor. Each is a command under `wearline maintenance`."""

from wearline.planning.analyses.calculators import age, alternatives, interval, overhaul, stock

__all__ = ["age", "alternatives", "interval", "overhaul", "stock"]
