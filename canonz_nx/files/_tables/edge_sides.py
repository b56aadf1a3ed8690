"""Tables of edges whose two columns hold two kinds of node."""

from dataclasses import replace

import numpy as np

from ..._support.arrays import Ints
from .._contents import Contents
from .._matrix import two_sides
from .._options import Options
from .._source import Source, shown
from .cells import is_number, to_number
from .column_names import are_paired, known_ends
from .edge_layout import EdgeLayout


def with_sides(source: Source, options: Options, graph: Contents) -> Contents:
    """Give each column its own nodes, in the order in which they appear."""
    ends = np.column_stack([graph.tails, graph.heads]) * np.int64(2) + (0, 1)
    keys, first, places = np.unique(ends.ravel(), True, True)
    used = (keys[keys % 2 == side] // 2 for side in (0, 1))
    left, right = ([graph.nodes[i] for i in side.tolist()] for side in used)
    if options.prefixes is None and len(keys) > len(graph.nodes):
        _check_numbered(source, graph, left, right)
    names, sides = two_sides(source, options, left, right)
    by_side = np.argsort(np.argsort(keys % 2, kind="stable"))
    order = np.argsort(first)
    ends = np.argsort(order).astype(np.int32)[places].reshape(-1, 2)
    nodes = [names[i] for i in by_side[order].tolist()]
    tails, heads = ends.T
    return replace(graph, nodes=nodes, tails=tails, heads=heads, node_data=sides)


def doubt_one_mode(layout: EdgeLayout, graph: Contents, cells: Ints) -> None:
    """Tell of two columns that may each count their own nodes."""
    body, n_nodes = layout.body, len(graph.nodes)
    names = [layout.names[end] for end in layout.ends if end < len(layout.names)]
    if known_ends(names) or (len(names) == 2 and are_paired(*names)):
        return
    left, right = (body.numbers[body.distinct(side)] for side in cells.T)
    n_shared = len(left) + len(right) - n_nodes
    if n_shared < 2 or np.isnan(left).any() or np.isnan(right).any():
        return
    same_start = left.min() == right.min() and left.min() in (0, 1)
    has_loops = bool(np.any(graph.tails == graph.heads))
    if names:
        doubtful = has_loops or (same_start and n_shared < 0.9 * n_nodes)
    else:
        gapless = all(side.max() - side.min() < len(side) for side in (left, right))
        most = n_nodes if has_loops else 0.7 * n_nodes
        doubtful = same_start and gapless and n_shared < most
    if doubtful and len(cells) >= 5:
        body.source.notice(
            "took a number as the same node in both columns. If each column numbers "
            "its own kind, as people and events, pass "
            f"{body.source.offer(two_mode=True)}."
        )


def _check_numbered(
    source: Source, graph: Contents, left: list[str], right: list[str]
) -> None:
    """Sides may share numbers, but not names, nor the order of a one-mode list."""
    if all(map(is_number, graph.nodes)):
        numbers = np.array([to_number(name) for name in graph.nodes])
        tails, heads = numbers[graph.tails], numbers[graph.heads]
        if not (np.all(tails < heads) or np.all(tails > heads)):
            return
    shared = min(set(left) & set(right))
    raise source.error(
        f"{shown(shared)} is in both columns, so they do not seem to be two sides. "
        "Leave out two_mode (--two-mode), or to keep the columns apart add "
        f"{source.offer(prefixes=('L', 'R'))}."
    )
