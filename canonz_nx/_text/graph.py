"""Words on the graph that a record is about."""

from collections.abc import Iterable

from .._records import NodeRecord
from .._support.checks import counted

PAPER = 'R. Arthur, "Community Detection with the Canonical Ensemble"'
_MEMBERS_WIDTH = 44


def network_in_words(found: NodeRecord) -> str:
    links = counted(found.n_edges, "arc" if found.directed else "edge")
    weights = "unweighted" if found.weight is None else f"weighted by {found.weight!r}"
    kind = "signed " * found.signed
    return (
        f"the {kind}network ({counted(len(found.nodes), 'node')}, {links}, {weights})"
    )


def run_in_words(found: NodeRecord) -> str:
    """How the graph was read, and the seed."""
    weights = [] if found.weight is None else [f"weights {found.weight!r}"]
    directed = ["directed"] if found.directed else []
    return ", ".join([*directed, *weights, f"seed {found.seed}"])


def listed(
    found: NodeRecord, positions: Iterable[int], width: int = _MEMBERS_WIDTH
) -> str:
    """As many of these nodes' names as fit."""
    shown: list[str] = []
    for position in positions:
        name = str(found.names[position])
        name = name if len(name) <= width else name[: width - 3] + "..."
        if shown and len(", ".join([*shown, name])) > width:
            return ", ".join([*shown, "..."])
        shown.append(name)
    return ", ".join(shown)
