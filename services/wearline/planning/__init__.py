"""Turns forecasts into a schedule of work orders, and follows each order to its end."""
