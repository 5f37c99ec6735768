"""Keeps each parameter's forecast, and each asset's outlook, up to date with its readings."""
