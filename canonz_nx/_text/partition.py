"""What a partition prints."""

from collections.abc import Iterator

import numpy as np

from .._records import PartitionRecord
from .._support.checks import counted
from ..patterns import core_periphery, single_community
from .graph import listed, run_in_words
from .report import Report
from .signs import against_in_words

# Loose ends are at most this share of the nodes, with this share of the mean degree.
_FEW, _THIN = 0.1, 0.6
_CURES = {
    single_community(): "For a dense group, use community_tree(G) (--pattern auto).",
    core_periphery(): (
        "For a core, use significance(G, 'core_periphery', 'erdos_renyi') "
        "(--null erdos_renyi), under which high degrees count as structure."
    ),
}


def report(found: PartitionRecord) -> Report:
    lines = [
        ("Pattern", f"{found.pattern.description}, beyond {found.null_explanation}"),
        ("Score", f"Z = {found.score:.4f} (not tested; {run_in_words(found)})"),
        *signs_line(found),
    ]
    rows = [
        [
            str(group),
            role,
            f"{size:,}",
            listed(found, np.flatnonzero(found.labels == group)),
        ]
        for group, (role, size) in enumerate(
            zip(found.pattern.roles, found.sizes, strict=True)
        )
    ]
    header = ["group", "role", "nodes", "members"]
    return Report(lines, header, rows, [*found.notes, *_search_notes(found)])


def signs_line(found: PartitionRecord, of_draws: str = "") -> list[tuple[str, str]]:
    if found.against is None:
        return []
    words = against_in_words(
        found.against, found.n_edges, found.pattern._is_assortative
    )
    return [("Signs", words + of_draws)]


def _search_notes(found: PartitionRecord) -> Iterator[str]:
    """Notes on pins, and on groups that the pattern or the size floor has shaped."""
    if found.fixed:
        yield f"The search kept {counted(len(found.fixed), 'node')} fixed."
    floor = found.settings.get("min_group_size", 0)
    if cure := _cure_for_loose_ends(found):
        yield (
            f"Group 0 is only a few loose ends: {counted(found.sizes[0], 'node')} "
            "of low degree. In a sparse graph these outscore real groups, so this "
            f"pattern and null tell little. {cure}"
        )
    elif found.pattern == core_periphery() and found.null_traits["degrees_only"]:
        yield (
            "A lone core is mostly a matter of degree, which this null keeps. "
            f"{_CURES[found.pattern]}"
        )
    elif floor > 1 and floor in np.array(found.sizes)[found.pattern.scored]:
        advice = (
            "So high a floor can shape the groups; lower it to see their own sizes."
            if 2 * floor * len(found.pattern) > len(found.nodes)
            else "A few unlikely edges can make such a group; raise min_group_size "
            "to look for larger structure."
        )
        yield (
            f"A group has just the {floor} nodes that min_group_size demands. {advice}"
        )


def _cure_for_loose_ends(found: PartitionRecord) -> str | None:
    """What to call instead, if the search's one dense group is small and thin."""
    cure = _CURES.get(found.pattern)
    if found.pattern == single_community() and not found.null_traits["takes_groups"]:
        cure = "Raise min_group_size to look for a larger group."
    if not cure or "sweeps" not in found.settings or found.null_traits["uniform"]:
        return None
    if found.signed and found.pattern == core_periphery():
        cure = "Raise min_group_size to look for a larger core."
    observed, size, n = found.blocks._volume, found.sizes[0], len(found)
    n_ends = (observed + observed.T).sum(axis=1)
    thin = n_ends[0] / max(size, 1) < _THIN * n_ends.sum() / n
    return cure if thin and size <= _FEW * n else None
