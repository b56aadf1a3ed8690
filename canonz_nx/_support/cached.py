"""`functools.cached_property`, without the lock that it has in Python 3.11.

All instances of a class share that lock, so threads that work on different groups would
wait for each other. Without it, two threads may work out the same value twice.
"""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property:
        def __init__(self, method: Callable[[Any], Any]) -> None:
            self._method, self.__doc__ = method, method.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = vars(instance)[self._method.__name__] = self._method(instance)
            return value


__all__ = ["cached_property"]
