"""A tree of communities, beside the matrix that it puts in order."""

from itertools import cycle, pairwise
from typing import Any

import numpy as np

from .._records import TreeRecord
from ._blocks import draw_matrix
from ._groups import line_height, with_room
from ._style import INK, SIGNS_IN_WORDS, axes, group_colours

# As shares of the matrix's side.
_TREE_WIDTH = 0.3
_STRIP = 0.015
_LEAST_DRAWN = 0.002


def tree(result: TreeRecord, *, ax: Any = None) -> Any:
    """Draw the tree to the left of the adjacency matrix, whose rows follow its leaves.

    Colours are the groups of the first level, and boxes are the leaves. Groups too
    small to see are left out of the tree.
    """
    if not isinstance(result, TreeRecord):
        raise TypeError(
            f"Expected a CommunityTree, not {type(result).__name__}. Pass what "
            "community_tree() gives."
        )
    ax = axes(ax, (9, 7))
    n, depth = len(result.nodes), result.depth
    draw_matrix(result, result.labels, ax)
    columns = np.linspace(-_TREE_WIDTH * n, -_STRIP * n, depth + 1)
    main = result.bounds_at(1)
    colours = [
        colour for colour, _ in zip(cycle(group_colours(result.signed)), main[1:])
    ]

    def draw(xs: list[float], ys: list[float], start: int, width: float = 1) -> None:
        colour = colours[main.searchsorted(start, "right") - 1]
        ax.plot(xs, ys, color=colour, linewidth=width, solid_capstyle="butt")

    split_spans = {(split.bounds[0], split.bounds[-1]) for split in result.splits}
    for split in result.splits:
        spans = [(a, b) for a, b in pairwise(split.bounds) if b - a >= _LEAST_DRAWN * n]
        middle, left = (
            (split.bounds[0] + split.bounds[-1]) / 2,
            columns[split.level - 1],
        )
        for start, end in spans:
            right = columns[split.level if (start, end) in split_spans else depth]
            row = (start + end) / 2
            draw([left, left, right], [middle, row, row], start)
    for start, end in pairwise(result.bounds_at(depth).tolist()):
        if end - start >= _LEAST_DRAWN * n:
            draw(
                [start, end, end, start, start],
                [start, start, end, end, start],
                start,
                0.7,
            )
    for (start, end), colour in zip(pairwise(main), colours, strict=True):
        if end - start >= _LEAST_DRAWN * n:
            ax.fill_betweenx([start, end], -_STRIP * n, 0, color=colour, linewidth=0)
    sizes, middles = np.diff(main), (main[:-1] + main[1:]) / 2
    for group in with_room(middles, sizes, line_height(ax, n)):
        label = f" {group}: {sizes[group]:,} nodes"
        ax.text(n, middles[group], label, va="center", fontsize=8, color=INK)
    ax.set_xticks(columns[:-1], [str(level + 1) for level in range(depth)], fontsize=8)
    ax.set_xlabel("level of the split", x=0.1, fontsize=8)
    ax.set(xlim=(columns[0] - _STRIP * n, n), ylim=(n, 0), yticks=[], frame_on=False)
    what = "adjacency" if result.weights is None else "weights as scored"
    what = result.own_weights or what
    arcs = ", from row to column" * result.directed
    signs = f"\n({SIGNS_IN_WORDS})" * result.signed
    ax.set_title(f"The tree, and the {what} in its order{arcs}{signs}", fontsize=10)
    return ax
