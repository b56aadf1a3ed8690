"""Where graphs and files usually hold their signs, and what to say of those."""

from collections.abc import Mapping, Sequence
from typing import Any

SIGN_NAMES = ("weight", "sign", "rating", "vote")
RECODE = "Write words or marks for signs as 1 and -1, with 0 for no tie."


def values_by_name(edges: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    return {name: [e[name] for e in edges if name in e] for name in SIGN_NAMES}


def left_out(name: str) -> str:
    return (
        f"Some edges have a negative {name!r}, which played no part, so foes counted "
        f"as friends. Pass null='signed' and weight={name!r} (--null signed --weight "
        f"{name})."
    )
