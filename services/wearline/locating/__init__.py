"""Fault search: plans it, guides a technician through it, and learns from how it ends."""
