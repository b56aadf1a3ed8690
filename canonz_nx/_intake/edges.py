"""Check a graph's size, and make its edges simple."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.arrays import Floats, Ints, net_weights
from .._support.checks import counted, warn
from .network import NO_PAIRS, Library, Network
from .weights import any_negative, checked_weights

# The kernels count nodes and edge ends in 32 bits.
MAX_NODES = 2**31 - 2
MAX_EDGES = 2**30 - 1
_PIECE = 2**18


class NoEdgesError(ValueError):
    """The graph has nothing to test."""

    nodes: Sequence[Hashable] = ()


def to_array(values: Iterator[int], count: int) -> Ints:
    """Like ``np.fromiter``, but in pieces, between which Ctrl-C is heard."""
    array = np.empty(count, np.int32)
    for first in range(0, count, _PIECE):
        piece = array[first : first + _PIECE]
        piece[:] = np.fromiter(values, np.int32, len(piece))
    return array


def check_size(n_nodes: int, n_edges: int) -> None:
    if n_nodes == 0:
        raise NoEdgesError("The graph has no nodes. Check that it was read correctly.")
    if n_nodes > MAX_NODES or n_edges > MAX_EDGES:
        raise ValueError(
            f"The graph is past the limit of {MAX_NODES:,} nodes and {MAX_EDGES:,} "
            "edges. Test a part of it."
        )


def make_network(
    nodes: Sequence[Hashable],
    tails: np.ndarray,
    heads: np.ndarray,
    library: Library,
    source: Any = None,
    *,
    directed: bool = False,
    weights: Sequence[Any] | np.ndarray | None = None,
    weight: Hashable = "weight",
    unused: Mapping[str, Sequence[Any] | np.ndarray] | None = None,
) -> Network:
    """Drop loops and merge parallel edges, with one warning that counts both.

    `weights` are those that the user asked for by the name `weight`, as they came.
    Parallel ones add up, and 0 is no edge. `unused` has others, by name.
    """
    n_nodes, apart = len(nodes), tails != heads
    check_size(n_nodes, len(tails))
    first = tails if directed else np.minimum(tails, heads)
    keys = first.astype(np.int64) * n_nodes
    keys += heads if directed else np.maximum(tails, heads)
    keys = keys[apart]
    n_loops, n_links = len(tails) - len(keys), len(keys)
    totals, first_negative = None, ""
    if weights is None:
        keys.sort()
        keys = keys[_first_of_each(keys)]
    else:
        names = Network(nodes, NO_PAIRS, library, source=source)
        totals, first_negative = checked_weights(
            weights, apart, lambda i: names.edge_name(tails[i], heads[i])
        )
        keys, totals = _summed(keys[totals != 0], totals[totals != 0])
    if not len(keys):
        kind = "edges" if weights is None else "edges with a weight other than 0"
        error = NoEdgesError(
            f"The graph has no {kind} between distinct nodes, so it has no structure "
            "to test. Check that it was read correctly."
        )
        error.nodes = nodes
        raise error
    _report(n_loops, n_links - len(keys) if weights is None else 0)
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(keys, n_nodes)
    if totals is None:
        unused = unused or {}
        weighted = len(unused.get("weight", ())) > 0
        signs = next((name for name in unused if any_negative(unused[name])), "")
        return Network(
            nodes, edges, library, weighted, source, directed, unused_signs=signs
        )
    return Network(
        nodes,
        edges,
        library,
        True,
        source,
        directed,
        totals,
        weight,
        first_negative=first_negative,
    )


def _first_of_each(keys: np.ndarray) -> np.ndarray:
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    return first


def _summed(keys: np.ndarray, weights: Floats) -> tuple[np.ndarray, Floats]:
    """Each distinct pair's key and net weight, but for pairs whose weights cancel."""
    order = np.argsort(keys, kind="stable")
    is_first = _first_of_each(keys[order])
    totals, n_mixed = net_weights(np.cumsum(is_first) - 1, weights[order])
    if not np.isfinite(totals).all():
        raise ValueError(
            "Parallel edges' weights add up to infinity. Use a larger unit."
        )
    if n_mixed:
        n_cancelled = int(np.sum(totals == 0))
        left_out = f", and left out {n_cancelled:,} whose sum is 0" * bool(n_cancelled)
        warn(
            f"The test added up the weights of {counted(n_mixed, 'pair')} listed with "
            f"both signs{left_out}. Your graph is unchanged."
        )
    return keys[order[is_first]][totals != 0], totals[totals != 0]


def _report(n_loops: int, n_parallel: int) -> None:
    """Warn of the loops that were left out, and the parallel edges that were merged."""
    changes = []
    if n_loops:
        changes.append(f"left out {counted(n_loops, 'self-loop')}")
    if n_parallel:
        changes.append(f"merged {counted(n_parallel, 'parallel edge')}")
    if changes:
        warn(
            f"The test is for simple graphs: it {' and '.join(changes)}. "
            "Your graph is unchanged."
        )
