"""Raises alerts, and tells those who have subscribed.

The checks (levels, rates, results, silence) say what is wrong now. `incidents` turns that into alerts and
puts notices in the `outbox`, in one transaction. The `sender` delivers them through the `channels`.
"""
