"""A tree of any size on one screen: its top levels, and the largest groups of each."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._records import Split, TreeRecord
from .._support.checks import counted, some
from .graph import listed, run_in_words
from .report import Branch, Report, format_evidence
from .tree import answer, question, signs_line

_MOST_ROWS, _MOST_PARTS = 24, 12
# A notebook unfolds the rest on a click, and keeps it all in its file.
_MOST_FOLDED_ROWS, _MOST_FOLDED_PARTS, _UNFOLDED_WIDTH = 1000, 60, 300
_MOST_MERGES = 5
_MEMBERS_WIDTH = 30


def tree_report(tree: TreeRecord) -> Report:
    return _report(tree, _Table(tree, _MOST_ROWS, _MOST_PARTS))


def tree_html(tree: TreeRecord) -> str:
    table = _Table(tree, _MOST_FOLDED_ROWS, _MOST_FOLDED_PARTS)
    return _report(tree, table).html(table.top)


def _report(tree: TreeRecord, table: "_Table") -> Report:
    lines = [("Question", question(tree)), ("Answer", answer(tree))]
    if tree.depth > 1:
        counts = (len(bounds) - 1 for bounds in table.bounds[1:])
        lines.append(("Levels", f"{' → '.join(f'{n:,}' for n in counts)} groups"))
    lines += signs_line(tree)
    draws = f"up to {counted(tree.settings['n_samples'], 'draw')} for each test"
    lines.append(("Method", f"{tree.null} null, {draws}, {run_in_words(tree)}"))
    rows = list(_indented(table.top, 0))
    return Report(lines, table.header, rows, [*_notes(tree, table), *tree.notes])


def _indented(branch: Branch, level: int) -> Iterator[list[str]]:
    yield ["· " * level + branch.cells[0], *branch.cells[1:]]
    for each in () if isinstance(branch.below, str) else branch.below:
        yield from _indented(each, level + 1)


class _Table:
    """Opens whole levels while they fit, and then the largest groups of the next."""

    def __init__(self, tree: TreeRecord, most_rows: int, most_parts: int) -> None:
        self.tree, self.most_parts = tree, most_parts
        self.splits = {(s.bounds[0], s.bounds[-1]): s for s in tree.splits}
        self.bounds = [tree.bounds_at(level) for level in range(tree.depth + 1)]
        ends = np.empty(0, int) if tree.edges is None else tree.edges.ravel()
        # Nearly all pairs of series are linked, and only the weights tell them apart.
        weights = tree.weights if tree.is_on_data else None
        weights = None if weights is None else weights.repeat(2)
        self.degrees = np.bincount(ends, weights, len(tree.nodes))
        self.header = ["", "nodes", "parts", "p", "modularity"]
        if tree.agreement is not None:
            self.header.append("agreement")
        self.header += ["members" if tree.edges is None else "best-linked"]
        self.opened, n_rows = set(), 1
        for span, split in sorted(
            self.splits.items(), key=lambda item: (item[1].level, -sum(item[1].sizes))
        ):
            n_rows += min(len(split.sizes), most_parts + 1)
            if n_rows > most_rows:
                break
            self.opened.add(span)
        self.complete = len(self.opened) == len(self.splits)
        self.top = self._branch(0, len(tree.nodes), 0)

    def _branch(self, start: int, end: int, level: int) -> Branch:
        """The rows of the group from `start` to `end` in the tree's order."""
        split, leaf = self.splits.get((start, end)), self.bounds[-1].searchsorted(start)
        # Each goes by the attribute that its nodes get.
        name = f"level_{level} = {self.bounds[level].searchsorted(start)}"
        cells = [(name if split else f"group = {leaf}") if level else "all"]
        cells += [f"{end - start:,}", *(_figures(split) if split else [""] * 3)]
        width = _MEMBERS_WIDTH
        if (shares := self.tree.group_agreement) is not None:
            cells.append("" if split else f"{shares[leaf]:.2f}")
            width -= len("agreement  ")
        members = self.tree.order[start:end]
        members = members[np.argsort(-self.degrees[members], kind="stable")]
        cells.append(listed(self.tree, members, width))
        if split is None or (start, end) not in self.opened:
            return Branch(cells, listed(self.tree, members, _UNFOLDED_WIDTH))
        spans = sorted(pairwise(split.bounds), key=lambda span: span[0] - span[1])
        n_shown = len(spans) if len(spans) <= self.most_parts + 1 else self.most_parts
        below = [self._branch(*span, level + 1) for span in sorted(spans[:n_shown])]
        if rest := spans[n_shown:]:
            self.complete = False
            size = sum(end - start for start, end in rest)
            more = [f"{len(rest):,} more", f"{size:,}", *[""] * (len(cells) - 2)]
            below.append(Branch(more, f"levels[{level}] has them."))
        return Branch(cells, below)


def _figures(split: Split) -> list[str]:
    return [
        f"{len(split.sizes):,}",
        format_evidence(split.pvalue, split.evidence),
        f"{split.modularity:.2f}",
    ]


def _notes(tree: TreeRecord, table: _Table) -> Iterator[str]:
    if "choice" in tree.words:
        yield f"{tree.words['choice']} For another, pass null= (--null)."
    if "patches" in tree.words and len(tree.sizes) > 1:
        yield (
            "The network is also clustered locally. Groups that only show that were "
            "joined, and patches=True (--patches) gives them."
        )
    if not table.complete:
        yield (
            "This is the top of the tree. levels and splits have all of it, and cut(k) "
            "gives about k groups."
        )
    if tree.halvings and tree.halvings[0].aside:
        first = tree.halvings[0]
        yield (
            "What is not connected to the rest comes last: "
            f"{counted(first.end - first.middle, 'node')}. cut(k) sets that apart, "
            "beyond its k groups."
        )
    if tree.halvings and tree.depth == tree.settings["max_depth"]:
        yield f"max_depth={tree.depth} ended the splits. These groups may hold more."
    if tree.initial_groups and len(tree.sizes) > 1:
        merged = [(i, g) for i, g in enumerate(tree.initial_groups) if len(g) > 1]
        if shown := [f"{some(g)} into group {i}" for i, g in merged[:_MOST_MERGES]]:
            more = "; see merged for the rest" * (len(merged) > len(shown))
            yield f"Merged: {'; '.join(shown)}{more}."
        yield "No given cluster is cut, so a group may hold more. Omit initial to see."
    if tree.group_agreement is not None and len(tree.sizes) > 1:
        n_steady = int(np.count_nonzero(tree.group_agreement > 0.5))
        yield (
            f"{n_steady:,} of {counted(len(tree.sizes), 'group')} came back in most of "
            f"{counted(tree.settings['agreement'], 'further run')}."
        )
    elif tree.depth > 1:
        yield "Groups can change with the seed. agreement=10 tells which come back."
    if tree.words["caveat"]:
        yield tree.words["caveat"]
