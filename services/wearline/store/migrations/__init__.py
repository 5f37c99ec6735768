"""Alembic migrations of the state database. `python -m wearline.store.migrations NAME` drafts the next one."""
