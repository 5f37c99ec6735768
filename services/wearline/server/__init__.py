"""Puts the parts together and runs them: broker, workers and web."""
