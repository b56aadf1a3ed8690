"""A tree of any size on one screen: its top levels, and the largest groups of each."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .._support.checks import counted
from .report import Report, format_effect, format_pvalue

if TYPE_CHECKING:
    from .tree import CommunityTree

_MOST_ROWS = 24
_MOST_PARTS = 12
_MEMBERS_WIDTH = 30


def tree_report(tree: "CommunityTree") -> Report:
    settings = tree.settings
    lines = [("Question", tree.question), ("Answer", tree.answer)]
    if tree.depth > 1:
        counts = (len(tree._bounds_at(i + 1)) - 1 for i in range(tree.depth))
        lines.append(("Levels", f"{' → '.join(f'{n:,}' for n in counts)} groups"))
    draws = f"up to {counted(settings['n_samples'], 'draw')} for each test"
    lines.append(("Method", f"{tree.null} null, {draws}, {tree._run()}"))
    table = _Table(tree)
    members = "members" if tree.edges is None else "best-linked members"
    header = ["", "nodes", "parts", "p", "effect", "modularity", members]
    rows = list(table.rows(0, len(tree.nodes), 0))
    return Report(lines, header, rows, [*_notes(tree, table), *tree._notes])


class _Table:
    """Opens whole levels while they fit, and then the largest groups of the next."""

    def __init__(self, tree: "CommunityTree") -> None:
        self.tree = tree
        self.splits = {(s._bounds[0], s._bounds[-1]): s for s in tree.splits}
        self.bounds = [tree._bounds_at(level) for level in range(tree.depth + 1)]
        ends = np.empty(0, int) if tree.edges is None else tree.edges.ravel()
        self.degrees = np.bincount(ends, minlength=len(tree.nodes))
        self.opened, n_rows = set(), 1
        for span, split in sorted(
            self.splits.items(), key=lambda item: (item[1].level, -sum(item[1].sizes))
        ):
            n_rows += min(len(split.sizes), _MOST_PARTS + 1)
            if n_rows > _MOST_ROWS:
                break
            self.opened.add(span)
        self.complete = len(self.opened) == len(self.splits)

    def rows(self, start: int, end: int, level: int) -> Iterator[list[str]]:
        # Each goes by the attribute that its nodes get.
        name = f"level_{level} = {self.bounds[level].searchsorted(start)}"
        if (start, end) not in self.splits:
            name = f"group = {self.bounds[-1].searchsorted(start)}"
        name = name if level else "all"
        cells = [""] * 4
        if split := self.splits.get((start, end)):
            cells = [
                f"{len(split.sizes):,}",
                format_pvalue(split.pvalue),
                format_effect(split.effect_size),
                f"{split.modularity:.2f}",
            ]
        members = self.tree.order[start:end]
        members = members[np.argsort(-self.degrees[members], kind="stable")]
        listed = self.tree._listed(members, _MEMBERS_WIDTH)
        yield [_indent(level) + name, f"{end - start:,}", *cells, listed]
        if split is None or (start, end) not in self.opened:
            return
        spans = sorted(pairwise(split._bounds), key=lambda span: span[0] - span[1])
        n_shown = len(spans) if len(spans) <= _MOST_PARTS + 1 else _MOST_PARTS
        for span in sorted(spans[:n_shown]):
            yield from self.rows(*span, level + 1)
        if rest := spans[n_shown:]:
            self.complete = False
            size = sum(end - start for start, end in rest)
            yield [f"{_indent(level + 1)}{len(rest):,} more", f"{size:,}", *[""] * 5]


def _indent(level: int) -> str:
    # Dots, since HTML and terminals alike keep them.
    return "· " * level


def _notes(tree: "CommunityTree", table: _Table) -> Iterator[str]:
    if not table.complete:
        yield (
            "This is the top of the tree. levels and splits have all of it, and cut(k) "
            "gives about k groups."
        )
    if tree._ranked_halvings and tree._ranked_halvings[0].aside:
        first = tree._ranked_halvings[0]
        yield (
            "What is not connected to the rest comes last: "
            f"{counted(first.end - first.middle, 'node')}. cut(k) sets that apart, "
            "beyond its k groups."
        )
    if tree._ranked_halvings and tree.depth == tree.settings["max_depth"]:
        yield f"max_depth={tree.depth} ended the splits. These groups may hold more."
    if tree._words["caveat"]:
        yield tree._words["caveat"]
