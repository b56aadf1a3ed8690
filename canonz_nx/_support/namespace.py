"""Offer our functions in ``nx.community``, without loading them yet."""

from collections.abc import Callable, Collection
from typing import Any

import networkx as nx


def offer_in_networkx(names: Collection[str], load: Callable[[str], Any]) -> None:
    """Let ``nx.community`` load these functions, unless others hold their names."""
    module = vars(nx.community)
    earlier, listed = module.get("__getattr__"), module.get("__dir__", module.keys)

    def find(name: str) -> Any:
        if name in names:
            return load(name)
        if earlier is None:
            raise AttributeError(
                f"module {module['__name__']!r} has no attribute {name!r}"
            )
        return earlier(name)

    module.update(__getattr__=find, __dir__=lambda: sorted({*listed(), *names}))
