"""Check a graph's size, and make its edges simple."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from .._support.arrays import Ints
from .._support.checks import counted, warn

# The kernels count nodes and edge ends in 32 bits.
MAX_NODES = 2**31 - 2
MAX_EDGES = 2**30 - 1
_PIECE = 2**18


class DirectedGraphError(ValueError, nx.NetworkXNotImplemented):
    """The graph is directed. Catchable as networkx's own refusal too."""


def to_array(values: Iterator[int], count: int) -> Ints:
    """Like ``np.fromiter``, but in pieces, between which Ctrl-C is heard."""
    array = np.empty(count, np.int32)
    for first in range(0, count, _PIECE):
        piece = array[first : first + _PIECE]
        piece[:] = np.fromiter(values, np.int32, len(piece))
    return array


def check_size(n_nodes: int, n_edges: int) -> None:
    if n_nodes == 0:
        raise ValueError("The graph has no nodes. Check that it was read correctly.")
    if n_nodes > MAX_NODES or n_edges > MAX_EDGES:
        raise ValueError(
            f"The graph is past the limit of {MAX_NODES:,} nodes and {MAX_EDGES:,} "
            "edges. Test a part of it."
        )


def simple_edges(n_nodes: int, tails: np.ndarray, heads: np.ndarray) -> Ints:
    """Drop loops and merge parallel edges, with one warning that counts both."""
    keys = np.minimum(tails, heads).astype(np.int64) * n_nodes
    keys += np.maximum(tails, heads)
    keys = keys[tails != heads]
    if not len(keys):
        raise ValueError(
            "The graph has no edges between distinct nodes, so it has no structure "
            "to test. Check that it was read correctly."
        )
    keys.sort()
    distinct = keys[np.concatenate(([True], keys[1:] != keys[:-1]))]
    changes = []
    if n_loops := len(tails) - len(keys):
        changes.append(f"left out {counted(n_loops, 'self-loop')}")
    if n_parallel := len(keys) - len(distinct):
        changes.append(f"merged {counted(n_parallel, 'parallel edge')}")
    if changes:
        warn(
            f"The test is for simple graphs: it {' and '.join(changes)}. "
            "Your graph is unchanged."
        )
    edges = np.empty((len(distinct), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(distinct, n_nodes)
    return edges
