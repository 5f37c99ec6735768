"""`functools.cached_property` as it is from Python 3.12 on: without a lock.

In 3.11, all objects of a class share one lock for each such property. An analysis that gave way to an alert while it
held that lock would keep the same alert waiting: see right_of_way.py.
"""

import functools
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()


__all__ = ["cached_property"]
