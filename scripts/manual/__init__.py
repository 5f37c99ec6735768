"""What keeps the manual true. `refresh_manual.py`, `screenshots.py` and `tests/test_docs.py` use it."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
