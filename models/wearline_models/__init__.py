"""Wearline's mathematics: arrays and frozen dataclasses in and out; no I/O and no clock."""
