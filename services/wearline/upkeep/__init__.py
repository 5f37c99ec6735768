"""Looks after the stored data: summaries, thinning, backups and checks."""
